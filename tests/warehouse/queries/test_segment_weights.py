import pytest

from stickyprices.warehouse.queries.selection import Selection
from stickyprices.warehouse.queries.statistics import price_stats

SHOP = "VALIDITY,SHOP_CODE,PRICE,REGION,SHOP_TYPE"
BY_ITEM = "INDEX_DATE,ITEM_ID,COICOP_WEIGHT / 202412,210,5 / 202412,310,5"
BY_SEGMENT = "INDEX_DATE,CS_ID,CPI_WEIGHT,RPI_WEIGHT / 202502,CP1,9,4 / 202502,0310,1,4 / 202502,RP1,,4"


def quotes(months, items, by_item=True):
    """`items` maps each to its segment. Prices in segment CP1 rise every month, and the others never move."""
    lines = [
        f"{month},{segment},{f'{item},' if by_item else ''}TRUE,7,{month if segment == 'CP1' else 1},2,1"
        for month in months
        for item, segment in items.items()
    ]
    return " / ".join([f"QUOTE_DATE,CS_ID,{'ITEM_ID,' if by_item else ''}{SHOP}", *lines])


def rises(store, end=None):
    return price_stats(store.con, Selection(end=end), "period", "cpi")["freq_up"].to_list()


def test_items_share_the_weight_of_their_segment_from_its_date(store):
    before = quotes([202412, 202501], {210: "CP1", 310: "310"})
    after = quotes([202502, 202503], {210: "CP1", 211: "CP1", 212: "CP1", 310: "310"})
    store.load(before, after, BY_ITEM, BY_SEGMENT, columns=None)
    assert rises(store) == pytest.approx([0.5, 0.9, 0.9])
    # The first release stored segment weights as those of items.
    store.con.execute("UPDATE store.parts SET layout = 'item-weights' WHERE layout = 'ons-segment-weights'")
    assert rises(store) == pytest.approx([0.5, 0.9, 0.9])


def test_quotes_with_segments_alone_take_the_same_weights(store):
    before = quotes([202511, 202512], {210: "CP1", 211: "CP1", 320: "310"})
    after = quotes([202601, 202602], {210: "CP1", 320: "310"}, by_item=False)
    store.load(before, after, BY_ITEM, BY_SEGMENT, columns=None)
    assert rises(store) == pytest.approx([0.9, 0, 0.9])


def test_weights_over_a_year_old_are_named(store, caplog):
    store.load(quotes([202601, 202602, 202603], {210: "CP1", 310: "310"}), BY_SEGMENT, columns=None)
    rises(store, end="2026-02")
    assert "older" not in caplog.text
    rises(store)
    assert "over a year older than the quotes for 50.0% of pairs" in caplog.text
    assert "2025-02" in caplog.text
