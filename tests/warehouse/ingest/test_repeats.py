import pytest

from stickyprices.warehouse import FileError
from stickyprices.warehouse.store import registry

ROLES = "period=date,item=item,outlet=shop,price=price"
HEADER = "date,item,shop,price / "
VISITS = HEADER + (
    "2024-01-20 1:00 p. m.,a,x,5 / 2024-01-03 09:00,a,x,1 / 2024-01-20 11:00,a,x,2 / 2024-01-10 09:00,a,x,2 / "
    "2024-02-05 09:00,a,x,7"
)


@pytest.mark.parametrize(
    ("rule", "prices", "reasons"),
    [
        ("first", [1, 7], ["repeat"] * 3),
        ("last", [5, 7], ["repeat"] * 3),
        ("mode", [2, 7], ["repeat"] * 3),
        ("mean", [2.5, 7], ["averaged"] * 3),
    ],
)
def test_each_rule_picks_by_time_and_not_by_row(store, rule, prices, reasons):
    store.load(VISITS, frequency="month", repeats=rule)
    assert (store.prices(), store.reasons()) == (prices, reasons)


def test_unit_value_and_cost_of_bundles_pool_across_files_and_a_day_is_revised(store):
    header, roles = "date,item,shop,price,n,sold,cost / ", f"{ROLES},per=n,quantity=sold,cost=cost"
    days = ["2024-01-05,a,x,4,2,30,2 / 2024-01-05,a,x,9,1,-1,9", "2024-01-06,a,x,99,1,1,99", "2024-01-06,a,x,3,,10,2"]
    for day in days:
        store.load(header + day, columns=roles, frequency="month")
    assert store.con.execute("SELECT price, cost FROM quotes").fetchall() == [(2.25, 1.25)]
    assert store.reasons() == ["averaged", "revised", "averaged"]
    registry.remove(store.con, "5-0.csv", 9)
    store.measure()
    assert store.prices() == [(2 * 30 + 99) / 31]


def test_file_of_each_day_under_one_name_adds_to_the_month(store):
    for day in ("2024-01-05,a,x,1", "2024-01-06,a,x,2"):
        store.load(HEADER + day, origin="inbox/today.csv", frequency="month", repeats="mean")
    assert store.prices() == [1.5]


def test_rows_that_differ_only_in_spaces_are_duplicates(store):
    store.load("date,item,shop,price,note / 2024-01,a,x,1,big tin / 2024-01,a ,x,1 ,big  tin\xa0 / 2024-02,a,x,1,")
    assert store.reasons() == ["duplicate"]


@pytest.mark.parametrize(
    ("rows", "remedy"),
    [
        ("tea,x,1,S,7 / 2024-01,tea,x,2,L,8 / 2024-02,tea,x,1,S,8 / 2024-02,tea,x,2,L,7", "differ in size"),
        ("tea,x,1,S,7 / 2024-01,tea,x,2,S,8 / 2024-02,tea,x,1,S,8 / 2024-02,tea,x,2,S,7", "aside. If .* --repeats"),
        ("5E+12,x,1,S,7 / 2024-01,5E+12,x,2,S,8 / 2024-02,5E+12,x,1,S,8 / 2024-02,5E+12,x,2,S,7", "spreadsheet"),
    ],
)
def test_file_whose_rows_all_conflict_is_refused_with_the_cause(store, rows, remedy):
    with pytest.raises(FileError, match=remedy):
        store.load(f"date,item,shop,price,size,qty / 2024-01,{rows}")


def test_logged_price_holds_until_the_next_row_the_limit_or_the_end_of_the_log(store):
    first = (
        "2024-01-01 18:00,a,x,2 / 2024-01-01 08:00,a,x,1 / 2024-01-01 08:00,b,x,5 / 2024-01-03,b,x, / 2024-01-02,c,x,8"
    )
    store.load(HEADER + first, carry_forward=True, carry_limit=4)
    assert store.prices() == [2, 2, 2, 5, 5, 8, 8]
    store.load(HEADER + "2024-01-05,a,x,3 / 2024-01-08,c,x,9", carry_forward=True, carry_limit=4)
    assert store.prices() == [2, 2, 2, 2, 3, 3, 3, 3, 5, 5, 8, 8, 8, 8, 8, 9]
    assert store.timing() == ("day", 7 + 1 + 4)
    registry.remove(store.con, "3-0.csv", 9)
    store.measure()
    assert store.timing() == ("day", 4)


def test_sparse_log_is_still_daily(store):
    store.load(HEADER + "2024-01-03,a,x,1 / 2024-01-17,a,x,2 / 2024-01-29,a,x,3", carry_forward=True)
    assert store.timing() == ("day", 26)


def test_log_is_recognised_and_a_panel_with_gaps_is_not(store):
    days = [1, 2, 5, 7, 8, 12, 15, 16, 20, 23, 27, 28]
    log = HEADER + " / ".join(f"2024-01-{day:02},a,x,{100 + day}" for day in days)
    store.load(log)
    assert "--carry-forward" in store.warnings()
    store.load(log, carry_forward=True)
    assert "--carry-forward" not in store.warnings()
    assert store.timing() == ("day", 27)
    store.load(HEADER + " / ".join(f"2024-01-{day:02},b,x,{1 + day // 9}" for day in days))
    assert "--carry-forward" not in store.warnings()


def test_damaged_codes_and_a_thousandfold_jump_are_named(store):
    store.load(HEADER + "2024-01,00123,Ｓ１,990 / 2024-01,5.01235E+12,x,1 / 2024-01,rice,x,990")
    store.load(HEADER + "2024-02,123,s 1,990", HEADER + "2024-02,rice,x,1.050")
    for sign in ("'00123' and '123'", "'s 1' and 'Ｓ１'", "spreadsheet, such as '5.01235E+12'", "from 990 to 1.05"):
        assert sign in store.warnings()


def test_any_code_marks_a_sale_but_words_for_no(store):
    codes = ["", "B", "no promo", "2x1", "0", "Regular", "-10%", "NA"]
    rows = " / ".join(f"2024-0{n},a,x,1,{code}" for n, code in enumerate(codes, 1))
    store.load(f"date,item,shop,price,deal / {rows}", columns=f"{ROLES},sale=deal")
    assert store.column("SELECT month(period) FROM quotes WHERE flag = 'S' ORDER BY 1") == [2, 4, 7]


def test_last_price_may_be_one_that_came_before(store):
    store.load(HEADER + "2024-01,a,x,1 / 2024-01,b,x,5 / 2024-01,a,x,2 / 2024-01,a,x,1 / 2024-01,b,x,5", repeats="last")
    assert (store.prices(), store.reasons()) == ([1, 5], ["repeat", "repeat", "duplicate"])
