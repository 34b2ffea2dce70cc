import gzip
import io
import lzma
import re
import shlex
import zipfile
from datetime import date

import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stickyprices.pipelines as sp
from stickyprices.warehouse import FileError
from stickyprices.warehouse.reading.dates import Dated, parse_period
from stickyprices.warehouse.reading.numbers import to_numbers
from support import COLUMNS, load, panel, rows, write

QUOTES = pl.DataFrame(
    {
        "month": ["2020-11", "2020-12", "2021-01"] * 2,
        "item": ["007"] * 3 + ["7"] * 3,
        "shop": ["Café Noël"] * 3 + ["Marché"] * 3,
        "price": [1234.5, 1299.99, 1299.99, 2.0, 2.25, 1.99],
    }
)
CSV = QUOTES.write_csv()
EXPECTED = sorted((date.fromisoformat(f"{m}-01"), *rest) for m, *rest in QUOTES.rows())


def saved(save):
    buffer = io.BytesIO()
    save(buffer)
    return buffer.getvalue()


def zipped(members):
    def save(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return saved(save)


def respelled(column, spell, **options):
    return QUOTES.with_columns(pl.Series(column, map(spell, QUOTES[column]))).write_csv(**options).encode()


def dated(pattern):
    return respelled("month", lambda m: date.fromisoformat(f"{m}-01").strftime(pattern))


DAYS = QUOTES.with_columns(pl.col("month").str.to_date("%Y-%m"))
FORMS = {
    "bom": lambda: CSV.encode("utf-8-sig"),
    "utf-16": lambda: CSV.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": lambda: CSV.encode("utf-16-be"),
    "windows": lambda: CSV.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda: CSV.replace("\n", "\r").encode(),
    "decimal comma": lambda: QUOTES.write_csv(separator=";", decimal_comma=True).encode(),
    "pounds": lambda: respelled("price", "£{:,.2f}".format),
    "euros": lambda: respelled("price", lambda p: f"{p:_.2f} €".replace(".", ",").replace("_", "."), separator=";"),
    "header": lambda: CSV.replace("month,item,shop,price", " MONTH , Ítem,Shop ,PRICE").encode(),
    "title and notes": lambda: ("Survey of prices\n\n" + CSV.replace("\n", "\n\n", 2) + "\nSource: us\n").encode(),
    "month names": lambda: dated("%b-%y"),
    "day first": lambda: dated("%d/%m/%Y"),
    "month first": lambda: dated("%m/%d/%Y 00:00"),
    "gz": lambda: gzip.compress(CSV.encode()),
    "xz": lambda: lzma.compress(CSV.encode()),
    "zip": lambda: zipped({"README.txt": "About these data", "../up/q.csv": CSV, "__MACOSX/._q.csv": "x"}),
    "xlsx": lambda: saved(DAYS.write_excel),
    "xlsx in zip": lambda: zipped({"q.xlsx": saved(lambda b: QUOTES.write_excel(b, position="B4"))}),
    "parquet": lambda: saved(DAYS.write_parquet),
    "parquet float32": lambda: saved(DAYS.cast({"price": pl.Float32}).write_parquet),
    "pandas periods": lambda: saved(QUOTES.to_pandas().astype({"month": pd.PeriodDtype("M")}).to_parquet),
    "stata": lambda: saved(lambda b: DAYS.to_pandas().to_stata(b, convert_dates={"month": "tm"}, version=118)),
    "old stata": lambda: saved(lambda b: QUOTES.to_pandas().to_stata(b, version=114)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file_whatever_its_name(store, form):
    store.load(FORMS[form](), columns=COLUMNS, suffix=".txt")
    assert store.con.execute("SELECT period, item, outlet, price FROM quotes ORDER BY ALL").fetchall() == EXPECTED


def test_wide_table_and_split_dates_read_as_the_long_one(tmp_path):
    load(tmp_path / "wide", QUOTES.pivot("month", values="price"), columns="item=item,outlet=shop", wide=True)
    split = DAYS.with_columns(year=pl.col("month").dt.year(), month=pl.col("month").dt.month())
    load(tmp_path / "split", split, columns=COLUMNS.replace("=month", "=month+year"))
    for name in ("wide", "split"):
        assert rows(tmp_path / name, "SELECT period, item, outlet, price FROM quotes ORDER BY ALL") == EXPECTED


def test_cents_after_many_whole_numbers_are_kept(tmp_path):
    lines = [f"2020-01,{n},x,2" for n in range(40_000)]
    file = write(tmp_path / "q.csv", "month,item,shop,price", *lines, "2020-02,0,x,1.99")
    sp.ingest(file, workspace=tmp_path, columns=COLUMNS)
    assert rows(tmp_path, "SELECT price FROM price_changes") == [(1.99,)]


@pytest.mark.parametrize(
    ("periods", "frequency"),
    [
        (["2020-02-28", "2020-02-29", "2020-03-01"], "day"),
        (["2020-W52", "2020-W53", "2021-W01"], "week"),
        (["2020-12-24", "2020-12-31", "2021-01-07"], "week"),
        (["2020-01-31", "2020-02-29", "2020-03-31"], "month"),
        (["2020 Q3", "2020 Q4", "2021 Q1"], "quarter"),
        (["2019", "2020", "2021"], "year"),
    ],
)
def test_frequency_is_read_from_the_dates(tmp_path, periods, frequency):
    load(tmp_path, QUOTES.head(3).with_columns(month=pl.Series(periods)))
    assert sp.status(workspace=tmp_path).summary.select("frequency", "pairs").row(0) == (frequency, 2)


@given(
    st.dates(date(1950, 1, 1), date(2049, 12, 31)),
    st.sampled_from(["%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%d %b %y", "%B %d, %Y", "%d%b%Y", "%Y/%m/%dT10:30:00Z"]),
)
def test_any_day_reads_back(day, pattern):
    assert parse_period(day.strftime(pattern)) == Dated(day, "day")


@given(st.integers(1, 10**9), st.sampled_from(["", " ", "\xa0", "'", "."]), st.sampled_from(["{}", "{} zł", "R$ {}"]))
def test_any_amount_reads_back(cents, thousands, currency):
    text = currency.format(f"{cents / 100:_.2f}".replace(".", ",").replace("_", thousands))
    assert to_numbers(pl.Series([text]), "comma")[0] == cents / 100


@pytest.mark.parametrize(
    ("lines", "remedy", "option", "first"),
    [
        (["01/02/2020;a;x;1", "01/03/2020;a;x;2"], "--date-order", {"date_order": "mdy"}, (date(2020, 1, 2), 1)),
        (["2020-01;a;x;1.250", "2020-02;a;x;1.500"], "--decimal", {"decimal": "comma"}, (date(2020, 1, 1), 1250)),
    ],
)
def test_real_ambiguity_names_the_setting_that_resolves_it(tmp_path, lines, remedy, option, first):
    file = write(tmp_path / "q.csv", "month;item;shop;price", *lines)
    with pytest.raises(FileError, match=f"q.csv.*ambiguous.*{remedy}"):
        sp.ingest(file, workspace=tmp_path, columns=COLUMNS)
    sp.ingest(file, workspace=tmp_path, columns=COLUMNS, **option)
    assert rows(tmp_path, "SELECT period, price FROM quotes ORDER BY 1")[0] == first


def test_unknown_layout_suggests_columns_that_work(tmp_path):
    panel().rename({"month": "Fecha", "item": "SKU", "shop": "Store", "price": "cost"}).write_csv(tmp_path / "q.csv")
    with pytest.raises(FileError) as refusal:
        sp.ingest(tmp_path / "q.csv", workspace=tmp_path)
    (suggested,) = shlex.split(re.findall(r"--columns (\S+)", str(refusal.value))[0])
    sp.ingest(tmp_path / "q.csv", workspace=tmp_path, columns=suggested)
    assert rows(tmp_path, "SELECT count(*) FROM quotes") == [(panel().height,)]


BAD = {
    "is empty": lambda: b"",
    "no rows": lambda: b"month,item,shop,price\n",
    "web page": lambda: b"<!DOCTYPE html><p>Not found",
    "damaged": lambda: gzip.compress(CSV.encode())[:-12],
    "not a sound Parquet": lambda: saved(QUOTES.write_parquet)[:-20],
    "never closed": lambda: CSV.replace("Marché", '"Marché', 1).encode(),
    "Did you mean 'prices'": lambda: CSV.replace("price", "prices").encode(),
    "unpacks past the limit": lambda: gzip.compress(bytes(2**27)),
    "200 times its size": lambda: zipped({"q.csv": bytes(2**27)}),
    "nested past the limit": lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(CSV.encode())))),
    "limit of 10,000 files": lambda: zipped({f"{n}.csv": "" for n in range(10_001)}),
    "limit of 4 MiB": lambda: b"x" * 2**23,
}


@pytest.mark.parametrize("cause", BAD)
def test_bad_file_is_refused_with_its_name_and_cause(store, cause):
    with pytest.raises(FileError, match=f"1-0.csv.*{cause}"):
        store.load(BAD[cause](), columns=COLUMNS)


def test_archive_that_fails_part_way_loads_nothing(tmp_path):
    (tmp_path / "half.zip").write_bytes(zipped({"1.csv": CSV, "2.csv": BAD["never closed"]()}))
    panel().write_csv(tmp_path / "good.csv")
    loaded = sp.ingest([tmp_path / "half.zip", tmp_path / "good.csv"], workspace=tmp_path, columns=COLUMNS)
    assert loaded.files["status"].to_list() == ["quarantined", "loaded"]
    assert rows(tmp_path, "SELECT count(*) FROM quotes") == [(panel().height,)]


def test_total_rows_are_not_items(tmp_path):
    wide = write(tmp_path / "q.csv", "item,2020-01,2020-02", "a,1.5,2.5", "b,1,1", "Total,2.5,3.5")
    sp.ingest(wide, workspace=tmp_path, columns="item=item", wide=True)
    sp.ingest(write(tmp_path / "w.csv", "item,weight", "a,1", "b,2", "TOTAL,3"), workspace=tmp_path)
    assert rows(tmp_path, "SELECT item FROM quotes UNION SELECT item FROM item_weights ORDER BY 1") == [("a",), ("b",)]


def test_category_with_two_spellings_is_flagged(tmp_path):
    load(
        tmp_path, QUOTES.with_columns(kind=pl.Series(["Fuel"] * 3 + ["fuel."] * 3)), columns=f"{COLUMNS},category=kind"
    )
    assert "'Fuel' and 'fuel.'" in sp.status(workspace=tmp_path).findings["message"][0]
