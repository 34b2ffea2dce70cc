from datetime import date

import polars as pl
import pytest

import stickyprices.pipelines as sp
from support import real, rows

OPTIONS = {
    "ons_olive_oil.csv": {},
    "uk_light_bulbs.csv": {"columns": "period=quote_date,item=item_id,outlet=shop+region,price=price"},
    "pl_scanner.csv.gz": {"columns": "period=time,item=codeIN,outlet=retID,price=prices,category=category"},
    "us_orange_juice.csv.gz": {"columns": "period=week,item=brand,outlet=store,price=price"},
    "us_magazines.csv": {"columns": "period=year,item=magazine,price=price"},
    "ar_listings_2023-12.csv.xz": {"columns": "item=id", "wide": True},
}


@pytest.mark.parametrize(
    ("file", "sample", "counts", "sizes"),
    [
        ("ons_olive_oil.csv", "all", (13_067, 2_310, 1_187), (0.21016, 0.30922)),
        ("ons_olive_oil.csv", "comparable", (12_842, 2_205, 1_125), (0.20679, 0.31139)),
        ("ons_olive_oil.csv", "regular", (11_143, 1_481, 354), (0.11927, 0.18517)),
        ("uk_light_bulbs.csv", "all", (25_994, 1_031, 764), (0.23085, 0.29630)),
        ("pl_scanner.csv.gz", "all", (123_112, 33_811, 30_040), (0.11035, 0.11651)),
        ("us_orange_juice.csv.gz", "all", (102_696, 22_159, 24_522), (0.19526, 0.17974)),
        ("us_magazines.csv", "all", (1_221, 220, 0), (0.25127, None)),
        ("ar_listings_2023-12.csv.xz", "all", (398_220, 30_685, 15_558), (0.17537, 0.12556)),
    ],
)
def test_reference_statistics_and_every_row_accounted_for(tmp_path, file, sample, counts, sizes):
    loaded = sp.ingest(real(f"quotes/{file}"), workspace=tmp_path, **OPTIONS[file])
    stats = sp.stats(workspace=tmp_path, sample=sample)
    assert stats.select("pairs", "increases", "decreases").row(0) == counts
    assert stats.select(pl.col("size_up", "size_down").round(5)).row(0) == sizes
    both = "SELECT (SELECT count(*) FROM quotes) + (SELECT count(*) FROM rejected_quotes)"
    assert rows(tmp_path, both) == [(loaded.files["rows_read"][0],)]
    fitted = sp.calibrate(workspace=tmp_path, sample=sample).moments()["data_value"][0]
    assert fitted == pytest.approx(counts[1] / counts[0], rel=0.01)  # a fit leaves out the few outliers


def test_olive_oil_span_and_cpi_weights(tmp_path):
    sp.ingest([real("quotes/ons_olive_oil.csv"), real("weights")], workspace=tmp_path)
    span = sp.stats(workspace=tmp_path, start="2022-01", end="2022-10")
    assert span.select("increases", "decreases", "pairs").row(0) == (596, 93, 596 + 93 + 1521)
    weighted, plain = (sp.stats(workspace=tmp_path, weights=w)["freq_up"][0] for w in ("cpi", "none"))
    assert 0 < abs(weighted - plain) < 0.05
    assert sp.stats(workspace=tmp_path, by="category")["category"].null_count() == 0
    assert set(sp.status(workspace=tmp_path).files["status"]) == {"loaded"}


def test_every_macro_file_loads_and_agrees_with_its_twin(tmp_path):
    files = [path for path in sorted(real("macro").iterdir()) if not path.stem.endswith("_key")]  # a key has no dates
    assert set(sp.ingest(files, workspace=tmp_path).files["kind"]) == {"macro"}
    shipped, reshaped = sp.series(["D7BT", "uk_cpi_monthly.csv:cpi"], workspace=tmp_path).drop_nulls()[:, 1:]
    assert len(shipped) > 400
    assert (shipped - reshaped).abs().max() < 0.11
    monthly, quarterly = "fred_CPIAUCSL.csv:CPIAUCSL", "fred_qd.csv:CPIAUCSL"
    both = sp.series([monthly, quarterly], workspace=tmp_path).drop_nulls().filter(pl.col("period") < date(2010, 1, 1))
    assert both[monthly].to_list() == pytest.approx(both[quarterly].to_list(), rel=1e-3)


def test_published_counts_give_the_published_frequencies(tmp_path):
    sp.ingest(real("published"), workspace=tmp_path)
    total = pl.col("freq_up") + pl.col("freq_down")
    by_year = dict(sp.stats(workspace=tmp_path, by="year").select("year", total).rows())
    found = [sp.stats(workspace=tmp_path).select(total).item(), by_year[2019], by_year[2022]]
    assert found == pytest.approx([0.194, 0.185, 0.231], abs=5e-4)
    assert sp.stats(workspace=tmp_path, by="category").height >= 10
