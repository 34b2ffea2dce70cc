import csv
import io
import subprocess
import sys
from functools import partial

import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines import SettingsError
from stickyprices.pipelines.settings import read_settings
from support import COLUMNS, cli, cli_here, cli_rows, load, panel, write

MODEL = "inflation=0.25,volatility=0.2,menu_cost=0.012"


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "stickyprices.pipelines", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"duckdb", "polars", "numpy", "scipy", "prefect", "matplotlib", "pandas", "pydantic"}


def test_from_a_file_to_passthrough(tmp_path):
    panel(months=24).write_csv(tmp_path / "q.csv")
    here, printed = ["-w", tmp_path / "new"], partial(cli_rows, run=cli_here)
    assert printed("ingest", tmp_path / "q.csv", "--columns", COLUMNS, *here)[0]["status"] == "loaded"
    assert printed("stats", "--by", "year", *here) == sp.stats(workspace=here[1], by="year").to_dicts()
    assert printed("status", *here)[0]["last_period"] == "2021-12"
    fitted = {row["parameter"]: row["estimate"] for row in printed("calibrate", *here)}
    typed = sp.passthrough(0.1, parameters=fitted, workspace=tmp_path)
    stored = pl.DataFrame(cli_rows("passthrough", "--shock", 0.1, *here))
    assert stored["passthrough"].to_list() == typed.passthrough.tolist()
    assert stored["lower"][0] < stored["passthrough"][0] < stored["upper"][0]


def test_typed_moments_and_model_need_no_workspace_and_leave_none(tmp_path):
    moments = "freq_up=0.234,freq_down=0.066,size_up=0.118,size_down=0.104"
    fitted = cli_rows("calibrate", "--moments", moments, "-w", tmp_path)
    assert [row["estimate"] for row in fitted[:3]] == pytest.approx([0.25, 0.2, 0.012], rel=0.03)
    impact = cli_rows("passthrough", "--set", MODEL, "--shock", 0.1, "-w", tmp_path, run=cli_here)[0]
    assert (impact["month"], impact["passthrough"]) == (0, pytest.approx(0.7601, abs=5e-5))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("run", "arguments", "remedy"),
    [
        (cli, ["stats"], "stickyprices ingest"),
        (cli_here, ["refresh"], "stickyprices init"),
        (cli_here, ["ingest", "absent.csv"], "Check the name"),
        (cli_here, ["passthrough", "--shock", "0.1"], "--set inflation=X"),
        (cli_here, ["calibrate", "--moments", "freq_up=0,2"], "decimal point"),
    ],
)
def test_a_mistake_gets_one_message_with_a_remedy(tmp_path, run, arguments, remedy):
    done = run(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert remedy in done.stderr


def test_bad_file_is_quarantined_others_load_and_the_status_says_so(tmp_path):
    panel().write_csv(tmp_path / "good.csv")
    done = cli("ingest", write(tmp_path / "bad.csv", "x"), "good.csv", "--columns", COLUMNS, cwd=tmp_path)
    assert done.returncode == 3
    assert "bad.csv has no column" in cli("status", cwd=tmp_path).stdout
    assert sp.status(workspace=tmp_path).summary["quotes"][0] == panel().height


def test_exported_text_is_no_formula_and_no_markup(tmp_path):
    load(tmp_path, panel(items=1).with_columns(item=pl.lit("=1+[red]2")))
    exported = cli_here("query", "SELECT DISTINCT item, -1.5 AS n FROM quotes", "--format", "csv", cwd=tmp_path).stdout
    assert list(csv.reader(io.StringIO(exported))) == [["item", "n"], ["'=1+[red]2", "-1.5"]]
    assert "=1+[red]2" in cli("stats", "--by", "item", cwd=tmp_path).stdout


def test_output_from_synthetic_data_says_so(demo):
    assert "synthetic" in cli_here("stats", "-w", demo).stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[measurement]\nbridge = 1", "no setting 'measurement.bridge'"),
        ("[costs]\nweights = { a = 0.5 }", "add to 0.5"),
        ("title = hello", "not valid TOML.*line 1"),
        ("[[sources]]\npause = 1", "sources.1.*exactly one"),
        ('[calibration]\nsample = "some"', "calibration.sample.*regular"),
    ],
)
def test_bad_setting_is_named(tmp_path, text, message):
    with pytest.raises(SettingsError, match=message):
        read_settings(write(tmp_path / "stickyprices.toml", text))


def test_init_keeps_existing_settings_and_its_examples_are_valid(tmp_path):
    path = sp.init(tmp_path)
    examples = [line.removeprefix("# ") for line in path.read_text().splitlines() if " = " in line or "[" in line[:3]]
    assert read_settings(write(path, *examples)).costs.weights["wages"] == 0.5
    assert read_settings(sp.init(tmp_path)).costs.weights
