"""Macro series that are not what they seem, and the options that mend them."""

import logging

import numpy as np
import pytest

import stickyprices.pipelines as sp
from stickyprices.warehouse import FileError, WarehouseError
from stickyprices.warehouse.ingest.series_checks import settle_series
from stickyprices.warehouse.queries import macro
from stickyprices.warehouse.queries.findings import gathered
from stickyprices.warehouse.queries.overview import findings
from stickyprices.warehouse.store import registry
from support import month, series_of, write

RATES = np.random.default_rng(0).normal(0.004, 0.001, 40)
INDEX = 120 * np.exp(RATES.cumsum())
AFTER = np.arange(40) >= 25


def table(first=0, **series):
    rows = (",".join([month(first + n), *map(str, row)]) for n, row in enumerate(zip(*series.values(), strict=True)))
    return " / ".join([",".join(["month", *series]), *rows])


def changed(values, position, value):
    return [value if n == position else each for n, each in enumerate(values)]


def values(store, name="cpi"):
    return np.array(store.column(f"SELECT value FROM macro_series WHERE series = '{name}' ORDER BY period"))


@pytest.mark.parametrize("code", [-999, 0, 1, 9999])
def test_placeholder_is_named_refused_where_used_and_can_be_declared(store, code):
    content = table(cpi=changed(INDEX, 14, code))
    store.load(content, columns=None)
    assert f"'cpi' is {code} in 2021-03" in store.warnings()
    with pytest.raises(WarehouseError, match=f"--missing {code}"):
        macro.check_series(store.con, "cpi", "month")
    store.load(content, columns=None, missing=float(code))
    assert (values(store).size, store.warnings()) == (39, "")


def test_placeholder_may_be_a_word_or_stand_for_a_price(read):
    assert read("year,cpi / 2020,n/v / 2021,n/v / 2022,3", missing="n/v") == {"cpi": {"2022": 3}}
    quotes = read("date,price / 2020,9999 / 2021,2", "period=date,price=price", missing="-1,9999")
    assert [row[-1] for row in quotes] == [None, 2]


def test_real_shocks_raise_no_alarm(store):
    store.load(
        table(
            devalued=INDEX / 2 * np.where(AFTER, 100 / (INDEX[25] / 2), 1),
            tripled=INDEX * np.where(AFTER, 3, 1),
            hyperinflation=np.exp(np.linspace(0.01, 1.5, 40).cumsum()),
            lockdown=changed(changed(INDEX, 20, 100), 21, 118),
            policy_rate=np.repeat([2, 1, 0.5, 0.25, 0], 8),
            balance=changed(2000 * np.sin(np.arange(40)), 7, -999),
        ),
        columns=None,
    )
    assert store.warnings() == ""
    assert macro.check_series(store.con, "hyperinflation", "month", "prices") == []


@pytest.mark.parametrize("factor", [100 / INDEX[25], 1e-3])
def test_change_of_base_within_a_file_is_named_and_linked(store, factor, caplog):
    content = table(cpi=INDEX * np.where(AFTER, factor, 1))
    store.load(content, columns=None)
    assert "in 2022-02, as if its base or unit changed" in store.warnings()
    with pytest.raises(WarehouseError, match="--link"):
        macro.check_series(store.con, "cpi", "month", "prices")
    assert macro.check_series(store.con, "cpi", "month") == caplog.messages[-1:]
    store.load(content, columns=None, link=True)
    assert values(store) == pytest.approx(INDEX, rel=3e-3)
    assert "assuming its usual growth" in store.warnings()


def test_linked_files_continue_the_first_and_fall_back_when_it_is_removed(store):
    store.load(table(cpi=INDEX[:25]), columns=None)
    store.load(table(22, cpi=INDEX[22:35] / 1.3), table(35, cpi=INDEX[35:] / 1.3), columns=None, link=True)
    assert (values(store), store.warnings()) == (pytest.approx(INDEX), "")
    registry.remove(store.con, "1-0.csv", 9)
    settle_series(store.con)
    assert values(store) == pytest.approx(INDEX[22:] / 1.3)


def test_lost_decimal_mark_is_named(store):
    store.load(table(cpi=changed(INDEX, 9, 10 * INDEX[9])), columns=None)
    assert "in 2020-10, between" in store.warnings()


@pytest.mark.parametrize(
    ("form", "given"), [("percent", 100 * np.expm1(RATES)), ("ratio", np.exp(RATES)), ("ratio", 100 * np.exp(RATES))]
)
def test_changes_are_told_from_an_index_and_chained_across_files(store, form, given):
    store.load(table(misread=given), columns=None)
    try:
        (said,) = macro.check_series(store.con, "misread", "month", "prices")
    except WarehouseError as error:
        said = str(error)
    assert f"--changes {form}" in said
    store.load(table(cpi=given[:30], fx=INDEX[:30] / 2), table(30, cpi=given[30:]), columns=None, changes=form)
    assert values(store) == pytest.approx([100, *INDEX / 1.2])
    assert values(store, "fx") == pytest.approx(INDEX[:30] / 2)


def test_changes_of_named_series_with_a_gap_or_a_wrong_form(read):
    assert read("year,a,b / 2021,10,10", changes="a=percent") == {
        "a": {"2020": 100, "2021": pytest.approx(110)},
        "b": {"2021": 10},
    }
    with pytest.raises(FileError, match="no change for 2020-02"):
        read("month,a / 2020-01,1 / 2020-03,1 / 2020-04,1", changes="percent")
    with pytest.raises(WarehouseError, match="percent or ratio"):
        read("", changes="yearly")


def test_stray_date_does_not_change_the_frequency(read):
    months = " / ".join(f"{month(n)}-01,{n}" for n in range(12))
    with pytest.raises(FileError, match=r"month, 2020-06-01 has two values.*--frequency day"):
        read(f"date,cpi / {months} / 2020-06-15,3")
    assert list(read(f"date,cpi / {months.replace('2020-06-01', '2020-06-28')}")["cpi"]) == list(map(month, range(12)))


def test_newest_value_after_a_gap_is_used_and_warnings_are_logged(tmp_path, caplog):
    write(tmp_path / "stickyprices.toml", "[costs]", "weights = { fx = 1 }", 'price_index = "cpi"')
    content = table(cpi=changed(INDEX, 38, ""), fx=INDEX, oil=changed(INDEX, 3, -999))
    sp.ingest(write(tmp_path / "a.csv", *content.split(" / ")), workspace=tmp_path)
    assert any("'oil' is -999" in each.message for each in caplog.records if each.levelno == logging.WARNING)
    series = series_of(tmp_path)
    assert series.history.inflation[-2:] == pytest.approx([RATES[-2:].mean()] * 2)
    assert "cpi is missing in 2023-03" in " ".join(series.notes)


def test_findings_of_one_kind_are_gathered_behind_the_warnings(store):
    store.load(" / ".join(["date,item,shop,price", *(f"{month(n)},a,s,{10 ** (n % 2)}" for n in range(20))]))
    store.load(table(a=changed(INDEX, 3, 0), b=changed(INDEX, 5, -99)), columns=None)
    (first, warning), (second, note) = gathered(findings(store.con)).rows()
    assert (first, second) == ("warning", "note")
    assert warning.endswith("Likewise 'b'.")
    assert "There are 18 more like this (2021-07, 2021-06, 2021-05, ..., 2020-02)" in note


def test_unusual_fall_of_a_price_index_is_a_warning_and_not_a_refusal(store):
    store.load(table(cpi=INDEX * np.where(AFTER, 0.9, 1)), columns=None)
    (warning,) = macro.check_series(store.con, "cpi", "month", "prices")
    assert "falls 10% in 2022-02" in warning


def percents(store):
    return 100 * (values(store)[1:] / values(store)[:-1] - 1)


def test_revised_change_leaves_the_others_and_a_real_fall_alone(store):
    given = [0.9, 1.1, 0.8, 1.2] * 5 + [-16, 0.5, 0.7]
    store.load(table(cpi=given), table(5, cpi=[2]), columns=None, changes="percent")
    assert percents(store) == pytest.approx(changed(given, 5, 2))


def test_gap_between_files_of_changes_is_named_until_it_is_filled(store):
    store.load(table(4, cpi=[1, 1]), table(cpi=[2, 2, 2]), columns=None, changes="percent")
    assert percents(store) == pytest.approx([2, 2, 2, 2, 1, 1])
    assert "no change for 1 period(s) from 2020-04" in store.warnings()
    store.load(table(3, cpi=[5]), columns=None, changes="percent")
    assert (percents(store), store.warnings()) == (pytest.approx([2, 2, 2, 5, 1, 1]), "")


def test_linked_values_follow_a_revision_of_the_old_base(store):
    store.load(table(cpi=INDEX[:25]), columns=None)
    store.load(table(24, cpi=INDEX[24:] / 1.3), columns=None, link=True)
    store.load(table(cpi=INDEX[:25] * 1.02), columns=None)
    assert values(store) == pytest.approx(INDEX * 1.02)
    store.load(table(39, cpi=INDEX[39:] / 1.3 * 1.01), columns=None, link=True)
    assert "If it is a revision" in store.warnings()


def test_link_takes_a_small_change_of_base_and_spares_a_devaluation(store):
    store.load(table(cpi=INDEX[:25] / 1.26, fx=INDEX[:25] / 10), columns=None)
    store.load(table(25, cpi=INDEX[25:] / 1.32, fx=INDEX[25:] * 0.15), columns=None, link=True)
    assert values(store) == pytest.approx(INDEX / 1.26, rel=3e-3)
    assert values(store, "fx")[25:] == pytest.approx(INDEX[25:] * 0.15)


def test_tenfold_rise_is_refused_only_in_prices_and_the_newest_value_may_be_a_slip(store):
    store.load(table(a=INDEX * np.where(AFTER, 10, 1), b=changed(INDEX, 39, INDEX[39] / 10)), columns=None)
    assert "its newest value. If that is a slip" in store.warnings()
    assert macro.check_series(store.con, "a", "month") == []
    with pytest.raises(WarehouseError, match="in 2022-02"):
        macro.check_series(store.con, "a", "month", "prices")


def test_stray_year_is_named(store):
    store.load(table(cpi=INDEX).replace("2023-04", "2032-04"), columns=None)
    assert "has a value for 2032-04" in store.warnings()


def test_fred_changes_on_a_year_before_are_not_chained(read):
    rows = '[{"date": "2020-01-01", "value": "2"}, {"date": "2020-02-01", "value": "3"}]'
    with pytest.raises(FileError, match=r"table_PC1.*units=lin"):
        read(f'{{"count": 2, "offset": 0, "units": "pc1", "observations": {rows}}}', changes="percent")


def test_high_yearly_ratios_are_chained_beside_mild_ones(read):
    found = read("year,a,b / 2020,120,101 / 2021,118,102 / 2022,117,101", changes="ratio")
    assert found["a"]["2021"] == pytest.approx(141.6)
