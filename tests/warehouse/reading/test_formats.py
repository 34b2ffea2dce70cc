import gzip
import json
import lzma
import sqlite3
from contextlib import closing
from datetime import date

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest
import rdata

import stickyprices.pipelines as sp
from stickyprices.warehouse import FileError
from stickyprices.warehouse.ingest.file_tables import Input
from stickyprices.warehouse.ingest.loading import load
from stickyprices.warehouse.reading import limits
from stickyprices.warehouse.reading.formats.frames import save_frame
from stickyprices.warehouse.reading.options import ReadOptions

ROLES = "period=date,item=item,outlet=shop,price=price"
ROWS = [("2024-01", "007", "s", 2.5), ("2024-02", "007", "s", 2.75), ("2024-01", "b", "s", 1.0)]
FRAME = pd.DataFrame(ROWS, columns=["date", "item", "shop", "price"])
FOR_R = FRAME.astype(dict.fromkeys(["date", "item", "shop"], pd.StringDtype("python")))
RECORDS = FRAME.to_dict("records")
DATED = FRAME.assign(date=[date(2024, 1, 1), date(2024, 2, 1), date(2024, 1, 1)])
HISTORIES = [
    {"item": item, "images": [{"url": "u"}] * 3, "history": group[["date", "price"]].to_dict("records")}
    for item, group in FRAME.groupby("item")
]
JSON = {
    "lines": "\n".join(map(json.dumps, RECORDS)),
    "indented": json.dumps(RECORDS, indent=2),
    "wrapped": json.dumps({"count": 3, "result": {"rows": RECORDS}}),
    "nested": json.dumps({"shop": "s", "products": HISTORIES}),
    **{orient: FRAME.to_json(orient=orient) for orient in ("columns", "index", "split", "table")},
    "lists": json.dumps(FRAME.to_dict("list")),
    "rows": json.dumps([list(FRAME), *ROWS]),
    "row a line": "\n".join(map(json.dumps, [list(FRAME), *ROWS])),
}


@pytest.mark.parametrize("shape", JSON)
def test_json_in_each_shape(read, shape):
    assert read(gzip.compress(JSON[shape].encode()), ROLES) == ROWS


def test_json_fields_may_be_nested_or_come_late(read):
    lines = '{"date": "2024-01", "id": 5012345678901234567} / {"date": "2024-02", "id": 1, "price": {"amount": 2}}'
    assert read(lines, "period=date,item=id,price=price.amount") == [
        ("2024-01", "5012345678901234567", "", None),
        ("2024-02", "1", "", 2),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"a":' * 40 + "1" + "}" * 40, "nested past the limit"),
        ("[" * 100_000, "nested past the limit"),
        ('{"a": 1} / {"a": 2} / {"a":', "line 3: not sound JSON"),
        ('{"a": 1} / {"a": 2} / ' + " " * 2**22, "limit of 4 MiB"),
        (json.dumps({"a": "x" * (2**22 + 1)}), "limit of 4 MiB"),
        (json.dumps({"a": [1] * 2**21}) + ' / {"a": 1}', "limit of 4 MiB"),
        ("date,item,shop,price / " + "2024,a,b,1 / " * 200 + "2024,a,b," + "1" * 2**22 + " / 2024,a,b,1", "4 MiB"),
        ('["date"] / [1] / {"a": 1}', "row 3: not a list"),
        ("SQLite format 3\0" + "x" * 200, "not a sound SQLite file"),
        ('{"id": ["t"], "size": [3], "value": [1], "dimension": {"t": {"category": {"index": ["2020"]}}}}', "differ"),
        (json.dumps([dict.fromkeys(map(str, range(50_001)), 1)]), "50,000 columns"),
        ("$FL2" + "x" * 200, "not a sound SPSS file"),
        ("RDX3\nX\nxxxxxxxxxxxxxx", "not a sound R file"),
    ],
    ids=range(13),
)
def test_limits_and_damage_are_named(read, text, cause):
    with pytest.raises(FileError, match=cause):
        read(text, ROLES)


def write_sqlite(path):
    with closing(sqlite3.connect(path)) as con:
        FRAME.to_sql("my prices", con, index=False)
        con.execute(
            "CREATE VIEW endless AS WITH RECURSIVE n(i) AS (VALUES (1) UNION SELECT i + 1 FROM n) SELECT * FROM n"
        )


def write_duckdb(path):
    with duckdb.connect(path) as con:
        con.from_df(DATED).create("prices")


WRITERS = {
    "sqlite": write_sqlite,
    "duckdb": write_duckdb,
    "spss months": lambda path: pyreadstat.write_sav(DATED, path, variable_format={"date": "MOYR8"}),
    "sas months": lambda path: pyreadstat.write_xport(DATED, path, variable_format={"date": "YYMMN6."}),
    "spss": lambda path: pyreadstat.write_sav(DATED, path),
    "compressed spss": lambda path: pyreadstat.write_sav(FRAME, path, compress=True),
    "sas transport": lambda path: pyreadstat.write_xport(DATED, path),
    "rds": lambda path: rdata.write_rds(path, FOR_R.astype({"item": "category"}), compression="xz"),
    "rda": lambda path: rdata.write_rda(path, {"n": np.arange(3), "q": FOR_R}, compression="bzip2"),
    "polars": lambda path: save_frame(pl.from_pandas(DATED).lazy(), path.parent).rename(path),
    "pandas": lambda path: save_frame(FRAME.astype({"date": "period[M]"}).set_index("date"), path.parent).rename(path),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_statistical_formats(read, tmp_path, kind):
    WRITERS[kind](tmp_path / "file")
    assert read((tmp_path / "file").read_bytes(), ROLES) == ROWS


def test_size_limits_hold_for_json_and_r(read, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "JSON_BYTES", 100)
    monkeypatch.setattr(limits, "IN_MEMORY_BYTES", 100)
    rdata.write_rds(tmp_path / "file", FOR_R)
    for content in (JSON["indented"], (tmp_path / "file").read_bytes()):
        with pytest.raises(FileError, match=r"over the .*limit"):
            read(content, ROLES)


def r_vector(kind, *values):
    """A vector in R's text format, with `kind` its flags."""
    return [kind, len(values), *values]


def r_text(*words):
    return r_vector(16, *(f"262153\n{len(word)}\n{word}" for word in words))


def r_attributes(**values):
    tagged = ([1026, 1, f"262153\n{len(name)}\n{name.replace('_', '.')}", *value] for name, value in values.items())
    return [*(part for entry in tagged for part in entry), 254]


def r_file(version, *parts):
    return "\n".join(map(str, ["A", version, 262400, 131840, *([5, "UTF-8"] if version == 3 else []), *parts]))


@pytest.mark.parametrize(
    "when",
    [
        [*r_vector(782, 19723, 19754), *r_attributes(**{"class": r_text("Date")})],
        [
            *r_vector(782, 1704063600, 1706742000),
            *r_attributes(**{"class": r_text("POSIXct", "POSIXt")}, tzone=r_text("Europe/Warsaw")),
        ],
    ],
    ids=["Date", "POSIXct"],
)
def test_r_dates_in_a_tibble(read, when):
    classes = {"class": r_text("tbl_df", "tbl", "data.frame")}
    about = r_attributes(names=r_text("date", "price"), row_names=r_vector(13, "NA", -2), **classes)
    found = read(r_file(2, 787, 2, *when, *r_vector(14, 2.5, 3), *about), "period=date,price=price")
    assert found == [("2024-01", "price", "", 2.5), ("2024-02", "price", "", 3)]


def test_r_sequence_is_not_expanded_past_the_limit(read):
    kind = [2, 1, "262153\n14\ncompact_intseq", 2, 1, "262153\n4\nbase", 2, *r_vector(13, 13), 254]
    with pytest.raises(FileError, match="unpacks past the limit"):
        read(r_file(3, 238, *kind, *r_vector(14, 20_000_000, 1, 1), 254), ROLES)


def test_stata_keeps_codes_with_one_label_apart_and_counts_52_weeks(read, tmp_path):
    weeks = pd.to_datetime(["2020-12-23", "2021-01-01", "2021-01-08"])
    frame = pd.DataFrame({"date": weeks, "item": [1, 2, 3], "price": 1.5})
    labels = {"item": {1: "Tea", 2: "Tea", 3: "Jam"}}
    frame.to_stata(tmp_path / "file", convert_dates={"date": "tw"}, value_labels=labels)
    found = read((tmp_path / "file").read_bytes(), "period=date,item=item,price=price")
    assert [row[:2] for row in found] == [("2020-12-21", "Tea (1)"), ("2020-12-28", "Tea (2)"), ("2021-01-04", "Jam")]


@pytest.mark.parametrize(
    ("codec", "names"),
    [
        ("gbk", ["大米", "鸡蛋", "猪肉", "北京超市"]),
        ("big5", ["白米", "雞蛋", "豬肉", "台北超市"]),
        ("cp932", ["食パン", "牛乳", "りんご", "東京店"]),
        ("euc_jp", ["食パン", "牛乳", "りんご", "東京店"]),
        ("cp949", ["쌀", "달걀", "돼지고기", "서울마트"]),
    ],
)
def test_east_asian_code_pages(read, codec, names):
    text = "\n".join(["date,item,shop,price", *(f"2024-01,{name},x,1" for name in names)])
    assert [row[1] for row in read(text.encode(codec), ROLES)] == names


def test_ingest_takes_frames_and_knows_one_that_it_has(tmp_path):
    loaded = sp.ingest([FRAME, pl.from_pandas(FRAME.tail(1)), FRAME.copy()], workspace=tmp_path, columns="auto")
    assert loaded.files["status"].to_list() == ["loaded", "loaded", "unchanged"]
    assert f"was read with --columns {ROLES}" in " ".join(loaded.findings["message"])


def test_first_of_a_list_of_lists_is_kept_when_there_is_no_header(read):
    assert read("[[2020, 1, 1], [2021, 2, 2]]", "period=1,value=3", header_row=0) == {"3": {"2020": 1, "2021": 2}}


def test_table_of_a_database_is_chosen_by_name(read, tmp_path):
    write_sqlite(tmp_path / "file")
    with pytest.raises(FileError, match=r"no table 'endless'\. Its tables are: my prices"):
        read((tmp_path / "file").read_bytes(), ROLES, sheet="endless")


CUBE = {
    "geo": {"category": {"index": {"B": 1, "A": 0}}},
    "Tid": {"category": {"index": ["0", "1"], "label": {"0": "2024K1", "1": "2024K2"}}},
    "what": {"category": {"label": {"I": "Index"}}},
}
SHAPE = {"id": list(CUBE), "size": [2, 2, 1]}
TWO = {"A.I": {"2024Q1": 1, "2024Q2": 2}, "B.I": {"2024Q2": 4}}
CELLS = [("A", "2024Q1", 1), ("A", "2024Q2", 2), ("B", "2024Q1", None), ("B", "2024Q2", 4)]
SDMX = {
    "series": [{"id": "GEO", "values": [{"id": "A"}, {"id": "B"}]}, {"id": "WHAT", "values": [{"id": "I"}]}],
    "observation": [{"id": "TIME_PERIOD", "values": [{"value": "2024-Q1"}, {"value": "2024-Q2"}]}],
}
SERVICES = {
    "JSON-stat": {**SHAPE, "dimension": CUBE, "value": [1, 2, None, 4]},
    "JSON-stat 1, sparse": {"data": {"dimension": CUBE | SHAPE, "value": {"3": 4, "0": 1, "1": 2}}},
    "World Bank": [
        {"page": 1, "pages": 1, "total": 4},
        [{"indicator": {"id": "I"}, "country": {"id": geo}, "date": day, "value": value} for geo, day, value in CELLS],
    ],
    "DBnomics": {
        "series": {
            "docs": [{"series_code": f"{geo}.I", "period": [day], "value": [v or "NA"]} for geo, day, v in CELLS]
        }
    },
    "SDMX": {
        "dataSets": [{"series": {"0:0": {"observations": {"0": [1], "1": [2]}}, "1:0": {"observations": {"1": [4]}}}}],
        "structure": {"dimensions": SDMX},
    },
}


@pytest.mark.parametrize("service", SERVICES)
def test_json_of_data_services(read, service):
    assert read(json.dumps(SERVICES[service])) == TWO


def test_one_page_of_freds_reply_says_that_there_are_more(store):
    values = [{"date": "2020-01-01", "value": "."}, {"date": "2020-04-01", "value": "2.5"}]
    store.load(json.dumps({"count": 9, "offset": 0, "observations": values}), columns=None)
    assert store.con.execute("SELECT series, value FROM macro_series").fetchall() == [("1-0", 2.5)]
    assert "2 of 9 entries" in store.warnings()


def r_frame(**columns):
    classes = {"class": r_text("data.frame")}
    about = r_attributes(names=r_text(*columns), row_names=r_vector(13, "NA", -2), **classes)
    return [787, len(columns), *(part for column in columns.values() for part in column), *about]


def r_classed(name, *values, **attributes):
    return [*r_vector(782, *values), *r_attributes(**{"class": r_text(name)}, **attributes)]


def test_r_local_midnights_and_ts_columns(store):
    frame = r_frame(
        date=r_classed("POSIXct", 1709247600, 1711922400), cpi=r_classed("ts", 5, 6, tsp=r_vector(14, 1, 1.0833, 12))
    )
    store.load(r_file(2, *frame), columns=None)
    assert store.column("SELECT period || ' ' || value FROM macro_series ORDER BY 1") == [
        "2024-03-01 5.0",
        "2024-04-01 6.0",
    ]
    assert "has no time zone" in store.warnings()


def test_r_labels_and_missing_codes_of_haven(store):
    def labels(**codes):
        return [*r_vector(526, *codes.values()), *r_attributes(names=r_text(*codes))]

    frame = r_frame(
        date=r_classed("Date", 19723, 19754),
        item=r_classed("haven_labelled", 7, 7, labels=labels(Tea=7)),
        price=r_classed("haven_labelled", 2.5, 9999, **{"na_values": r_vector(14, 9999)}),
        sale=r_classed("haven_labelled", 1, 0, labels=labels(Tavaline=0, Soodus=1)),
    )
    store.load(
        r_file(2, *frame).replace("na.values", "na_values"), columns="period=date,item=item,price=price,sale=sale"
    )
    assert store.con.execute("SELECT item, price, flag FROM quotes").fetchall() == [("Tea", 2.5, "S")]
    assert store.column("SELECT (reason, flag) FROM rejected_quotes") == [("missing price", None)]


def test_r_tables_are_found_beside_objects_that_cannot_be_converted(read):
    broken, series = r_classed("factor", 1), r_classed("ts", 5, 6, tsp=r_vector(14, 2020.75, 2021, 4))
    content = r_file(2, 531, 2, *broken, *series, *r_attributes(names=r_text("model", "cpi")))
    assert read(content) == {"cpi": {"2020Q4": 5, "2021Q1": 6}}
    with pytest.raises(FileError, match="nested past the limit"):
        read(r_file(2, *[19, 1] * 40, *series))


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress])
def test_r_file_is_refused_by_the_size_that_its_packing_declares(read, monkeypatch, pack):
    monkeypatch.setattr(limits, "IN_MEMORY_BYTES", 5 * limits.MIB)
    monkeypatch.setattr(limits, "EXPANSION_ALLOWANCE", 1)  # which the first chunk would pass, with another message
    with pytest.raises(FileError, match="limit for R files"):
        read(pack(b"RDX3\nX\n" + bytes(6 * limits.MIB)), ROLES)


@pytest.mark.parametrize("version", [114, 117])
def test_old_stata_files_take_an_encoding(read, tmp_path, version):
    def as_bytes(text):
        return text.encode("cp1250").decode("latin-1")

    frame = pd.DataFrame({"date": ["2024"], "item": [1], "shop": [as_bytes("Łódź")], "price": 1.5})
    frame.to_stata(tmp_path / "file", version=version, value_labels={"item": {1: as_bytes("masło")}})
    assert read((tmp_path / "file").read_bytes(), ROLES, encoding="cp1250") == [("2024", "masło", "Łódź", 1.5)]


def test_parquet_keeps_the_limits_on_size_and_nesting(read, tmp_path):
    nested = json.loads('{"a":' * 40 + "1" + "}" * 40)
    repeated = pa.DictionaryArray.from_arrays([0] * 20_000, ["x" * 100_000])
    for column, cause in (([nested], "nested past the limit"), (repeated, "unpacks past the limit")):
        pyarrow.parquet.write_table(pa.table({"item": column}), tmp_path / "file", store_schema=False)
        with pytest.raises(FileError, match=cause):
            read((tmp_path / "file").read_bytes(), ROLES)


def test_rows_that_are_still_in_a_databases_log_are_loaded(store, tmp_path):
    entry = Input(tmp_path / "live.db", ReadOptions.of(ROLES))
    with closing(sqlite3.connect(entry.path, isolation_level=None)) as con:
        con.executescript("PRAGMA journal_mode = wal; CREATE TABLE quotes (date, item, shop, price)")
        for run, row in enumerate(ROWS[:2]):
            con.execute("INSERT INTO quotes VALUES (?, ?, ?, ?)", row)
            load(store.con, [entry], run, tmp_path)
    store.measure()
    assert store.prices() == [2.5, 2.75]
