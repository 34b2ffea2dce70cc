"""Paths and cells that could be read in more than one way."""

import polars as pl
import pytest
from babel import localedata

from stickyprices.warehouse import FileError
from stickyprices.warehouse.reading import languages
from stickyprices.warehouse.reading.paths import file_columns
from stickyprices.warehouse.reading.sizes import to_sizes
from support import month

ROLES = "period=date,item=item,price=price"


def test_month_of_two_meanings_in_a_path_is_refused(tmp_path):
    with pytest.raises(FileError, match="depends on the language"):
        file_columns(tmp_path / "listopad-2023.csv", tmp_path, "listopad-2023.csv")


def test_babel_cache_is_left_alone(monkeypatch):
    monkeypatch.setattr(localedata, "_cache", {})
    assert languages._languages.__wrapped__()
    assert not localedata._cache


def test_unknown_months_are_refused(read):
    with pytest.raises(FileError, match="Write months as"):
        read("date,cpi / Ionawr 2023,1 / Chwefror 2023,2 / Mawrth 2023,3 / Ebrill 2023,4 / Mai 2023,5 / Medi 2023,6")


@pytest.mark.parametrize("mark", ["point", "comma"])
def test_three_digits_after_a_mark_are_read_by_the_unit(mark):
    cells = pl.Series(["1,500 kg", "1.500 kg", "1.500 ml", "1,500 g", "0,750 l", "250 ml x 6"])
    assert to_sizes(cells, mark)["size"].to_list() == [1.5, 1.5, 1.5, 1.5, 0.75, 1.5]


@pytest.mark.parametrize(
    "prices", [("20 лв", "20 лв", "10 €"), ("$20", "$20", "€10"), ("20 BGN", "20 BGN", "10", "10 EUR")]
)
def test_no_pair_across_currencies(store, prices):
    store.load(" / ".join(["date,item,price", *(f"{month(n)},a,{p}" for n, p in enumerate(prices))]), columns=ROLES)
    assert store.timing() == ("month", 1)


@pytest.mark.parametrize("codes", [["Kampanj", "", *["Ordinarie"] * 10], ["R", *[""] * 11]])
def test_one_row_is_a_sale(store, codes):
    rows = (f"{month(n)},a,2,{code}" for n, code in enumerate(codes))
    store.load(" / ".join(["date,item,price,kind", *rows]), columns=ROLES + ",sale=kind")
    assert store.column("SELECT count(*) FROM store.quotes WHERE flag = 'S'") == [1]


def test_counted_weeks_that_may_be_codes_bring_a_warning(store):
    store.load("date,item,price / 1451,a,2 / 1452,a,2", columns=ROLES, frequency="week")
    assert "write 1452 as 2014w52" in store.warnings()
