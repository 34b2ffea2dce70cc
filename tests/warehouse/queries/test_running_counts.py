"""Kept counts of outlets equal a count of the pairs, whatever has been loaded since."""

import polars as pl

import stickyprices.pipelines as sp
from stickyprices.pipelines.workspace import Workspace
from stickyprices.warehouse.queries.basket import cpi_cells
from stickyprices.warehouse.queries.sellers import Sellers
from stickyprices.warehouse.store import kept
from support import load, month, panel, write

QUOTES = panel(months=40, items=3, shops=6, gaps=0.3)


def counted(con):
    sellers = Sellers(con, cpi_cells(con))
    return [sellers.behind("regular", by).sort("key").rows() for by in (None, "period", "category")]


def expected(folder, weighted):
    pairs = sp.query("FROM price_changes JOIN items USING (item)", workspace=folder).filter(weighted)
    found = []
    for key in (pl.lit(""), pl.col("period").dt.strftime("%Y-%m"), pl.col("category")):
        counts = pairs.with_columns(key=key).group_by("key", "outlet").len("n")
        found.append(counts.group_by("key").agg(pl.len(), pl.max("n") / pl.sum("n")).sort("key").rows())
    return found


def check(folder, weighted=True):
    """First as a reader, who must pass over what is stale, and then as a writer, who renews it."""
    place = Workspace.at(folder)
    with place.reading() as con:
        assert counted(con) == expected(folder, weighted)
    with place.run("report") as run, run.connect() as con:
        assert counted(con) == expected(folder, weighted)
        return [con.sql(f"SELECT DISTINCT last_period FROM kept.{name}").shape[0] for name in kept.count_tables(con)]


def test_counts_follow_new_months_revisions_categories_and_weights(tmp_path):
    load(tmp_path, QUOTES.filter(pl.col("month") < month(20)), "early.csv")
    sp.ingest(write(tmp_path / "kinds.csv", "item,category", "000,a", "001,a", "002,b"), workspace=tmp_path)
    assert check(tmp_path) == [1, 1]
    load(tmp_path, QUOTES.filter(pl.col("month") >= month(20)), "late.csv")
    assert check(tmp_path) == [2, 2]
    load(tmp_path, QUOTES.filter(pl.col("month").is_in([month(17), month(18)])).with_columns(shop=pl.col("shop") + "b"))
    sp.ingest(write(tmp_path / "kinds2.csv", "item,category", "001,b"), workspace=tmp_path)
    assert check(tmp_path) == [2, 2]
    sp.ingest(write(tmp_path / "weights.csv", "item,weight", "000,1", "001,1", "002,1"), workspace=tmp_path)
    check(tmp_path)
    sp.ingest(write(tmp_path / "weights2.csv", "item,weight", "000,1", "001,0", "002,1"), workspace=tmp_path)
    check(tmp_path, pl.col("item") != "001")
