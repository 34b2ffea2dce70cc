"""What several test files need: small panels, the real data, and the command line."""

import io
import json
import logging
import os
import re
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines.analyses.series.cost_series import time_series
from stickyprices.pipelines.cli import main
from stickyprices.pipelines.runner.sequence import run_refresh
from stickyprices.pipelines.workspace import Workspace

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("STICKYPRICES_DATA", ROOT.parent / "shared" / "data"))
COLUMNS = "period=month,item=item,outlet=shop,price=price"
COMMAND = [sys.executable, "-m", "stickyprices.pipelines"]
ONS_HEADER = (
    "QUOTE_DATE,ITEM_ID,ITEM_DESC,VALIDITY,SHOP_CODE,PRICE,INDICATOR_BOX,STRATUM_WEIGHT,REGION,SHOP_TYPE,"
    "SHOP_WEIGHT,STRATUM_CELL"
)


def real(name):
    """The path of a real data file. These cannot be redistributed, so the test is skipped without it."""
    if not (DATA / name).exists():
        pytest.skip(f"needs the real data file {name}; set STICKYPRICES_DATA to its folder")
    return DATA / name


def write(path, *lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def month(number, first_year=2020):
    return f"{first_year + number // 12}-{number % 12 + 1:02}"


def panel(months=6, items=4, shops=5, seed=0, gaps=0.1):
    """Random quotes in cents, of which about a third change each month."""
    rng = np.random.default_rng(seed)
    shape = (months, items * shops)
    steps = rng.normal(0.02, 0.1, shape) * (rng.random(shape) < 0.35)
    period, series = np.divmod(np.arange(steps.size), items * shops)
    quotes = pl.DataFrame(
        {
            "month": [month(number) for number in period],
            "item": [f"{number // shops:03}" for number in series],
            "shop": [f"s{number % shops}" for number in series],
            "price": np.round(20 * np.exp(steps.cumsum(axis=0)), 2).ravel(),
        }
    )
    return quotes.filter(rng.random(quotes.height) >= gaps)


def load(folder, quotes, name="quotes.csv", columns=COLUMNS, **options):
    """Ingest a frame into the workspace `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    quotes.write_csv(folder / name)
    return sp.ingest(folder / name, workspace=folder, columns=columns, **options)


def rows(folder, sql):
    return sp.query(sql, workspace=folder).rows()


def contents(folder):
    """All that is measured from the quotes, free of file names and run numbers."""
    queries = [
        "SELECT * EXCLUDE (file, file_row) FROM quotes",
        "FROM price_changes",
        "FROM spells",
        "SELECT * EXCLUDE (run_id) FROM price_stats",
    ]
    with Workspace.at(folder).reading() as con:
        return [con.execute(f"{query} ORDER BY ALL").fetchall() for query in queries]


def series_of(folder):
    place = Workspace.at(folder)
    with place.reading() as con:
        return time_series(con, place.settings)


def inbox_workspace(folder, *settings):
    brief = "[passthrough]", "shocks = [0.1]", "months = 1", "[calibration]", "compare = []"
    write(folder / "stickyprices.toml", "[inbox]", f'columns = "{COLUMNS}"', *settings, *brief)
    (folder / "inbox").mkdir(exist_ok=True)
    return folder


def refresh(folder, rebuild=False):
    """The steps of a refresh, without the wait for Prefect."""
    return run_refresh(Workspace.at(folder), rebuild)


def cli(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options)


def cli_here(*arguments, cwd="."):
    """The same in this process, which spares seconds of imports. Each command should meet `cli` at least once."""
    command, output, errors = ["stickyprices", *map(str, arguments)], io.StringIO(), io.StringIO()
    logger = logging.getLogger("stickyprices")
    before = logger.handlers, logger.propagate, logger.level
    try:
        with patch("sys.argv", command), chdir(cwd), redirect_stdout(output), redirect_stderr(errors):
            main()
    except SystemExit as end:
        return subprocess.CompletedProcess(command, end.code, output.getvalue(), errors.getvalue())
    finally:
        logger.handlers, logger.propagate = before[:2]
        logger.setLevel(before[2])


def cli_rows(*arguments, run=cli):
    done = run(*arguments, "--format", "json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def quotes_of(log_prices, items):
    """A frame of quotes from an array of periods by firms, the firms being shared out among `items`."""
    period, firm = np.divmod(np.arange(log_prices.size), log_prices.shape[1])
    item, shop = np.divmod(firm, log_prices.shape[1] // items)
    months = pl.Series([month(number) for number in range(len(log_prices))])
    codes = {"item": pl.Series(item).cast(str).str.zfill(3), "shop": pl.Series(shop).cast(str).str.zfill(3)}
    return pl.DataFrame({"month": months.gather(period), **codes, "price": 100 * np.exp(log_prices.ravel())})


def calvo_prices(chances, months, seed):
    """Log prices of firms that reset to a drifting random walk, each with its own monthly chance."""
    rng = np.random.default_rng(seed)
    ideal = rng.normal(0.002, 0.04, (months + 60, len(chances))).cumsum(axis=0)
    reset = np.where(rng.random(ideal.shape) < chances, np.arange(len(ideal))[:, None], 0)
    return np.take_along_axis(ideal, np.maximum.accumulate(reset, axis=0), axis=0)[60:]


def words(page):
    """The text of a page, without its charts."""
    text = re.sub(r"<(svg|style|script).*?</\1>", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    return " ".join(re.sub(r"<[^>]*>", " ", re.sub(r"</?b>", "", text)).split())
