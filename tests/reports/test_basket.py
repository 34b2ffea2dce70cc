"""A break in the basket, as when the ONS stopped publishing food."""

import pytest

import stickyprices.pipelines as sp
from support import ONS_HEADER, words, write


@pytest.fixture(scope="module")
def broken(tmp_path_factory):
    """Three items change price every month and end in March. Five change every other month, and go on."""
    folder = tmp_path_factory.mktemp("basket")
    lines = [
        f"20260{month},{item},A,3,{shop},{10 + (month if item < 4 else (month + shop) // 2)},,1,2,1,1,1"
        for month in range(1, 7)
        for item in range(1 if month <= 3 else 4, 9)
        for shop in range(1, 7)
    ]
    return folder, sp.ingest(write(folder / "q.csv", ONS_HEADER, *lines), workspace=folder)


def test_break_is_named_and_stats_compare_a_common_basket(broken):
    folder, loaded = broken
    (message,) = loaded.findings.filter(kind="basket")["message"]
    assert "38% of the pairs end in 2026-03" in message and "food, drink and tobacco" in message
    assert sp.stats(workspace=folder, by="period")["freq_up"].to_list() == [11 / 16] * 2 + [0.5] * 3
    assert sp.stats(workspace=folder, by="period", basket="common")["freq_up"].to_list() == [0.5] * 5
    assert sp.stats(workspace=folder, basket="common", exclude=["2026-06"])["freq_up"].to_list() == [0.5]


@pytest.mark.parametrize(("fewest", "shown"), [(3, True), (7, False)])
def test_report_compares_across_it_unless_that_is_suppressed(broken, undrawn, fewest, shown):
    write(broken[0] / "stickyprices.toml", "[report]", f"min_outlets = {fewest}")
    text = words(sp.report(workspace=broken[0]))
    assert "end in 2026-03. The ONS stopped" in text
    assert ("50.0% changed in a month of the year before, and 50.0% after" in text) == shown == ("38% of" in text)
