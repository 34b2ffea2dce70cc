"""A reader with the exported files tries to work out what is hidden."""

from datetime import date

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from shortcuts import skip_drawing
from stickyprices.pipelines.workspace import Workspace
from stickyprices.reports.suppression.cells import Rule, to_hide
from stickyprices.warehouse.queries import editions
from stickyprices.warehouse.queries.overview import nothing_loaded
from stickyprices.warehouse.store import results
from stickyprices.warehouse.store.result_tables import TABLES
from stickyprices.warehouse.store.statements import fetch
from support import COLUMNS, load, month, panel, refresh, write

THIN, DAY = "2023-02", date(2023, 2, 1)
SETTINGS = f"""
[inbox]
columns = "{COLUMNS},category=kind"
[costs]
weights = {{ oil = 1 }}
estimate = false
seasonal = false
[events]
both = ["{THIN}", "2022-03"]
[asymmetry]
draws = 19
lags = 1
horizon = 1
[calibration]
from = "2021-01"
compare = []
by_category = true
draws = 20
[backtest]
models = ["ss"]
training = 33
[passthrough]
shocks = [0.1]
months = 1
[report]
"""


def exports(folder):
    """Each table, and under "text" all that was written."""
    page = sp.report(workspace=folder, export=["csv"])
    paths = list(max((folder / "reports/exports").iterdir()).iterdir())
    tables = {path.stem: pl.read_csv(path, try_parse_dates=path.stem != "by_period") for path in paths}
    return tables | {"text": "".join(path.read_text(encoding="utf-8") for path in [page, *paths])}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The exports of one refresh that left nothing out, with suppression off and on; and of one with it on.

    One month has two shops, category `rare` has two, and in `ruled` one has nearly every pair. Shop s5 opens after the
    first year, so the smallest safe months are outside the span that is fitted.
    """
    folder = tmp_path_factory.mktemp("secrets")
    write(folder / "stickyprices.toml", SETTINGS, "min_outlets = 1")
    when, item, shop = pl.col("month"), pl.col("item"), pl.col("shop")
    kinds = {"000": "rare", "001": "ruled", "002": "small", "003": "middle", "004": "middle"}
    quotes = panel(months=55, items=8, shops=6, gaps=0).with_columns(kind=item.replace_strict(kinds, default="large"))
    quotes = quotes.filter((item != "000") | (shop < "s2"), (item != "001") | (shop == "s0") | (when >= "2024-04"))
    # Four shops are replaced, so that only two have a pair in the thin month.
    quotes = quotes.filter((shop < "s5") | (when > "2020-12")).with_columns(
        shop=pl.when(when >= THIN, shop >= "s2").then(shop + "new").otherwise(shop),
        price=pl.when(item == "007", when >= "2020-06").then(pl.col("price") * 3).otherwise("price"),
        item=item.replace("007", "SECRET-ITEM"),
    )
    oil = np.exp(np.random.default_rng(0).normal(0.005, 0.02, 55).cumsum())
    write(folder / "inbox/oil.csv", "date,oil", *(f"{month(t)},{level}" for t, level in enumerate(oil)))
    write(folder / "inbox/bad.csv", "SECRET-CELL,b", "x,y")
    quotes.write_csv(folder / "inbox/quotes.csv")
    found = {}
    with pytest.MonkeyPatch.context() as patch:
        skip_drawing(patch)
        refresh(folder)
        found[1] = exports(folder)
        write(folder / "stickyprices.toml", SETTINGS)
        found[3] = exports(folder)
        refresh(folder)
        found["refitted"] = exports(folder)
    return found


def thin_month(files):
    return files[1]["by_period"].filter(period=THIN).row(0, named=True)


def others(tables):
    return tables["by_period"].filter(pl.col("period") != THIN).drop_nulls("pairs")


def remainder(pairs, freq_up, parts):
    """The frequency of rises in what a total has beyond these parts."""
    return (pairs * freq_up - parts["increases"].sum()) / (pairs - parts["pairs"].sum())


def from_the_total(tables):
    return [remainder(*tables["by_sample"].filter(sample="regular")["pairs", "freq_up"].row(0), others(tables))]


def from_the_fit(tables):
    pooled = pl.col("category").is_null()
    freq_up = tables["calibration_moments"].filter(pooled, moment="freq_up")["data_value"][0]
    fitted = others(tables).filter(pl.col("period") >= "2021-01")
    return [remainder(tables["calibration_fits"].filter(pooled)["pairs"][0], freq_up, fitted)]


def from_a_group(tables, label, periods):
    """For each number of pairs that the month might have, keep the answer if it is a whole number of rises."""
    parts = others(tables).filter(pl.col("period").is_in(periods))
    shares = tables["facts"].filter(label=label, fact="freq_up")["estimate"]
    guesses = [(n, remainder(parts["pairs"].sum() + n, share, parts)) for share in shares for n in range(1, 30)]
    return [share for n, share in guesses if abs(n * share - round(n * share)) < 1e-9]


def from_its_season(tables):
    return from_a_group(tables, "February", [f"{year}-02" for year in range(2020, 2025)])


def from_its_event(tables):
    return from_a_group(tables, "both", ["2022-03"])


def from_the_autoregression(tables):
    """Its forecasts from the months on either side give its line, which turns this month's back into the data."""
    made = tables.get("backtest_forecasts", pl.DataFrame())
    if made.is_empty() or "freq_up" not in made["target"]:
        return []
    forecasts = dict(made.filter(model="autoregression", target="freq_up", horizon=1)["origin", "forecast"].rows())
    if DAY not in forecasts:
        return []
    seen = dict(others(tables)["period", "freq_up"].rows())
    sides = [date(2023, 1, 1), date(2023, 3, 1)]
    line = np.polyfit([forecasts[day] for day in sides], [seen[f"{day:%Y-%m}"] for day in sides], 1)
    return [np.polyval(line, forecasts[DAY])]


@pytest.mark.parametrize(
    "way", [from_the_total, from_the_fit, from_its_season, from_its_event, from_the_autoregression]
)
def test_a_hidden_frequency_cannot_be_solved_for(files, way):
    truth = pytest.approx(thin_month(files)["freq_up"], abs=1e-9)
    assert thin_month(files)["outlets"] == 2
    assert truth in way(files[1]), "with nothing hidden, this way must work"
    assert truth not in way(files[3]) + way(files["refitted"])


def inflation_from_the_scores(tables):
    """The mean squared error, less the errors of the other months, is the square of this one's."""
    if "backtests" not in tables:
        return []
    score = tables["backtests"].filter(model="flexible", horizon=1).row(0, named=True)
    made = tables["backtest_forecasts"].filter(model="flexible", horizon=1, target="inflation")
    if DAY not in made["period"]:
        return []
    rest = made.filter(pl.col("period") != DAY).select(((pl.col("forecast") - pl.col("actual")) ** 2).sum()).item()
    error = np.sqrt(score["forecasts"] * score["rmse"] ** 2 - rest)
    return [made.filter(period=DAY)["forecast"][0] + sign * error for sign in (1, -1)]


def inflation_from_the_index(tables):
    return tables["cost_index"].filter(period=DAY)["inflation"].to_list()


@pytest.mark.parametrize("way", [inflation_from_the_scores, inflation_from_the_index])
def test_hidden_inflation_cannot_be_solved_for(files, way):
    row = thin_month(files)
    truth = pytest.approx(row["freq_up"] * row["size_up"] - row["freq_down"] * row["size_down"], abs=1e-8)
    assert truth in way(files[1]), "with nothing hidden, this way must work"
    assert truth not in way(files[3]) + way(files["refitted"])


def test_what_is_estimated_from_a_series_with_a_hidden_month_is_withheld(files):
    derived = {"asymmetry_tests", "projections", "cost_path", "scenarios", "shock_grid", "shock_loadings"}
    assert ["data-grid=" in files[fewest]["text"] for fewest in (1, 3)] == [True, False]
    assert derived <= files[1].keys()
    assert not derived & files[3].keys()
    assert derived <= set(files[3]["withheld"]["table"])
    assert ["variance_rises" in files[fewest]["facts"]["fact"] for fewest in (1, 3)] == [True, False]


def test_a_refresh_leaves_hidden_months_out_of_its_fits_and_so_shows_them(files):
    shown = files["refitted"]
    assert {"asymmetry_tests", "forecasts", "backtests", "cost_path", "scenarios", "shock_grid"} <= shown.keys()
    hidden = shown["by_period"].filter("suppressed")["period"].to_list()
    unseen = shown["cost_index"].drop_nulls("cost_growth").filter(pl.col("inflation").is_null())
    assert THIN in hidden and len(hidden) == 2  # the second would give the first away
    assert [f"{day:%Y-%m}" for day in unseen["period"]] == hidden
    assert unseen["freq_up"].count() == 0
    assert f"The quotes of {', '.join(hidden)} are left out" in shown["text"]
    assert "leave out the quotes of 2 months" in shown["text"]


def small_workspace(folder, quotes, *settings, costs=()):
    brief = "[passthrough]", "shocks = [0.1]", "months = 1", "[calibration]", 'model = "calvo"', "draws = 20"
    write(
        folder / "stickyprices.toml", "[costs]", "weights = { oil = 1 }", "estimate = false", *costs, *settings, *brief
    )
    kind = pl.when(item="000").then(pl.lit("fuel")).otherwise(pl.format("kind {}", "item"))
    load(folder, quotes.with_columns(kind=kind), columns=f"{COLUMNS},category=kind")
    levels = [f"{month(t)},{1.01**t},{1.005**t}" for t in range(quotes["month"].n_unique())]
    sp.ingest(write(folder / "oil.csv", "date,oil,cpi", *levels), workspace=folder)
    return folder


@pytest.mark.parametrize("costs", [[], ['price_index = "cpi"']])
def test_fits_to_periods_that_are_mostly_thin_are_withheld_unless_inflation_is_an_index(tmp_path, undrawn, costs):
    quotes = panel(months=16, gaps=0).filter((pl.col("shop") < "s2") | (pl.col("month") > month(10)))
    sp.calibrate(workspace=small_workspace(tmp_path, quotes, costs=costs))
    assert sp.scenario(workspace=tmp_path).height == 12
    shown = exports(tmp_path)
    assert ("scenarios" in shown, shown["cost_index"]["freq_up"].count()) == (bool(costs), 0)
    assert shown["cost_index"]["inflation"].count() == (15 if costs else 4 - 1)


def test_inflation_of_one_outlet_is_not_shown_because_others_have_pairs_across_a_gap(tmp_path, undrawn):
    quotes = panel(months=14, gaps=0).filter((pl.col("month") != month(5)) | (pl.col("shop") == "s0"))
    own = quotes.filter(shop="s0").pivot("month", index="item", values="price")
    secret = pytest.approx(np.log(own[month(6)] / own[month(5)]).mean())
    for fewest, leaks in ((1, True), (3, False)):
        small_workspace(tmp_path, quotes, "[measurement]", "bridge_gaps = 1", "[report]", f"min_outlets = {fewest}")
        sp.calibrate(workspace=tmp_path)
        shown = exports(tmp_path)
        by_source = shown["inflation_sources"].group_by("period").agg(pl.sum("contribution"))["contribution"]
        assert [secret in each.to_list() for each in (shown["cost_index"]["inflation"], by_source)] == [leaks] * 2


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize("shops", [1, 5])
def test_tax_per_unit_gives_away_no_suppressed_price(tmp_path, undrawn, dated, shops):
    """In the last months only `shops` sell fuel, so the category as a whole is safe."""
    quotes = panel(months=14, gaps=0)
    quotes = quotes.filter((pl.col("item") != "000") | (pl.col("shop") < f"s{shops}") | (pl.col("month") < month(10)))
    duty = ["[taxes.duty]", "per_unit = 2", 'categories = ["fuel"]', *([f'period = "{month(12)}"'] if dated else [])]
    sp.calibrate(workspace=small_workspace(tmp_path, quotes, *duty))
    sp.scenario(workspace=tmp_path, tax="duty", announced=1, months=2)
    shown, safe = exports(tmp_path), shops > 1
    assert ("(taxes)" if dated else "a tax of +") in shown["text"] if safe else "Give it a `price`" in shown["text"]
    assert [words in shown["text"] for words in ("through a tax", "(taxes)", "a tax of +")].count(True) == 2 * safe
    assert ("scenarios" in shown) == (safe or not dated)


def test_every_table_is_declared_and_one_with_no_rule_is_not_shown(files, monkeypatch, tmp_path, undrawn):
    with nothing_loaded() as con:
        stored = fetch(con, "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'main'")["table_name"]
        with pytest.raises(KeyError, match="Declare the table novel"):
            results.save(con, "novel", 1, pl.DataFrame({"secret": [1]}))
    declared = {name for name, table in TABLES.items() if table.group != "edition"}
    assert set(stored) - {"runs", "cautions", "omissions"} == declared
    assert "calibration_covariances" not in files[1]
    current = editions.current
    monkeypatch.setattr(editions, "current", lambda *given: current(*given) | {"novel": pl.DataFrame({"secret": [1]})})
    load(tmp_path, panel())
    assert {"novel", "by_period"} & exports(tmp_path).keys() == {"by_period"}


def test_thin_and_dominated_categories_are_hidden_everywhere_with_a_safe_one(files):
    assert files[1]["by_category"].filter(category="ruled")["outlets"][0] >= 3
    assert not files[1]["by_category"]["suppressed"].any()
    assert set(files[3]["by_category"].filter("suppressed")["category"]) == {"rare", "ruled", "small"}
    assert set(files[3]["facts"].filter(dimension="category")["label"]) == {"middle", "large"}
    for name in ("calibration_fits", "calibrations", "calibration_moments"):
        assert set(files[3][name]["category"]) == {None, "middle", "large"}


@pytest.mark.parametrize(
    ("name", "key"), [("hazards", "age"), ("gap_hazards", "gap"), ("change_distribution", "change")]
)
def test_the_hidden_bins_add_up_to_a_safe_one(files, name, key):
    hidden = files[1][name].join(files[3][name].drop_nulls("outlets"), key, how="anti")
    assert hidden["outlets"].min() < 3 <= hidden["outlets"].max()
    assert files[3][name]["outlets"].min() >= 3


def test_findings_name_no_item_and_quote_no_cell(files):
    for secret in ("SECRET-ITEM", "SECRET-CELL", "quotes continue a series"):
        assert (secret in files[1]["text"], secret in files[3]["text"]) == (True, False)
    assert "2020-06: many prices jumped" in files[3]["text"]
    assert "bad.csv: it could not be loaded" in files[3]["text"]


@pytest.mark.parametrize(
    ("outlets", "top_share", "pairs", "expected"),
    [
        ([5, 5, 5], [0.3, 0.3, 0.85], [30, 20, 10], set()),
        ([2, 2, 5, 5], [0.5, 0.5, 0.3, 0.3], [9, 9, 20, 10], {0, 1, 3}),  # the first two may be the same two outlets
        ([5, 5, 5, 5], [0.95, 0.2, 0.2, 0.2], [1000, 50, 200, 900], {0, 1, 2}),  # with one more, 91% is still of one
        ([1, 2], [1.0, 0.5], [5, 5], None),
    ],
)
def test_cells_are_hidden_until_their_sum_is_safe(outlets, top_share, pairs, expected):
    cells = pl.DataFrame({"outlets": outlets, "top_share": top_share, "pairs": pairs}).with_row_index("key")
    assert to_hide(cells, "key", Rule()) == expected
    assert to_hide(cells, "key", Rule(fewest=1)) == set()


def test_outlets_with_no_weight_do_not_vouch_for_a_figure(tmp_path):
    quotes = panel(gaps=0).with_columns(weight=pl.when(shop="s0").then(1).otherwise(0))
    load(tmp_path, quotes, columns=COLUMNS + ",weight=weight")
    place = Workspace.at(tmp_path)
    with place.reading() as con:
        edition = place.edition(con)
    for name in ("by_sample", "by_period"):
        assert edition[name]["outlets", "top_share"].unique().rows() == [(1, 1.0)]
