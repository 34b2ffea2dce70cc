import duckdb
import pytest

import stickyprices.pipelines as sp
from support import write

SHOP = "VALIDITY,SHOP_CODE,PRICE,REGION,SHOP_TYPE"


def quotes(folder, months, items, by_item=True):
    """`items` maps each to its segment. Prices in segment CP1 rise every month, and the others never move."""
    lines = [
        f"{month},{segment},{f'{item},' if by_item else ''}TRUE,7,{month if segment == 'CP1' else 1},2,1"
        for month in months
        for item, segment in items.items()
    ]
    header = f"QUOTE_DATE,CS_ID,{'ITEM_ID,' if by_item else ''}{SHOP}"
    sp.ingest(write(folder / f"{months[0]}.csv", header, *lines), workspace=folder)


def weights(folder, month=202502):
    by_item = write(folder / "old.csv", "INDEX_DATE,ITEM_ID,COICOP_WEIGHT", "202412,210,5", "202412,310,5")
    lines = f"{month},CP1,Oil,9,4", f"{month},0310,Tea,1,4", f"{month},RP1,Rates,,4"
    by_segment = write(folder / "new.csv", "INDEX_DATE,CS_ID,CS_DESC,CPI_WEIGHT,RPI_WEIGHT", *lines)
    sp.ingest([by_item, by_segment], workspace=folder)


def rises(folder):
    return sp.stats(workspace=folder, weights="cpi", by="period")["freq_up"].to_list()


def test_items_share_the_weight_of_their_segment_from_its_date(tmp_path):
    quotes(tmp_path, [202412, 202501], {210: "CP1", 310: "310"})
    quotes(tmp_path, [202502, 202503], {210: "CP1", 211: "CP1", 212: "CP1", 310: "310"})
    weights(tmp_path)
    assert rises(tmp_path) == pytest.approx([0.5, 0.9, 0.9])


def test_quotes_with_segments_alone_take_the_same_weights(tmp_path):
    quotes(tmp_path, [202511, 202512], {210: "CP1", 211: "CP1", 320: "310"})
    quotes(tmp_path, [202601, 202602], {210: "CP1", 320: "310"}, by_item=False)
    weights(tmp_path)
    assert rises(tmp_path) == pytest.approx([0.9, 0, 0.9])


def test_segment_weights_stored_as_item_weights_are_told_by_their_codes(tmp_path):
    quotes(tmp_path, [202502, 202503], {210: "CP1", 211: "CP1", 310: "310"})
    weights(tmp_path)
    with duckdb.connect(tmp_path / "warehouse.duckdb") as con:
        con.execute("UPDATE store.parts SET layout = 'item-weights' WHERE name = 'new.csv'")
    assert rises(tmp_path) == pytest.approx([0.9])


def test_weights_over_a_year_old_are_named(tmp_path, caplog):
    quotes(tmp_path, [202601, 202602, 202603], {210: "CP1", 310: "310"})
    weights(tmp_path)
    sp.stats(workspace=tmp_path, weights="cpi", end="2026-02")
    assert "older" not in caplog.text
    sp.stats(workspace=tmp_path, weights="cpi")
    assert "over a year older than the quotes for 50.0% of pairs" in caplog.text
    assert "2025-02" in caplog.text
