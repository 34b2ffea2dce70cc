"""What a refresh keeps must always be what following every price from the start would give."""

import numpy as np
import polars as pl

import stickyprices.pipelines as sp
from stickyprices.pipelines.workspace import Workspace
from stickyprices.warehouse.queries import sample_pairs
from stickyprices.warehouse.queries.chosen_pairs import choose, keep_samples
from stickyprices.warehouse.queries.selection import Selection
from stickyprices.warehouse.store import kept
from support import COLUMNS, load, month, panel, rows, write

SAMPLES = [Selection("regular"), Selection("all", filter="v", window=2), Selection("all", filter="reference", window=2)]


def with_sales_and_weights(quotes):
    rng = np.random.default_rng(5)
    on_sale = pl.Series(rng.random(quotes.height) < 0.15)
    price = pl.when(on_sale).then(pl.col("price") / 2).otherwise("price")
    return quotes.with_columns(price=price, sale=on_sale.cast(int), weight=rng.integers(0, 4, quotes.height))


QUOTES = with_sales_and_weights(panel(months=20, items=3, shops=8, gaps=0.15))


def load_months(folder, first, end, name=None, quotes=QUOTES):
    months = quotes.filter(pl.col("month").is_in([month(number) for number in range(first, end)]))
    load(folder, months, name or f"{first}.csv", COLUMNS + ",sale=sale,weight=weight")


def followed(con):
    found = []
    for selection in SAMPLES:
        choose(con, selection, weighted=True)
        found += [con.execute(f"FROM {table} ORDER BY ALL").fetchall() for table in ("sampled", "sampled_sums")]
    return found


def keep_and_compare(folder, monkeypatch):
    """Give the period from which each kept sample was followed."""
    follow, starts = sample_pairs._follow, []
    with Workspace.at(folder).run("test") as run, run.connect() as con, monkeypatch.context() as patch:
        afresh = followed(con)
        patch.setattr(sample_pairs, "_follow", lambda *given: (starts.append(given[-1]), follow(*given)))
        keep_samples(con, SAMPLES)
        assert followed(con) == afresh
        assert len(starts) == len(SAMPLES) and all(afresh)
        january = con.execute("SELECT min(period_number) FROM store.periods").fetchone()[0]
    return sorted(max(start - january, 0) for start in starts)


def test_new_revised_and_removed_months_give_what_a_fresh_start_gives(tmp_path, monkeypatch):
    write(tmp_path / "stickyprices.toml", "[measurement]", "bridge_gaps = 2")
    load_months(tmp_path, 0, 14)
    assert keep_and_compare(tmp_path, monkeypatch) == [0, 0, 0]
    load_months(tmp_path, 14, 20)
    assert keep_and_compare(tmp_path, monkeypatch) == [11, 11, 14]  # a filter goes back as far as it looks ahead
    load_months(tmp_path, 9, 10, "revised.csv", QUOTES.with_columns(pl.col("price") + 1))
    assert keep_and_compare(tmp_path, monkeypatch) == [6, 6, 9]
    sp.remove("14.csv", workspace=tmp_path)
    assert keep_and_compare(tmp_path, monkeypatch) == [11, 11, 14]


def test_nothing_of_a_removed_file_is_kept_and_unused_samples_go(tmp_path):
    load_months(tmp_path, 0, 5)
    load_months(tmp_path, 5, 8)
    for samples in (SAMPLES, SAMPLES[:1]):
        with Workspace.at(tmp_path).run("test") as run, run.connect() as con:
            keep_samples(con, samples)
            (name,) = [name for name in kept.samples(con) if name.startswith("regular")]
    tables = "SELECT count(*) FROM duckdb_tables() WHERE schema_name = 'kept' AND table_name LIKE '%_pairs'"
    periods = f"SELECT count(DISTINCT period_number) FROM {kept.Tables.of(name).pairs}"
    assert (rows(tmp_path, tables), rows(tmp_path, periods)) == ([(1,)], [(7,)])
    sp.remove("5.csv", workspace=tmp_path)
    assert rows(tmp_path, periods) == [(4,)]
    write(tmp_path / "stickyprices.toml", "[measurement]", 'frequency = "quarter"')
    load_months(tmp_path, 5, 9, "more.csv")
    assert rows(tmp_path, tables) == [(0,)]
