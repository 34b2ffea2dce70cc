"""A reader with the exported files tries to work out what is hidden."""

from datetime import date

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines.workspace import Workspace
from stickyprices.reports.report_data import ReportData
from stickyprices.reports.suppression.cells import Rule, to_hide
from stickyprices.reports.suppression.tables import hide_series
from support import COLUMNS, load, month, panel, refresh, write

THIN, DAY = "2023-02", date(2023, 2, 1)
TESTS = ("shock_equations", "asymmetry_tests", "asymmetry_responses")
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


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The exports of one refresh, with suppression off and on.

    One month has two shops, category `rare` has two, and in `ruled` one has nearly every pair. Shop s5 opens after the
    first year, so the smallest safe months are outside the span that is fitted.
    """
    folder = tmp_path_factory.mktemp("secrets")
    write(folder / "stickyprices.toml", SETTINGS)
    when, item, shop = pl.col("month"), pl.col("item"), pl.col("shop")
    kinds = {"000": "rare", "001": "ruled", "002": "small", "003": "middle", "004": "middle"}
    quotes = panel(months=53, items=8, shops=6, gaps=0).with_columns(kind=item.replace_strict(kinds, default="large"))
    quotes = quotes.filter((item != "000") | (shop < "s2"), (item != "001") | (shop == "s0") | (when >= "2024-04"))
    # Four shops are replaced, so that only two have a pair in the thin month.
    quotes = quotes.filter((shop < "s5") | (when > "2020-12")).with_columns(
        shop=pl.when(when >= THIN, shop >= "s2").then(shop + "new").otherwise(shop),
        price=pl.when(item == "007", when >= "2020-06").then(pl.col("price") * 3).otherwise("price"),
        item=item.replace("007", "SECRET-ITEM"),
    )
    oil = np.exp(np.random.default_rng(0).normal(0.005, 0.02, 53).cumsum())
    write(folder / "inbox/oil.csv", "date,oil", *(f"{month(t)},{level}" for t, level in enumerate(oil)))
    write(folder / "inbox/bad.csv", "SECRET-CELL,b", "x,y")
    quotes.write_csv(folder / "inbox/quotes.csv")
    found = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("stickyprices.reports.charts.style.Chart.inline", lambda _: "")
        refresh(folder)
        for fewest in (1, 3):
            write(folder / "stickyprices.toml", SETTINGS, f"min_outlets = {fewest}")
            page = sp.report(workspace=folder, export=["csv"])
            paths = list((folder / "reports/exports/run-0001").iterdir())
            found[fewest] = {path.stem: pl.read_csv(path, try_parse_dates=path.stem != "by_period") for path in paths}
            found[fewest]["text"] = "".join(path.read_text(encoding="utf-8") for path in [page, *paths])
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
    assert truth not in way(files[3])


def inflation_from_the_scores(tables):
    """The mean squared error, less the errors of the other months, is the square of this one's."""
    if "backtests" not in tables:
        return []
    score = tables["backtests"].filter(model="flexible", horizon=1).row(0, named=True)
    made = tables["backtest_forecasts"].filter(model="flexible", horizon=1, target="inflation")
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
    assert truth not in way(files[3])


def test_what_is_estimated_from_a_series_with_a_hidden_month_is_withheld(files):
    derived = {"asymmetry_tests", "projections", "cost_path", "scenarios", "shock_grid", "shock_loadings"}
    assert ["data-grid=" in files[fewest]["text"] for fewest in (1, 3)] == [True, False]
    assert derived <= files[1].keys()
    assert not derived & files[3].keys()
    assert derived <= set(files[3]["withheld"]["table"])
    assert ["variance_rises" in files[fewest]["facts"]["fact"] for fewest in (1, 3)] == [True, False]


def test_with_a_price_index_only_forecasts_of_frequency_go(files):
    kept = {name: table.with_columns(top_share=0.2) for name, table in files[1].items() if name != "text"}
    named = {"costs": {"price_index": "cpi"}}
    kept |= dict.fromkeys([*TESTS, "error_correction", "event_paths"], kept["projections"])
    shown = ReportData(kept | {"one_way_periods": kept["by_period"]}, named, named)
    shown.tables["by_period"] = kept["by_period"].with_columns(pl.col("time").str.to_date())
    hide_series(shown, {DAY})
    assert set(shown["backtest_forecasts"]["target"]) == {"inflation"}
    assert (shown["backtests"]["rmse"].null_count(), shown["backtests"]["rmse_freq_up"].count()) == (0, 0)
    assert shown["scenarios"].height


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
