import gzip
import json
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pyreadstat
import pytest
import rdata

import stickyprices.pipelines as sp
from stickyprices.warehouse import FileError
from stickyprices.warehouse.reading import limits
from stickyprices.warehouse.reading.formats.frames import save_frame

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
        (json.dumps([dict.fromkeys(map(str, range(50_001)), 1)]), "50,000 columns"),
        ("$FL2" + "x" * 200, "not a sound SPSS file"),
        ("RDX3\nX\nxxxxxxxxxxxxxx", "not a sound R file"),
    ],
    ids=range(7),
)
def test_limits_and_damage_are_named(read, text, cause):
    with pytest.raises(FileError, match=cause):
        read(text, ROLES)


WRITERS = {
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
