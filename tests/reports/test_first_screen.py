"""Which pairs, weights and outlets the figures of the first screen rest on."""

import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines.workspace import Workspace
from support import load, month, words, write

pytestmark = pytest.mark.usefixtures("undrawn")


def quotes(**paths):
    """Each item has a path of prices, in three shops; or several paths, one for each shop."""
    shops = {item: each if isinstance(each[0], list) else [each] * 3 for item, each in paths.items()}
    rows = [
        (month(t), item, f"{item}{shop}", float(price))
        for item, each in shops.items()
        for shop, path in enumerate(each)
        for t, price in enumerate(path)
    ]
    return pl.DataFrame(rows, ["month", "item", "shop", "price"], orient="row")


def edition(folder):
    place = Workspace.at(folder)
    with place.reading() as con:
        return place.edition(con)


@pytest.mark.parametrize(("settings", "share"), [("", "100.0%"), ('[evidence]\nfilter = "v"', "10.0%")])
def test_weights_and_the_sales_filter_are_applied(tmp_path, settings, share):
    write(tmp_path / "stickyprices.toml", settings)
    load(tmp_path, quotes(sale=[2, 2, 1, 2], rise=[1, 1, 1, 2], unweighted=[[5, 5, 5, 5]]))
    sp.ingest(write(tmp_path / "w.csv", "item,weight", "sale,9", "rise,1"), workspace=tmp_path)
    text = words(sp.report(workspace=tmp_path))
    assert f"In 2020-04, {share} of regular prices changed, with CPI weights" in text
    assert ("after the v filter" in text) == bool(settings)
    assert "figures are unweighted" not in text
    periods = edition(tmp_path)["by_period"]
    assert periods["freq_down"].to_list() == pytest.approx([0, 0 if settings else 0.9, 0])
    assert periods["outlets"].to_list() == [6, 6, 6]  # the seventh has no weight


def test_trimmed_pairs_vouch_for_no_cell(tmp_path):
    write(tmp_path / "stickyprices.toml", "[measurement]", "trim_outliers = true")
    load(tmp_path, quotes(a=[[1, 1, 2], [1, 1, 100], [1, 1, 100]]))
    assert edition(tmp_path)["by_period"]["outlets", "top_share"].rows() == [(3, pytest.approx(1 / 3)), (1, 1)]


def test_outlets_of_a_removed_file_are_forgotten(tmp_path):
    load(tmp_path, quotes(a=[1, 2]), "shops.csv")
    sp.remove("shops.csv", workspace=tmp_path)
    load(tmp_path, quotes(a=[[1, 2]], b=[[1, 1]], c=[[1, 1]]), columns="period=month,item=item,price=price")
    found = edition(tmp_path)
    assert (found["about"]["seller"][0], found["by_period"]["outlets"][0]) == ("item", 3)
