"""Periods in other languages and codes, wide tables, and columns that come from a path or name a unit."""

import pytest

from stickyprices.warehouse import FileError
from stickyprices.warehouse.ingest.file_tables import Input
from stickyprices.warehouse.ingest.loading import load
from stickyprices.warehouse.reading.options import ReadOptions
from stickyprices.warehouse.reading.paths import FILE, FILE_PERIOD, file_columns
from support import write

ROLES = "period=date,item=item,outlet=shop,price=price"
CROATIAN = "siječanj veljača ožujak travanj svibanj lipanj srpanj kolovoz rujan listopad studeni prosinac"


def notes(store):
    return " ".join(store.column("SELECT message FROM findings"))


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("Maret 2020;Mei 2020;Agustus 2020", "2020-03 2020-05 2020-08"),
        ("rujan 2020;listopad 2020", "2020-09 2020-10"),
        ("listopad 2020;grudzień 2020", "2020-11 2020-12"),
        ("1 января 2020 г.;2 января 2020 г.;3 января 2020 г.", "2020-01-01 2020-01-02 2020-01-03"),
        ("2020 Ocak;Şubat;Mart;Nisan", "2020-01 2020-02 2020-03 2020-04"),
        ("2024K4;2025K1", "2024Q4 2025Q1"),
        ("2023JJ00;2024KW01;2024MM02", "2023 2024Q1 2024-02"),
        ("2024 KW 04;2024 KW 05", "2024-01-22 2024-01-29"),
        ("2023.09;2023.1;2023.11", "2023-09 2023-10 2023-11"),
    ],
)
def test_periods_that_their_column_explains(read, written, meant):
    rows = " / ".join(f"{period};{n}" for n, period in enumerate(written.split(";")))
    assert list(read(f"date;cpi / {rows}")["cpi"]) == meant.split()


def test_year_grid_in_another_language(read):
    found = read(f"Godina,{CROATIAN.replace(' ', ',')} / 2020,{','.join(map(str, range(1, 13)))}")["table"]
    assert found == {f"2020-{n:02}": n for n in range(1, 13)}


@pytest.mark.parametrize("codes", [(11452, 11501), (2352, 2401)])
def test_retailers_weeks_run_on_over_the_year(store, codes):
    store.load(" / ".join(["date,item,shop,price", *(f"{code},a,s,1" for code in codes)]), frequency="week")
    assert store.timing() == ("week", 1)
    assert "a year and a week" in notes(store)


@pytest.mark.parametrize("days", [(1, 15, 29), (1, 16, 31)])
def test_fortnights_are_named(store, days):
    store.load(" / ".join(["date,item,shop,price", *(f"2024-01-{day:02},a,s,1" for day in days), "2024-02-14,a,s,1"]))
    assert "once a fortnight" in store.warnings()
    store.measure(bridge_gaps=2)
    assert store.timing() == ("week", 3)
    assert "fortnight" not in store.warnings()


@pytest.mark.parametrize("columns", ["item=name", "series=name"])
def test_wide_table_names_the_columns_that_it_loses(store, columns):
    store.load("name,remark,2020-01,2020-2x,2020-03 / a,new,1,2,3", columns=columns, wide=True)
    assert "1 column(s) of numbers were not loaded, as their headings are no periods: 2020-2x." in store.warnings()
    assert "were not read: remark." in notes(store)


@pytest.mark.parametrize(
    ("text", "series"),
    [
        (
            "FREQ,Frequency,Series,1699,1700,2020-01 / A,Annual,A:XA:628,1,2, / M,Monthly,M:XA:628,,,3",
            {"A.XA.628": {"1699": 1, "1700": 2}, "M.XA.628": {"2020-01": 3}},
        ),
        ("FREQ,REF_AREA,DECIMALS,TITLE,TIME_PERIOD,OBS_VALUE / M,XA,6,Prices,2020-01,3", {"M.XA": {"2020-01": 3}}),
        (
            "FREQ:Frequency,REF_AREA:Area,TIME_PERIOD:Period,OBS_VALUE:Value / M: Monthly,XA: Aland,2020-01,3",
            {"M.XA": {"2020-01": 3}},
        ),
        (
            "Prices;;; / ;;Index;Change / ;;2020=100;in (%) / 2023;Januar;101,5;+1,5 / 2023;Februar;102,5;... / ____",
            {"Index": {"2023-01": 101.5, "2023-02": 102.5}, "Change": {"2023-01": 1.5}},
        ),
        (
            "statistics_code;time;1_variable_attribute_code;2_variable_attribute_code;value;value_unit;"
            "value_variable_code / 1;2023;MONAT02;DG;101,5;2020=100;PREIS1 / 1;2023;MONAT02;DG;1,5;%;PREIS1",
            {"PREIS1.DG.2020=100": {"2023-02": 101.5}, "PREIS1.DG.%": {"2023-02": 1.5}},
        ),
    ],
    ids=["BIS wide", "BIS reply", "BIS flat", "Destatis table", "Destatis flat"],
)
def test_tables_of_the_bis_and_destatis(read, text, series):
    assert read(text) == series


@pytest.mark.parametrize(
    ("place", "shop", "day"),
    [
        ("north-20240304.json.gz", "north", "20240304"),
        ("north/2024/03/04.csv", "north", "2024-03-04"),
        ("2024-03/store_12.csv", "store_12", "2024-03"),
        ("north/milk 2024-03-04T0930.csv", "north/milk", "2024-03-04"),
        ("north_march_2024.csv", "north", "march-2024"),
        ("2024-03-04.csv", "drop", "2024-03-04"),
        ("store-2001-2024-01.csv", "store-2001", "2024-01"),
        ("11/2024-01.csv", "11", "2024-01"),
        ("north/prices-2024-01.csv", "north", "2024-01"),
        ("north/2024/3/8.csv", "north", "2024-3-8"),
        ("north-2024-8.csv", "north", "2024-8"),
    ],
)
def test_path_gives_a_date_and_a_name_without_it(tmp_path, place, shop, day):
    path = tmp_path / "drop" / place
    assert file_columns(path, tmp_path / "drop", path.name) == {FILE: shop, FILE_PERIOD: day}


@pytest.mark.parametrize(
    ("place", "columns"),
    [
        ("{shop}-2024-0{month}.csv", "period=@file,item=file,outlet=@file,price=price"),
        ("shop={shop}/date=2024-0{month}/part.csv", "period=date,item=file,outlet=shop,price=price"),
        ("shop={shop}/date=2024-0{month}/part.csv", "auto"),
    ],
)
def test_files_with_the_same_bytes_differ_by_their_paths(store, tmp_path, place, columns):
    paths = [write(tmp_path / place.format(shop=s, month=m), "file,price", "a,1.5", "b,2") for s in "xy" for m in "12"]
    inputs = [Input(path, ReadOptions.of(columns)) for path in paths]
    assert {each.status for each in load(store.con, inputs, 1, tmp_path)} == {"loaded"}
    assert {each.status for each in load(store.con, inputs, 2, tmp_path)} == {"unchanged"}
    store.measure()
    assert store.timing() == ("month", 4)
    assert set(store.column("SELECT outlet FROM quotes")) == {"x", "y"}


@pytest.mark.parametrize(
    ("column", "cells", "role"),
    [("currency", "LVL,EUR,€", ""), ("money", "LVL,EUR,eur", ",currency=money"), ("u", "piece,KG,1000 g", ",unit=u")],
)
def test_no_pair_crosses_a_change_of_currency_or_unit_between_files(store, column, cells, role):
    for n, cell in enumerate(cells.split(","), 1):
        store.load(f"date,item,shop,price,{column} / 2020-0{n},a,s,{n},{cell}", columns=ROLES + role)
    assert store.column("SELECT price FROM price_changes") == [3]
    assert "2020-02: 1 series changed currency or unit" in notes(store)


def test_currency_in_the_price_parts_carried_prices_too(store):
    store.load(
        "date,item,shop,price / 2020-01,a,s,2.5 LVL / 2020-03,a,s,€4.0 / 2020-04,a,s,4.5 EUR", carry_forward=True
    )
    assert store.column("SELECT price FROM price_changes ORDER BY period") == [2.5, 4.5]


def test_pack_sizes_warn_until_they_are_named_and_then_give_unit_prices(store):
    rows = (f"2020-0{n},a,s,2,{size}" for n, size in enumerate(["500 g", "0.4kg", "2 x 200g", "1 l"], 1))
    content = " / ".join(["date,item,shop,price,size", *rows])
    store.load(content)
    assert "from '500 g' to '0.4kg'" in store.warnings()
    store.load(content, columns=f"{ROLES},per=size")
    assert (store.prices(), store.timing()[1], store.warnings()) == ([4, 5, 5, 2], 2, "")


def test_currency_with_no_cents_settles_the_mark(read):
    assert read("date,price / 2020-01,Rp 9.500", "period=date,price=price")[0][-1] == 9500


@pytest.mark.parametrize("codes", ["Tidak,Tidak,Ya", "Tavaline,Tavaline,Soodus", "1x,1x,Ja"])
def test_word_for_no_in_any_language_is_no_sale(store, codes):
    rows = (f"2020-0{n},a,s,1,{code}" for n, code in enumerate(codes.split(","), 1))
    store.load(" / ".join(["date,item,shop,price,flag", *rows]), columns=f"{ROLES},sale=flag")
    assert store.column("SELECT flag FROM quotes ORDER BY period") == [None, None, "S"]


def test_weights_and_categories_under_any_headings(store):
    store.load("Class,Group,Share / Rice,Food,0.2 / Total,,1", columns="item=Class,weight=Share,category=Group")
    store.load("Code,Group / Tea,Drink", columns="item=Code,category=Group")
    assert store.con.execute("SELECT item, weight FROM item_weights").fetchall() == [("Rice", 0.2)]
    assert store.column("SELECT category FROM store.label_rows") == ["Drink"]
    with pytest.raises(FileError, match="no column 'Weight'"):
        store.load("Class,Share / Rice,0.2", columns="item=Class,weight=Weight")


def test_auto_reads_files_with_one_header_one_way_now_and_later(store):
    def feed(months, packs):
        rows = (f"2020-0{m},{s},{g},{u},{p}" for m in months for s in "ns" for g, u, p in packs)
        return " / ".join(["date,market,commodity,unit,price", *rows])

    few = [("rice", "KG", 4), ("oil", "L", 9)]
    store.load(feed("12", few), feed("34", [*few, ("rice", "50 KG", 180)]), columns="auto")
    store.load(feed("56", few), columns="auto")
    assert store.timing() == ("month", 4 * 5 + 2)


def test_auto_does_not_take_an_index_for_quotes(read):
    rows = " / ".join(f"{year},{group},2018=100,{year - 1918}.5" for year in (2018, 2019) for group in ("Food", "Rent"))
    assert read(f"Year,Commodity Group,UNIT,VALUE / {rows}", "auto")["Rent"] == {"2018": 100.5, "2019": 101.5}
