"""The guides' commands run as written, and the first guide shows what they print on the real quotes."""

import io
import logging
import re
import shlex
import shutil
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines.cli import main
from support import ONS_HEADER, ROOT, calvo_prices, month, real, refresh, write

GUIDES = ROOT / "docs/guides"
ON_OLIVE_OIL = ["csv-to-report.md", "release-day.md"]
ON_THE_DEMO = ["choosing-a-model.md", "cost-shock.md"]
REAL_FILES = {
    "olive_oil.csv": "quotes/ons_olive_oil.csv",
    "sterling.csv": "macro/ons_auss_usd_per_gbp.csv",
    "earnings.csv": "macro/ons_emp_awe.csv",
}


@pytest.fixture(autouse=True)
def _readers_shell(tmp_path, monkeypatch, undrawn):
    """Commands run in this process, in an empty folder, and a refresh does not wait for Prefect."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sp, "refresh", lambda workspace, rebuild: refresh(workspace, rebuild))
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setenv("PREFECT_LOGGING_LEVEL", "CRITICAL")
    logger = logging.getLogger("stickyprices")
    before = logger.handlers, logger.propagate, logger.level
    yield
    logger.handlers, logger.propagate, level = before
    logger.setLevel(level)


def run(line):
    """What one line of a guide prints."""
    words = shlex.split(line, comments=True)
    if words[0] == "cp":
        shutil.copy(*words[1:])
        return ""
    assert words[0] == "stickyprices"
    sys.argv[:] = words
    with redirect_stdout(printed := io.StringIO()), redirect_stderr(printed), pytest.raises(SystemExit) as end:
        main()
    assert not end.value.code, f"{line}\n{printed.getvalue()}"
    return printed.getvalue()


def follow(guide, model="generalised-hazard"):
    """Do as the guide says, with `model`. Gives each output that it shows, beside what the command before printed."""
    outputs, printed = [], ""
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", (GUIDES / guide).read_text("utf-8"), re.S | re.M):
        if language == "sh":
            *_, printed = map(run, block.splitlines())
        elif language == "text":
            outputs.append((block, printed))
        elif language == "csv":
            Path("prices.csv").write_text(block, encoding="utf-8")
        elif named := re.match(r"# (\S+\.toml)\n", block):
            Path(named[1]).write_text(block.replace("generalised-hazard", model), encoding="utf-8")
    return outputs


def write_stand_ins(months=48, shops=60):
    """Synthetic files under the guides' names, from 2020-01 to 2023-12."""
    prices = 4 * np.exp(calvo_prices(np.full(shops, 0.25), months, seed=0))
    quotes = [
        f"{month(number).replace('-', '')},211408,OLIVE OIL,3,{shop},{price:.2f},,1,2,1,1,2"
        for (number, shop), price in np.ndenumerate(prices)
    ]
    write(Path("olive_oil.csv"), ONS_HEADER, *quotes[:-shops])
    write(Path("olive_oil_202312.csv"), ONS_HEADER, *quotes[-shops:])
    levels = np.exp(np.random.default_rng(0).normal(0.002, 0.01, (2, months)).cumsum(axis=1))
    for file, name, level in zip(["sterling.csv", "earnings.csv"], ["AUSS", "KAB9"], 100 * levels, strict=True):
        pl.DataFrame({"month": map(month, range(months)), name: level}).write_csv(file)


def words_and_figures(text, figure):
    return [figure(word) if re.fullmatch(r"-?\d+\.\d+", word) else word for word in text.replace("─", "").split()]


def test_every_guide_is_followed():
    assert sorted(page.name for page in GUIDES.glob("*.md")) == sorted(ON_OLIVE_OIL + ON_THE_DEMO)


def test_first_report_and_release_day_on_stand_ins():
    write_stand_ins()
    for guide in ON_OLIVE_OIL:
        follow(guide, model="ss")  # its two refreshes are much quicker
    assert Path("olive/reports/report.html").exists()
    assert list(Path("olive/reports/exports").glob("*/*.xlsx"))


@pytest.mark.parametrize("guide", ON_THE_DEMO)
def test_guide_on_the_demo(demo, guide):
    shutil.copytree(demo, "demo")
    follow(guide)


def test_the_output_shown_is_that_of_the_real_quotes():
    for name, source in REAL_FILES.items():
        shutil.copyfile(real(source), name)
    outputs = follow("csv-to-report.md")
    assert outputs
    for shown, printed in outputs:
        expected = words_and_figures(shown, lambda word: pytest.approx(float(word), rel=0.01))
        # The guide leaves out the lines of progress that come first.
        assert words_and_figures(printed, float)[-len(expected) :] == expected, printed
