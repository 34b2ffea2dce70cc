"""Every public result prints as tables, and those with a chart draw their own numbers in the report's style."""

import dataclasses
import html
import inspect
import io
import re
import subprocess
import sys
import typing
from datetime import date, timedelta

import matplotlib.style
import numpy as np
import polars as pl
import pytest
from matplotlib.figure import Figure

import examples
import stickyprices.pipelines as sp
from released.interface import exported, is_ours, members
from stickyprices.models.display import Result
from stickyprices.warehouse import WarehouseError

EXPORTED = [thing for _, thing in exported() if is_ours(thing)]


def classes_in(hint):
    if inspect.isclass(hint) and is_ours(hint) and dataclasses.is_dataclass(hint):
        yield hint
    for part in typing.get_args(hint):
        yield from classes_in(part)


def returned(function):
    function = getattr(function, "fget", None) or getattr(function, "func", function)
    return inspect.signature(function).return_annotation


def reachable():
    """Each dataclass of ours that is exported, or that a public function, method or field gives."""
    found, waiting = set(), [thing if inspect.isclass(thing) else returned(thing) for thing in EXPORTED]
    while waiting:
        for kind in set(classes_in(waiting.pop())) - found:
            found.add(kind)
            waiting += [*typing.get_type_hints(kind).values(), *(returned(member) for _, member in members(kind))]
    return found


def is_input(kind):
    """Models and priors are exported to be typed in. They hold no array or frame, and print as they are typed."""
    holds_data = re.search("ndarray|DataFrame", str([field.type for field in dataclasses.fields(kind)]))
    typed = any(inspect.isclass(thing) and issubclass(thing, kind) for thing in EXPORTED)
    return typed and not (holds_data or hasattr(kind, "tidy") or issubclass(kind, Result))


RESULTS = sorted(kind.__name__ for kind in reachable() if not is_input(kind))


@pytest.fixture(scope="module")
def results(demo, tmp_path_factory):
    found = examples.of_pricing(tmp_path_factory.mktemp("none")) + examples.of_economies()
    return {type(each).__name__: each for each in found + examples.of_replications() + examples.of_workspace(demo)}


def test_the_search_finds_results_that_are_only_returned_and_leaves_models():
    assert {"Forecast", "Phillips", "PolicyResponse", "Bands", "Vintages", "Refresh", "Panel"} <= set(RESULTS)
    assert not {"SSModel", "Beta", "Parametric"} & set(RESULTS)


@pytest.mark.parametrize("name", [*RESULTS, "ForeseenResponse"])
def test_result_prints_as_tables_with_its_notes(results, name):
    assert name in results, "Make it a `Result`, and add one to tests/examples.py."
    page, text = results[name]._repr_html_(), repr(results[name])
    assert "<td" in page
    assert not re.search(r"array\(|shape: |\bnp\.|object at 0x", page + text)
    assert len(text.splitlines()) < 100
    for note in (note for field in ("notes", "cautions", "problems") for note in getattr(results[name], field, ())):
        assert html.escape(note) in page
        assert note in text


def lines(figure):
    return [np.asarray(line.get_ydata(), dtype=float) for axes in figure.axes for line in axes.lines]


def is_drawn(values, figure):
    values = np.asarray(values, dtype=float)
    assert values.size > 1
    return any(np.array_equal(values, line[: values.size], equal_nan=True) for line in lines(figure))


def latest_event(found):
    rows = found.paths.filter(event=found.paths["event"][0], model=found.paths["model"][0])
    return rows.filter(start=rows["start"].max())["freq_up"]


def first_response(found):
    first = found.responses.row(0, named=True)
    return found.responses.filter(impulse=first["impulse"], outcome=first["outcome"], deviations=2)["response"]


DRAWN = {
    "ShockResponse": lambda found: found.passthrough[:3],
    "ForeseenResponse": lambda found: 0.1 * found.passthrough,
    "CostPathResponse": lambda found: found.inflation,
    "Phillips": lambda found: found.by_inflation.sort("inflation")["slope"],
    "PolicyResponse": lambda found: found.paths["output"],
    "Forecast": lambda found: found.inflation["inflation"],
    "Backtest": lambda found: found.forecasts.filter(model="forecast", target="inflation", horizon=3)["forecast"],
    "Hazard": lambda found: found.ages["hazard"].head(3),
    "Asymmetry": first_response,
    "Events": latest_event,
    "Replication": lambda found: found.plots[0].lines["y"],
}


@pytest.mark.parametrize("name", DRAWN)
def test_plot_draws_the_results_own_numbers(results, name):
    figure = results[name].plot()
    assert isinstance(figure, Figure)
    assert is_drawn(DRAWN[name](results[name]), figure)


def test_plots_of_moments_gaps_and_economies(results):
    fit, costs, economy = results["Calibration"], results["OwnCosts"], results["Estimation"]
    model = next(line for line in fit.plot().axes[0].lines if line.get_label() == "model")
    assert list(model.get_xdata()[:4]) == fit.moments()["model_value"].head(4).to_list()
    assert set(lines(costs.plot())[0]) <= set(costs.gaps["hazard"])
    assert is_drawn(economy.responses["response"], economy.plot("e_output"))
    assert lines(economy.plot())[0] == pytest.approx(economy.data["output"].to_numpy())


def test_a_wrong_choice_or_an_empty_result_says_what_to_do(results):
    for name, option in (("Backtest", "rival"), ("Events", "event"), ("Asymmetry", "impulse"), ("Estimation", "shock")):
        with pytest.raises(WarehouseError, match=rf"{option} is 'other'\. Choose from: \w"):
            results[name].plot(**{option: "other"})
    with pytest.raises(WarehouseError, match="its notes say why"):
        sp.Events(pl.DataFrame(), pl.DataFrame(), ()).plot()
    with pytest.raises(WarehouseError, match=r'Give one from: stats\(by="period"\)'):
        sp.plot(results["Hazard"].ages)
    with pytest.raises(WarehouseError, match=r"Call its own plot\(\)"):
        sp.plot(results["Hazard"])


def test_frames_are_drawn_from_their_columns(demo):
    scenario, trend = (examples.stored(demo, name) for name in ("scenarios", "trend_responses"))
    one = scenario.filter(scenario=scenario["scenario"][0], sector=scenario["sector"][-1])
    assert is_drawn(one["inflation"], sp.plot(one.drop("^.*_(lower|upper)$")))
    assert is_drawn(trend.filter(model="calvo").sort("inflation")["passthrough"], sp.plot(trend))


@pytest.mark.parametrize(
    ("periods", "unit"),
    [
        (["2023Q4", "2024Q1", "2024Q3"], "quarter"),
        ([str(date(2024, 1, 1) + timedelta(days)) for days in (0, 7, 21)], "week"),
        (["9", "10", "12"], "period"),
    ],
)
def test_stats_are_drawn_by_their_period_and_break_at_a_gap(periods, unit):
    shares = {"freq_up": [0.1, 0.2, 0.3], "freq_down": 0.1, "size_up": None, "size_down": None}
    figure = sp.plot(pl.DataFrame({"period": periods, "pairs": 9, **shares}))
    assert is_drawn([0.1, 0.2, np.nan, 0.3], figure)
    assert figure.axes[0].get_title("left").endswith(f"in a {unit}")


def test_mondays_are_days_in_a_frame_that_says_so():
    shares = {"freq_up": [0.1, 0.2], "freq_down": 0.1, "size_up": None, "size_down": None}
    stats = pl.DataFrame({"period": ["2024-01-01", "2024-01-08"], "period_length": "day", "pairs": 9, **shares})
    figure = sp.plot(stats)
    assert is_drawn([0.1, *[np.nan] * 6, 0.2], figure)
    assert figure.axes[0].get_title("left").endswith("in a day")
    with pytest.raises(WarehouseError, match="Choose from: day, week"):
        sp.plot(stats.with_columns(period_length=pl.lit("daily")))


def test_frame_that_fits_two_charts_is_refused():
    columns = ("season", "fact", "estimate", "std_error", "outcome", "horizon", "term")
    with pytest.raises(WarehouseError, match="more than one chart"):
        sp.plot(pl.DataFrame(dict.fromkeys(columns, 1)))


def test_many_days_are_drawn_by_week_with_each_pair_counting_once():
    days = [str(date(2024, 1, 1) + timedelta(number)) for number in range(70)]
    rest = {"freq_down": 0.1, "size_up": 0.1, "size_down": 0.1}
    stats = pl.DataFrame({"period": days, "pairs": ([40] + [10] * 6) * 10, "freq_up": ([0.5] + [0.0] * 6) * 10, **rest})
    assert lines(sp.plot(stats))[0] == pytest.approx([0.2] * 10)


def test_figure_keeps_its_style_whatever_the_users_and_leaves_that_alone():
    def picture(figure):
        figure.savefig(file := io.BytesIO(), format="svg", metadata={"Date": None})
        return file.getvalue().decode()

    response = examples.MODEL.shock_response(0.1, 3)
    plain = picture(response.plot())
    with matplotlib.style.context(["dark_background", {"font.size": 20}]):
        figure = response.plot()
        assert picture(figure) == plain
        assert matplotlib.rcParams["font.size"] == 20
    assert ">Share of the shock in prices</text>" in plain


def printed(program):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout


def test_commands_load_no_library_until_used():
    program = "import sys, stickyprices.pipelines.cli; print({'matplotlib', 'numpy', 'polars'} & set(sys.modules))"
    assert printed(program) == "set()\n"


def test_results_plot_without_the_commands_and_load_the_charts_only_then():
    program = """if True:
        import sys
        from stickyprices.models.pricing import SSModel
        from stickyprices.calibration import Target, calibrate
        model = SSModel(0.1, 0.2, 0.02)
        results = model.shock_response(0.1, 2), calibrate(Target.typed(vars(model.moments())))
        print({"matplotlib", "stickyprices.reports", "stickyprices.warehouse"} & set(sys.modules))
        print([len(each.plot().axes) > 0 for each in results], "stickyprices.pipelines" in sys.modules)"""
    assert printed(program) == "set()\n[True, True] False\n"
