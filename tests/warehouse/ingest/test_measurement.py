import math
from datetime import date
from itertools import pairwise

import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.warehouse import WarehouseError
from stickyprices.warehouse.ingest import measuring, staging
from support import COLUMNS, ONS_HEADER, contents, load, month, panel, rows, write


def one_series(*prices):
    return pl.DataFrame({"month": map(month, range(len(prices))), "item": "a", "shop": "x", "price": prices})


def ons(folder, *quotes, name="ons.csv"):
    """Each quote is month, item, shop, price and flag, and then stratum, its weight and the shop's weight."""
    lines = []
    for number, item, shop, price, flag, *weights in quotes:
        stratum, stratum_weight, shop_weight = weights or (1, 1, 1)
        lines.append(f"2020{number:02},{item},X,3,{shop},{price},{flag},{stratum_weight},2,1,{shop_weight},{stratum}")
    return sp.ingest(write(folder / name, ONS_HEADER, *lines), workspace=folder)


@pytest.mark.parametrize(("seed", "bridge"), [(0, 0), (1, 0), (2, 1), (3, 3)])
def test_statistics_match_a_plain_loop(tmp_path, seed, bridge):
    quotes = panel(months=14, seed=seed, gaps=0.3).sample(fraction=1, shuffle=True, seed=seed)
    write(tmp_path / "stickyprices.toml", "[measurement]", f"bridge_gaps = {bridge}")
    load(tmp_path, quotes)
    number, changes = {month(n): n for n in range(14)}, []
    for series in quotes.sort("month").partition_by("item", "shop"):
        for (before, old), (after, new) in pairwise(series.select("month", "price").rows()):
            if number[after] - number[before] <= bridge + 1:
                changes.append(math.log(new / old))
    up, down = [c for c in changes if c > 1e-6], [-c for c in changes if c < -1e-6]
    n, rises, cuts = len(changes), len(up), len(down)
    expected = (n, rises, cuts, rises / n, cuts / n, sum(up) / rises, sum(down) / cuts)
    assert sp.stats(workspace=tmp_path).row(0) == pytest.approx(expected, abs=1e-11)
    for by in ("period", "year", "item"):
        assert sp.stats(workspace=tmp_path, by=by)["increases"].sum() == rises
    assert rows(tmp_path, "SELECT count(end_change), count(start_change) FROM spells") == [(rises + cuts,) * 2]


def test_spells_are_censored_at_gaps_and_noise_is_no_change(tmp_path):
    load(tmp_path, one_series(1.0, 1.0000005, 2.0, 2.0, 2.0, 3.0, None, 3.0))
    assert rows(tmp_path, "SELECT length, left_censored, right_censored FROM spells ORDER BY first_period") == [
        (2, True, False),
        (3, False, False),
        (1, False, True),
        (1, True, True),
    ]


def test_every_row_is_used_or_set_aside_with_its_reason(tmp_path):
    lines = {
        "2020-01,a,x,1.5": None,
        "2020-01,a,x,1.5 ": "duplicate",
        "2020-01,b,x,2": "conflict",
        "2020-01,b,x,3": "conflict",
        "2020-01,c,x,": "missing price",
        "2020-01,d,x,0": "price not positive",
        "2020-01,e,x,cheap": "unreadable price",
        "someday,f,x,1": "unreadable period",
        "2020-01,,x,1": "missing item",
        "2020-01,g,x,1,99": "wrong number of fields",
        "2020-02,a,x,1.5": None,
        "Source: a survey": "not a data row",
    }
    file = write(tmp_path / "q.csv", "month,item,shop,price", *map(str.strip, lines))
    sp.ingest(file, workspace=tmp_path, columns=COLUMNS)
    expected = [(row, reason) for row, reason in enumerate(lines.values(), 2) if reason]
    assert rows(tmp_path, "SELECT file_row, reason FROM rejected_quotes ORDER BY 1") == expected
    assert rows(tmp_path, "SELECT file_row FROM quotes ORDER BY 1") == [(2,), (12,)]


def test_samples_follow_the_flags(tmp_path):
    flags = ["", "S", "R", "", "C", "X", "", "W", "Q", "N", "Z", ""]
    ons(tmp_path, *((n, 1, 1, n, flag) for n, flag in enumerate(flags, 1)))
    later = "SELECT list(month(period) ORDER BY period) FROM price_changes WHERE "
    assert rows(tmp_path, later + "comparable") == [([2, 3, 4, 7, 9, 12],)]
    assert rows(tmp_path, later + "regular") == [([4, 9],)]
    assert sp.stats(workspace=tmp_path, sample="regular")["pairs"][0] == 2


def test_cpi_weights_by_shop_and_stratum_and_then_by_item(tmp_path):
    shops = [(1, 1, (1, 30, 2)), (1, 2, (1, 30, 1)), (1, 3, (2, 70, 1)), (2, 1, (1, 5, 1))]
    prices = {1: [1, 1, 1, 1], 2: [2, 1, 1, 0.5]}
    ons(tmp_path, *((n, i, s, p, "", *w) for n in prices for (i, s, w), p in zip(shops, prices[n], strict=True)))
    with pytest.raises(WarehouseError, match="No CPI weights"):
        sp.stats(workspace=tmp_path, weights="cpi")
    sp.ingest(write(tmp_path / "w.csv", "item,weight", "1,3", "2,1"), workspace=tmp_path)
    found = sp.stats(workspace=tmp_path, weights="cpi").select("pairs", "freq_up", "freq_down").row(0)
    assert found == pytest.approx((4, 2 / 3 * 0.3 * 3 / 4, 1 / 4))


def test_loading_twice_changes_nothing(tmp_path):
    load(tmp_path, panel())
    before = (tmp_path / "warehouse.duckdb").read_bytes()
    assert load(tmp_path, panel(), "copy.csv").files["status"].to_list() == ["unchanged"]
    assert (tmp_path / "warehouse.duckdb").read_bytes() == before


@pytest.mark.parametrize("bridge", [0, 2])
def test_late_revised_and_removed_months_equal_a_rebuild(tmp_path, bridge):
    months = panel(months=7, gaps=0.2).partition_by("month")
    revision = months[3].head(6).with_columns(pl.col("price") + 1)
    for name in ("steps", "once"):
        write(tmp_path / name / "stickyprices.toml", "[measurement]", f"bridge_gaps = {bridge}")
    for number in (0, 1, 3, 6, 4, 5, 2):
        load(tmp_path / "steps", months[number], f"{number}.csv")
    load(tmp_path / "steps", months[5].with_columns(pl.col("price") * 100), "mistake.csv")
    load(tmp_path / "steps", revision, "revision.csv")
    sp.remove("mistake.csv", workspace=tmp_path / "steps")
    load(tmp_path / "once", pl.concat([*months[:3], revision, months[3].slice(6), *months[4:]]))
    assert contents(tmp_path / "steps") == contents(tmp_path / "once")
    assert rows(tmp_path / "steps", "SELECT reason, count(*) FROM rejected_quotes GROUP BY 1") == [("revised", 6)]


def test_work_in_pieces_equals_work_at_once(tmp_path, monkeypatch):
    quotes = pl.concat([panel(months=12), panel(months=12).head(5)])
    load(tmp_path / "once", quotes)
    monkeypatch.setattr("stickyprices.warehouse.reading.text._BLOCK_BYTES", 400)
    monkeypatch.setattr(staging, "_HELD_ROWS", 50)
    monkeypatch.setattr(measuring, "_CHUNK_ROWS", 50)
    load(tmp_path / "pieces", quotes)
    assert contents(tmp_path / "pieces") == contents(tmp_path / "once")


def test_series_continue_across_the_three_ons_layouts(tmp_path):
    ons(tmp_path, (1, 210, 7, 1.0, ""), (1, 310, 7, 5.0, ""))
    shop = "VALIDITY,SHOP_CODE,PRICE,INDICATOR_BOX,REGION,SHOP_TYPE"
    middle = ["202002,CP1,Oil,210,Oil,TRUE,7,1.1,,2,1", "202002,CP2,Tea,310,Tea,FALSE,7,6,,2,1"]
    write(tmp_path / "b.csv", f"QUOTE_DATE,CS_ID,CS_DESC,ITEM_ID,ITEM_DESC,{shop}", *middle)
    write(tmp_path / "c.csv", f"QUOTE_DATE,CS_ID,CS_DESC,{shop}", "202003,CP1,Oil,True,7,1.2,,2,1")
    for name in ("c.csv", "b.csv"):
        sp.ingest(tmp_path / name, workspace=tmp_path)
    assert rows(tmp_path, "SELECT item, price FROM price_changes ORDER BY period") == [("210", 1.1), ("210", 1.2)]
    assert rows(tmp_path, "SELECT item, reason FROM rejected_quotes") == [("310", "marked invalid")]


def test_checks_find_collapse_unit_jump_and_outlier(tmp_path):
    quotes, when = panel(months=6, gaps=0), pl.col("month")
    quotes = quotes.filter((when != "2020-06") | (pl.col("item") == "000")).with_columns(
        price=pl.col("price") * pl.when(when >= "2020-03").then(100).otherwise(1)
    )
    found = set(load(tmp_path, quotes).findings.select("kind", "period").rows())
    assert found == {("unit jump", date(2020, 3, 1)), ("outliers", date(2020, 3, 1)), ("coverage", date(2020, 6, 1))}
    assert load(tmp_path / "clean", panel(gaps=0)).findings.is_empty()


def test_outliers_are_trimmed_only_on_request(tmp_path):
    load(tmp_path / "kept", one_series(1.0, 1.1, 11.0))
    write(tmp_path / "cut/stickyprices.toml", "[measurement]", "trim_outliers = true")
    load(tmp_path / "cut", one_series(1.0, 1.1, 11.0))
    assert [sp.stats(workspace=tmp_path / name)["pairs"][0] for name in ("kept", "cut")] == [2, 1]
    assert rows(tmp_path / "cut", "SELECT outlier FROM price_changes ORDER BY period") == [(False,), (True,)]
