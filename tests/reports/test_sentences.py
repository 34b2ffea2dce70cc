"""Each sentence of the report, on tables small enough to judge by eye."""

import math
import re
from datetime import date, datetime

import polars as pl
import pytest

from stickyprices.models import pricing
from stickyprices.reports import model_names
from stickyprices.reports.charts import time_charts
from stickyprices.reports.report_data import ReportData
from stickyprices.reports.sections import (
    answers,
    asymmetry,
    backtest,
    caveats,
    costs,
    facts,
    fits,
    forecast,
    history,
    phillips,
    responses,
    scenarios,
    sources,
    summaries,
)
from stickyprices.reports.suppression.cells import Rule
from stickyprices.warehouse.queries.overview import nothing_loaded
from stickyprices.warehouse.store import results
from stickyprices.warehouse.store.result_tables import TABLES

with nothing_loaded() as con:
    EMPTY = {name: results.stored(con, name, None) for name, table in TABLES.items() if table.group != "edition"}
FACTS = {"size_down": "120.0", "change_p90": "120.0", "freq_up": "120.0%", "variance_cuts": "120.0%", "kurtosis": "1.2"}
ABOUT = {"unit": "month", "seller": "outlet", "published": False, "synthetic": False}


def plain(text):
    return re.sub(r"<[^>]*>", "", text)


def table(name, **columns):
    """A stored table with only these columns filled."""
    return pl.concat([EMPTY[name], pl.DataFrame(columns)], how="diagonal_relaxed")


def shown(frequencies=(), weights="none", filter="none", files="a", **tables):
    fixed = {
        "about": pl.DataFrame([ABOUT]),
        "findings": pl.DataFrame(schema={"severity": str}),
        "suppressed": pl.DataFrame(schema={"table": str}),
        "results": pl.DataFrame(schema={"result": str, "stale": str}),
        "files": pl.DataFrame({"sha256": list(files), "status": "loaded"}),
    }
    if frequencies:
        days = [date(2020, n + 1, 1) for n in range(len(frequencies))]
        cell = {"pairs": 9, "freq_down": 0.1, "sample": "regular", "weights": weights, "suppressed": False}
        periods = {"period": [f"{day:%Y-%m}" for day in days], "time": days, "freq_up": frequencies, "filter": filter}
        fixed["by_period"] = pl.DataFrame(periods | cell)
        fixed["by_sample"] = pl.DataFrame({"filter": ["none", "v"], "freq_up": [0.5, 0.25]} | cell)
    return ReportData(EMPTY | fixed | {name: table(name, **columns) for name, columns in tables.items()})


def fitted(*models, target="sample 'regular'", verdict="fits"):
    return {"model": list(models), "target": target, "verdict": verdict, "distance": 1.0}


def said(report):
    return plain(" ".join(caveats.caveats(report, Rule())))


def test_first_screen_says_what_it_counts():
    assert plain(answers.how_often(shown([0.2, 0.3]), Rule())) == (
        "In 2020-02, 40.0% of regular prices changed: 30.0% rose and 10.0% fell. "
        "Over all the data, 50.0% of regular prices rise and 10.0% fall in a month."
    )
    text = plain(answers.how_often(shown([0.2], "cpi", "v"), Rule()))
    assert "changed, with CPI weights, after the v filter of sales:" in text
    assert "25.0% of regular prices rise" in text
    assert "no pairs" in answers.how_often(shown(), Rule())
    assert history.basis(shown([0.2], "cpi", "v")) == "sample regular after the v filter, with CPI weights"
    assert "have CPI weights" in history.note(shown([0.2], "cpi"))
    assert "Nothing is weighted" in history.note(shown([0.2]))


@pytest.mark.parametrize(
    ("values", "hidden", "expected"),
    [
        ([1, 2, 3], False, None),
        ([1, 2, 3, 4, 5, 6, 7], False, "That is the most of any month so far."),
        ([1, 2, 3, 4, 5, 6, 0], True, "That is the least of any month shown."),
        ([1, 2, 3, 4, 5, 6, 6], False, "That is more than in 5 of 6 earlier months."),
        ([1, 2, 3, 4, 5, 6, 2], False, "That is less than in 4 of 6 earlier months."),
        ([1] * 7, False, "That is the same as in every earlier month."),
    ],
)
def test_rank(values, hidden, expected):
    assert answers.rank(pl.Series(values), "month", hidden) == expected


def test_since_compares_only_like_with_like():
    run = {"run_id": 4, "started_at": datetime(2020, 3, 1)}
    assert plain(answers.since(shown([0.2, 0.3], files="bc"), (run, shown([0.2], files="ab")))) == (
        "Against run 4 of 2020-03-01: 1 new month and 1 new file, with 1 removed. "
        "The latest share of prices changing went from 30.0% to 40.0%."
    )
    assert "not comparable" in answers.frequency_moved(shown([0.2]), shown([0.3], "cpi"))
    assert "no earlier refresh" in answers.since(shown(), None)


@pytest.mark.parametrize(
    ("before", "now", "expected"),
    [
        ({"ss": 1, "calvo": 2}, {"calvo": 2}, "The model in use was the fixed menu cost model."),
        ({"ss": 1, "calvo": 2}, {"ss": 1}, "No other model was fitted this time."),
        ({"ss": 1}, {"ss": 2, "calvo": 1}, "Other models were compared this time."),
        (
            {"ss": 1, "calvo": 2},
            {"ss": 2, "calvo": 1},
            "The best fit went from the fixed menu cost model to the Calvo model.",
        ),
        ({"ss": 1, "calvo": 2}, {"ss": 1, "calvo": 2}, None),
        ({}, {"ss": 1}, None),
    ],
)
def test_a_best_fit_needs_the_same_contest(before, now, expected):
    def report(distances):
        fits = {"model": list(distances), "distance": list(distances.values()), "parameters": 3}
        return shown(calibration_fits=fits) if distances else shown()

    assert answers.model_moved(report(before), report(now)) == expected


@pytest.mark.parametrize(
    ("distances", "expected"),
    [
        ([3.0], "No other was fitted."),
        ([1.0, 3.0], "It is the best of 2."),
        ([3.0, 2.0], "It is the best of 2, after a penalty for parameters."),
        ([5.0, 2.0], "Of 2 models, the Calvo plus menu cost model fits better; model = "),
    ],
)
def test_a_better_fit_is_named(distances, expected):
    both = table("calibration_fits", model=["ss", "calvo-plus"], parameters=[3, 4]).head(len(distances))
    assert plain(fits.standing(both.with_columns(distance=pl.Series(distances)))).startswith(expected)


def test_first_screen_speaks_of_the_model_in_use_though_another_fits_better():
    models = ["ss by category", "ss", "calvo"]
    report = shown(
        calibration_fits=fitted("ss", "calvo") | {"distance": [9.0, 1.0], "parameters": 3},
        passthrough={"model": models * 2, "shock": 0.1, "month": [0] * 3 + [1] * 3, "passthrough": [0.4, 0.5, 0.6] * 2},
        phillips_curves={
            "model": ["calvo", models[0]] * 2,
            "term": ["slope"] * 2 + ["calvo_slope"] * 2,
            "estimate": [1.0, 2, 3, 4],
        },
    )
    assert "in use is the fixed menu cost model (by category)." in plain(answers.which_model(report))
    assert "the Calvo model fits better" in answers.which_model(report)
    assert "40% of it is in prices at once" in answers.still_to_come(report)
    assert "a slope of 1 a quarter in the Calvo model, which fits best" in plain(
        phillips.answer(report)["Phillips curve"]
    )
    assert phillips.slope_moved(report, report) == "The slope of the model in use is still 2."


def test_a_fit_is_described_by_what_it_had():
    for moment, judged in (("freq_up", "frequency"), ("size_up", "frequency and size")):
        moments = {"model": ["ss"], "moment": moment, "data_value": 0.1}
        report = shown(calibration_fits=fitted("ss"), calibration_moments=moments)
        assert fits.verdict(report) == f"It fits the {judged} of changes."
    assert "clustered" not in fits.parameter_note(table("calibrations", estimate=[1.0]))
    assert "clustered by item and month" in fits.parameter_note(
        table("calibrations", std_error=[1.0]), "item and month"
    )
    assert "menu cost" not in fits.parameter_note(table("calibrations", parameter=["free_rate"]))
    assert "menu cost" in fits.parameter_note(table("calibrations", parameter=["menu_cost"]))
    assert "penalty" not in fits.introduction(table("calibration_fits", model=["ss"]))
    assert "penalty" in fits.introduction(table("calibration_fits", model=["ss", "calvo"]))
    assert "Suppressed" in fits.histogram_caption(table("change_distribution", data_share=[0.5, None]))
    assert "Suppressed" not in fits.histogram_caption(table("change_distribution", data_share=[0.5, 0.5]))


def scores(ours, p_values, best_rival="calvo"):
    """Model ss against a rival whose errors are 1, at two horizons."""
    own = {"rmse": [*ours, 1.0, 1.0], "ratio": [*ours, 1.0, 1.0], "p_value": [*p_values, None, None]}
    own["role"] = ["menu cost", "menu cost", "rival", "rival"]
    return {"model": ["ss", "ss", "calvo", "calvo"], "horizon": [1, 12, 1, 12], "best_rival": best_rival} | own


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (
            scores([0.9, 0.9], [0.3, 0.4]),
            "10% smaller than the best rival, Calvo; that could be chance (adjusted p-value 0.600)",
        ),
        (scores([0.9, 0.9], [0.04, 0.4]), "that could be chance (adjusted p-value 0.080)"),
        (
            scores([0.9, 0.9], [0.01, 0.4]),
            "beats the best rival, Calvo, with errors 10% smaller (adjusted p-value 0.020)",
        ),
        (scores([0.81 / 1.1, 1.1], [0.3, 0.001]), "that could be chance (adjusted p-value 0.600)"),
        (scores([0.9, 0.9], [0.01, 0.01], "flexible"), "that could be chance (not tested)"),
        (scores([1.2, 1.2], [0.3, 0.3]), "20% larger than the best rival, Calvo; that could be chance"),
        (scores([1.2, 1.2], [0.01, 0.3]), "loses to the best rival, Calvo, with errors 20% larger"),
        (scores([1.001, 1.001], [0.9, 0.9]), "ties with the best rival, Calvo."),
    ],
)
def test_a_win_or_a_loss_needs_significance(columns, expected):
    report = shown(backtests=columns)
    assert expected in plain(backtest.contest(report["backtests"]).sentence())
    standing = "better than" if "beats" in expected else "worse than" if "loses" in expected else "about as well as"
    assert f"did {standing} the best rival" in plain(answers.which_model(report))
    assert ("forecast worse" in said(report)) == ("loses" in expected)


@pytest.mark.parametrize(
    ("to_calvo", "p", "expected"),
    [
        (1.002, 0.9, "the model in use ties with Calvo."),
        (0.9, 0.2, "10% smaller than Calvo; that could be chance"),
        (1.2, 0.01, "loses to Calvo"),
    ],
)
def test_the_forecast_is_judged_on_summed_inflation_and_menu_costs_against_calvo(to_calvo, p, expected):
    columns = {"model": ["forecast", "ss", "calvo"], "role": ["combination", "menu cost", "rival"], "horizon": 12}
    columns |= {"rmse": [2.0, 1, 1], "rmse_cumulative": [0.8, to_calvo, 1], "ratio_cumulative": [0.8, to_calvo, 1]}
    columns |= {"best_rival_cumulative": "calvo", "p_value_cumulative": [0.01, p, None]}
    found = table("backtests", **columns, ratio_to_calvo=to_calvo, p_value_to_calvo=p)
    contests = backtest.contest(found, "combination"), backtest.against_calvo(found, "ss", "the model in use")
    text = " ".join(plain(each.sentence()) for each in contests)
    assert "the forecast beats the best rival, Calvo, with errors 20% smaller" in text
    assert expected in text


def test_forecast_is_a_percentage_and_says_whether_costs_are_known():
    ends = {"cumulative": math.log(2), "cumulative_lower": math.log(0.5), "cumulative_upper": math.log(3)}
    days = [date(2030, month, 1) for month in (1, 4, 7, 10)]
    rows = table("forecasts", period=days, costs_given=[True, False, False, False], **ends)
    assert plain(forecast.headline(rows)).endswith(
        "2030Q4, prices are forecast to move by +100.0%, with a 90% band of −50.0% to +200.0%."
    )
    assert "known for 1 quarter, and then forecast" in forecast.caption(rows)


def test_scores_have_a_column_for_each_horizon():
    found = backtest.table(table("backtests", **scores([0.009, 0.008], [0.3, 0.0001])), "")
    assert found.headings[1:] == ["1 ahead", "12 ahead"]
    assert [(cell.text, cell.aside) for cell in found.rows[0]] == [
        ("Fixed menu cost", None),
        ("0.900", "(0.300)"),
        ("0.800", "(<0.001)"),
    ]


def test_effects_in_logs_are_shown_as_percentages():
    fall = math.log(0.3)
    path = {"sector": ["all"], "ahead": 1, "model": "ss", "effect": fall, "pipeline": math.log(2)}
    path |= {"effect_lower": math.log(0.2), "effect_upper": math.log(0.4), "shocks": "oil -70.0%"}
    rows = table("scenarios", **path)
    assert scenarios.table(rows, "month").rows == [["all", "−70.0%", "−80.0% to −60.0%", "+100.00%"]]
    assert "bands" not in scenarios.caption(rows)
    assert "bands" in scenarios.caption(rows.with_columns(inflation_lower=0.1))
    report = shown(
        scenarios=path,
        cost_index={"period": [date(2020, 5, 1)], "frequency": "month", "cost_growth": 0.0},
        calibration_fits=fitted("ss"),
        passthrough={"model": "ss", "shock": fall, "month": [0, 1], "passthrough": [0.5, 0.75]},
    )
    assert plain(answers.still_to_come(report)) == (
        "Costs up to 2020-05 will move prices by another +100.00% within a year, beyond "
        "their trend. Once a new fall of 70.0% in costs has reached retailers, 50% of it is in prices at once, and 75% "
        "within a month."
    )
    assert "+100.0% a year" in costs.Trends(math.log(2), 0).warning()


def test_axes_are_in_percent_only_for_percentages():
    path = {"sector": ["all"], "period": date(2020, 1, 1), "inflation": 0.5, "effect": math.log(2)}
    recent = pl.DataFrame(
        schema=dict.fromkeys(["period", "inflation", "observed_freq_up", "observed_freq_down"], float)
    )
    inflation, _, level = time_charts.scenario(table("scenarios", **path), recent, "month").draw().axes
    assert (inflation.get_ylabel(), inflation.yaxis.get_major_formatter()(0.5)) == ("Log points", "50")
    assert level.lines[0].get_ydata()[0] == pytest.approx(1)


def test_means_of_log_changes_are_no_percentages():
    values = {name: facts.fact({"fact": name, "estimate": 1.2, "std_error": None}).text for name in FACTS}
    assert values == FACTS
    assert [fits.moment(name, 0.5) for name in ("size_up", "freq_up", "kurtosis")] == ["50.00", "50.00%", "0.5"]


@pytest.mark.parametrize(("shares", "claimed"), [([0.3, 0.3], False), ([0.3, 0.6], True)])
def test_large_shocks_are_called_faster_only_if_they_are(shares, claimed):
    paths = table("passthrough", model="m", shock=[0.01, 0.1], month=1, passthrough=shares)
    assert ("faster" in responses.caption(paths)) == claimed


def test_caveat_about_weights_does_not_depend_on_a_model():
    assert "unweighted" in said(shown([0.2]))
    assert "unweighted" in said(shown([0.2], calibration_fits=fitted("ss")))
    assert "weight" not in said(shown([0.2], "cpi"))
    assert "not fitted with CPI weights" in said(shown([0.2], "cpi", calibration_fits=fitted("ss")))
    assert "weight" not in said(shown([0.2], "cpi", calibration_fits=fitted("ss", target="x, with CPI weights")))


def test_caveats_about_a_model():
    assert said(shown()) == "There is no result to show yet."
    sound = {"model": ["ss"], "fitted": True, "std_error": 0.1}
    doubts = ["misses the data", "no standard error", "typed moments"]
    assert not any(doubt in said(shown(calibration_fits=fitted("ss"), calibrations=sound)) for doubt in doubts)
    poor = fitted("ss", target="typed moments", verdict="does not fit")
    text = said(shown(calibration_fits=poor, calibrations=sound | {"std_error": None}))
    assert all(doubt in text for doubt in [*doubts, "No test of forecasts"])


def with_costs(predicted, trend=0.12, error=0.1):
    days = [date(2020, month, 1) for month in (1, 2, 3, 4)]
    series = {"period": days, "cost_growth": 0.01}
    return shown(
        calibration_fits=fitted("ss"),
        calibrations={"model": ["ss"], "parameter": "inflation", "estimate": trend},
        cost_index=series | {"frequency": "month", "inflation": [None, 0.0, 0.03, 0.0]},
        cost_path=series | {"model": "ss", "inflation": predicted},
        cost_estimates={
            "model": ["ss"],
            "term": "long_run_passthrough",
            "estimate": 0.5,
            "rests_on_prior": error > 0.5,
        },
    )


def test_sentences_about_costs():
    close, far = with_costs([0.5, 0.01, 0.04, 0.01]), with_costs([0.0, 0.02, 0.01, 0.02], trend=0.3, error=0.6)
    assert plain(costs.errors(costs.path(close)).sentence()) == (
        "From 2020-02 to 2020-04, the model misses observed inflation by 1.00 log points a month (root mean square, in "
        "sample). The cost index itself misses by 1.41, and the sample mean by 1.41."
    )
    assert "worse than a constant" in costs.errors(costs.path(far)).sentence()
    for doubt in ("another trend", "next to nothing", "rests more on its prior"):
        assert (doubt in said(close), doubt in said(far)) == (False, True)
    close.settings["costs"] = {"weights": {"oil": 0.4, "fx": 0.6}, "invert": ["fx"], "price_index": "cpi"}
    assert "oil (0.4), fx inverted (0.6); the model has the cost side below" in costs.caption(close)
    assert "that of cpi" in costs.caption(close)


def test_sentences_about_evidence():
    chosen = {
        "evidence": {"sample": "all", "from": "2021", "exclude": ["vat"], "small": 0.025},
        "events": {"vat": [2022]},
    }
    assert "From sample 'all' from 2021 without 2022." in facts.note(chosen, "week")
    assert "within 2 weeks," in plain(facts.median_age(pl.DataFrame({"age": [1, 2], "survival": [0.6, 0.2]}), "week"))
    assert facts.median_age(pl.DataFrame({"age": [1], "survival": [0.6]}), "week") is None
    cells = [asymmetry.significance({"p_value": 0.4, "bootstrap_p_value": p}) for p in (0.0, None)]
    assert [(cell.text, cell.look) for cell in cells] == [("<0.001", "miss"), ("0.400", None)]
    var = table("asymmetry_responses", impulse="money", deviations=[1.0, 2.0], shock=[0.3, 0.6])
    assert "two standard deviations, 0.6 points, to money growth" in asymmetry.var_caption(var)
    terms = {"smoothing": 0.8, "inflation_response": 1.5, "gap_response": 0.25, "j_test": 9.0}
    rule = asymmetry.taylor_rule({term: {"estimate": value, "p_value": 0.2} for term, value in terms.items()})
    assert re.findall(r"\d\.\d+", rule) == ["0.8", "1.5", "0.25", "0.200"]


def test_sentences_about_sources():
    assert "in consecutive periods" in sources.measurement({})
    changed = sources.measurement({"bridge_gaps": 2, "trim_outliers": True, "outlier_ratio": 5.0})
    assert "up to 2 missing periods" in changed
    assert "over 5 are left out" in changed
    assert "Suppression is off" in sources.confidentiality([], Rule(1), "item")
    assert "No cell has fewer than 3 items, or one with over 85%" in sources.confidentiality([], Rule(), "item")
    assert "5 in all" in sources.confidentiality([2, 3], Rule(), "item")
    run = {"run_id": 3, "command": "calibrate", "started_at": datetime(2020, 1, 1), "package_version": "1", "seed": 0}
    assert "backtest are of run 1" in sources.provenance(run, None, {"evidence_run": 1})
    assert "backtest" not in sources.provenance(run, None, {"evidence_run": 3})
    held = ABOUT | {"quotes": 1200, "items": 1, "first_period": "2020", "last_period": "2021", "synthetic": True}
    assert answers.byline(held, None) == "1,200 synthetic quotes of 1 item, 2020 to 2021. A draft, which is not kept."


@pytest.mark.parametrize(
    ("slopes", "ending"),
    [
        (
            [67.81, 67.79, 67.8],
            "a slope of 67.8 a quarter, with or without feedback. The frequency alone would suggest the same.",
        ),
        ([2.0, 1.5, 0.4], "a slope of 2 a quarter, or 1.5 with feedback. The frequency alone would suggest 0.4."),
    ],
)
def test_equal_slopes_are_given_once(slopes, ending):
    curves = {"model": "calvo", "term": ["slope", "slope_with_feedback", "calvo_slope"], "estimate": slopes}
    assert plain(
        phillips.answer(shown(phillips_curves=curves, calibration_fits=fitted("calvo")))["Phillips curve"]
    ).endswith(ending)


@pytest.mark.parametrize(
    ("stored", "read"),
    [
        ("Model ss: too thin.", "The fixed menu cost model: too thin."),
        ("in model calvo-plus-fat by category", "in the Calvo plus menu cost model with fat tails (by category)"),
        ("The cost side of calvo is rough.", "The cost side of the Calvo model is rough."),
        ("Run calibrate --model ss, or a model ssd.", "Run calibrate --model ss, or a model ssd."),
        ("Model two-costs-fat by category: thin.", "The two costs model with fat tails (by category): thin."),
        ("This is model calvo-plus-news.", "This is the calvo plus news model."),
        ("The model out-of-sample, with --model two-costs.", "The model out-of-sample, with --model two-costs."),
    ],
)
def test_stored_notes_name_models_in_words_but_keep_commands(stored, read):
    assert model_names.spelled_out(stored) == read


def test_models_have_names_of_their_own_and_an_unknown_one_reads_by_its_code():
    assert len({model_names.label(code) for code in pricing._MODELS}) == len(pricing._MODELS)
    assert [model_names.label(code) for code in ("local-level", "two-fates")] == ["Local level", "Two fates"]


@pytest.mark.parametrize(
    ("unknown", "covered", "warned"), [(0.093, 0.33, True), (0.011, 0.5, True), (0.011, 0.9, False)]
)
def test_a_forecast_that_is_good_only_with_known_costs_is_distrusted(unknown, covered, warned):
    columns = {"model": "forecast", "role": "combination", "horizon": [1, 12], "rmse": 0.001, "rmse_cumulative": 0.0074}
    found = shown(backtests=columns | {"rmse_costs_unknown": [0.001, unknown], "coverage_costs_unknown": covered})
    said = f"held only {covered:.0%} of outcomes"
    assert (said in plain(" ".join(caveats.of_forecasts(found)))) == warned


def test_rounding_error_is_no_rank():
    assert (
        answers.rank(pl.Series([0.07] * 6 + [0.1 * 0.7]), "week", False) == "That is the same as in every earlier week."
    )


@pytest.mark.parametrize(
    ("last", "expected"), [(0.03, "have moved by +3.0% when the path ends"), (0.01, "at most +2.0%")]
)
def test_the_end_of_a_path_is_not_called_its_peak(last, expected):
    path = pl.DataFrame({"month": [0.0, 1, 2], "prices": [0.0, 0.02, last]})
    assert expected in summaries.of_foreseen(ReportData({"foreseen_shocks": path}))


def test_a_scheduled_tax_is_named_beside_the_forecast():
    parts = {"source": ["(taxes)", "(taxes)", "oil"], "projected": [False, True, True], "contribution": math.log(1.05)}
    assert "Taxes, past and scheduled, add +5.0%" in plain(answers.still_to_come(shown(inflation_sources=parts)))
    assert "Taxes" not in answers.still_to_come(shown())


def test_models_are_ranked_as_users_get_them_with_costs_unknown():
    scores = {"model": ["forecast", "local-level"], "role": ["combination", "rival"], "horizon": 12, "rmse": 0.01}
    scores |= {"rmse_cumulative": [0.01, 0.02], "best_rival_cumulative": "local-level", "ratio_cumulative": [0.5, 1]}
    given = backtest.contest(shown(backtests=scores)["backtests"], "combination").sentence()
    scores |= {"rmse_costs_unknown": [0.022, 0.02], "ratio_costs_unknown": [1.1, 1]}
    unknown = backtest.contest(shown(backtests=scores)["backtests"], "combination").sentence()
    assert plain(given).startswith("Out of sample, but given future costs, the forecast has errors 50% smaller")
    assert plain(unknown).startswith("Out of sample, with costs forecast too, the forecast has errors 10% larger")
