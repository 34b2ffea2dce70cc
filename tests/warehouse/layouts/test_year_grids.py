import pytest

from stickyprices.warehouse import FileError

ROMAN = "I,II,III,IV,V,VI,VII,VIII,IX,X,XI,XII"
FISCAL = "Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Jan,Feb,Mar"
VALUES = ",".join(str(100 + n) for n in range(12))
MONTHS = {f"2020-{n + 1:02}": 100 + n for n in range(12)}


def upright(months):
    return "Month,2020 / " + " / ".join(f"{name},{100 + n}" for n, name in enumerate(months.split(",")))


@pytest.mark.parametrize(
    "text", [f"Rok,{ROMAN} / 2020,{VALUES}", f"Year,J,F,M,A,M,J,J,A,S,O,N,D / 2020,{VALUES}", upright(ROMAN)]
)
def test_months_as_numerals_or_letters(read, text):
    assert read(text) == {"table": MONTHS}


def test_four_numerals_are_quarters(read):
    assert read("Rok,I,II,III,IV / 2020,1,2,3,4") == {"table": {f"2020Q{n}": n for n in range(1, 5)}}


def test_fiscal_year_moves_on_in_january(read):
    values = read(f"Year,{FISCAL} / 2010-11,{VALUES}")["table"]
    assert (len(values), values["2010-04"], values["2010-12"], values["2011-01"]) == (12, 100, 108, 109)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"Year,{FISCAL} / 2020,{VALUES}", "January follows December"),
        (upright(FISCAL), "January follows December"),
        ("Year,Q1,Q2,Q3,Q4 / 2010-11,1,2,3,4", "when the year '2010-11' starts"),
        (f"Year,jan,feb,mch,apr,may,jun,jul,aug,sep,oct,nov,dec / 2020,{VALUES}", "'mch' stands among months"),
    ],
)
def test_grid_that_would_be_misdated_or_lose_months_is_refused(read, text, cause):
    with pytest.raises(FileError, match=cause):
        read(text)


def test_months_in_an_unknown_language_bring_a_warning(store):
    months = ",".join(f"Moon{letter}" for letter in "abcdefghijkl")
    store.load(f"Year,{months} / 2020,{VALUES} / 2021,{VALUES}", columns=None)
    assert "If they are the months of one series" in store.warnings()
