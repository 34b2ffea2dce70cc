from datetime import date

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.warehouse import FileError, WarehouseError
from stickyprices.warehouse.queries import macro
from stickyprices.warehouse.store.database import reading
from support import month, rows, write

LAYOUTS = {
    "tidy": ["date,fx", "2020-01-01,1.5", "2020-02-01,2.5", "2020-03-01,."],
    "stacked": ["period,series,value", "2020M01,fx,1.5", "2020M02,fx,2.5"],
    "split and local": ["Tipo de cambio", "", "año;mes;fx", "2020;enero;1,5", "2020;febrero;2,5", "Fuente: banco"],
    "ons": ['"Title","Rate"', '"CDID","fx"', '"Unit",""', '"2020 JAN","1.5"', '"2020 FEB","2.5"'],
    "sdmx reversed": ["OBS_VALUE,TIME_PERIOD,MEASURE,DATAFLOW", "1.5,2020-01,fx,X", "2.5,2020-02,fx,X"],
    "sdmx": ["DATAFLOW,MEASURE,TIME_PERIOD,OBS_VALUE", "X,fx,2020-01,1.5", "X,fx,2020-02,2.5"],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_series(tmp_path, layout):
    sp.ingest(write(tmp_path / "m.csv", *LAYOUTS[layout]), workspace=tmp_path)
    assert sp.series("fx", workspace=tmp_path).rows() == [(date(2020, 1, 1), 1.5), (date(2020, 2, 1), 2.5)]


@pytest.mark.parametrize(("how", "values"), [("mean", [2, 5]), ("last", [3, 6]), ("sum", [6, 15])])
def test_only_whole_quarters_are_made_from_months(tmp_path, how, values):
    sp.ingest(write(tmp_path / "m.csv", "month,x", *(f"{month(n)},{n + 1}" for n in range(8))), workspace=tmp_path)
    assert sp.series("x", workspace=tmp_path, frequency="quarter", how=how)["x"].to_list() == values


def test_finer_periods_are_interpolated_only_on_request(tmp_path):
    sp.ingest(write(tmp_path / "m.csv", "quarter,x", "2021Q3,3", "2021Q4,6", "2022Q1,6"), workspace=tmp_path)
    with pytest.raises(WarehouseError, match="interpolate"):
        sp.series("x", workspace=tmp_path, frequency="month")
    found = sp.series("x", workspace=tmp_path, frequency="month", how="interpolate")["x"]
    assert found.head(4).to_list() == pytest.approx([3, 4, 5, 6], abs=0.03)


def test_cost_index_is_a_weighted_geometric_mean_that_never_spans_a_gap(tmp_path):
    lines = ["2020-01,100,2", "2020-02,110,1.6", "2020-03,,1.5", "2020-04,120,1.5"]
    sp.ingest(write(tmp_path / "m.csv", "month,wages,fx", *lines), workspace=tmp_path)
    with reading(tmp_path / "warehouse.duckdb") as con:
        index = macro.cost_index(con, {"wages": 0.6, "fx": 0.4}, ["fx"], "month")
    expected = [100, 100 * 1.1**0.6 * 1.25**0.4, 100 * 1.2**0.6 * (2 / 1.5) ** 0.4]
    assert index["cost_index"].to_list() == pytest.approx(expected)
    assert index["cost_growth"].to_list() == [None, pytest.approx(np.log(expected[1] / 100)), None]


def test_later_file_revises_and_a_clash_of_names_is_flagged(tmp_path):
    sp.ingest(write(tmp_path / "uk.csv", "month,cpi", "2020-01,100", "2020-02,101"), workspace=tmp_path)
    loaded = sp.ingest(write(tmp_path / "ar.csv", "month,cpi", "2020-02,900", "2020-03,950"), workspace=tmp_path)
    assert rows(tmp_path, "SELECT value FROM macro_series ORDER BY period") == [(100,), (900,), (950,)]
    assert "FILE:SERIES" in loaded.findings["message"][0]
    assert sp.series("uk.csv:cpi", workspace=tmp_path)[:, 1].to_list() == [100, 101]


def test_workbook_keeps_every_digit(tmp_path):
    pl.DataFrame({"month": ["2020-01", "2020-02"], "x": [1 / 3, 1e-3 / 7]}).write_excel(tmp_path / "m.xlsx")
    sp.ingest(tmp_path / "m.xlsx", workspace=tmp_path)
    assert sp.series("x", workspace=tmp_path)["x"].to_list() == pytest.approx([1 / 3, 1e-3 / 7], rel=1e-15)


@pytest.mark.parametrize(("line", "message"), [("2020-03,1.x", "row 4: '1.x'"), ("2020-02,9", "rows 3 and 4")])
def test_bad_value_names_its_row(tmp_path, line, message):
    file = write(tmp_path / "m.csv", "month,x", "2020-01,1.5", "2020-02,2.5", line, "2020-04,3.5", "2020-05,3.5")
    with pytest.raises(FileError, match=message):
        sp.ingest(file, workspace=tmp_path)
