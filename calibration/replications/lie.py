"""Lie (2020): the steady state, Tables 2 to 4, Figures 1 to 7, and the COVID-19 shocks."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

import numpy as np
import polars as pl

from ...models.dsge import Solution, solve
from ...models.economies.lie import INDONESIA, Stickiness, small_open_economy
from .comparison import Comparison, Plot, Replication, claim, curves
from .lie_tables import HORIZONS, SHOCKS, VARIANCE_SHARES

_STATE, _TIME = "state-dependent", "time-dependent"
_ANNUAL = ("inflation", "rate", "real_rate")
_SHOWN = ("output", "inflation", "rate", "real_rate", "depreciation", "adjusting")
_PANDEMIC = {"output": np.array([-2, -4, -4, -2]) / 100, "inflation": (np.array([3, 2.5, 2, 2]) - 3) / 400}
_PUBLISHED_SHOCKS = {"e_labour_supply": (-6.11, -7.82, -3.61, 2.37), "e_preference": (-0.91, -1.03, -0.25, 0.67)}
_UNSTATED = "The paper omits its demand elasticity and foreign VAR, and rounds its parameters."


def replicate() -> Replication:
    solved = {kind: solve(small_open_economy(stickiness=kind)) for kind in get_args(Stickiness)}
    shares = {kind: _variance_shares(solution) for kind, solution in solved.items()}
    pandemic = solved[_STATE].shocks_for(_PANDEMIC, list(_PUBLISHED_SHOCKS))
    experiments: dict[str, Any] = {
        "Figure 2: a 1% technology shock": {"e_technology": [0.01]},
        "Figure 3: a 1% preference shock": {"e_preference": [0.01]},
        "Figure 4: a 1% easing of policy": {"e_policy": [0.01]},
        "Figure 5: a 1% fall in labour supply": {"e_labour_supply": [-0.01]},
        "Figure 6: the pandemic": pandemic,
        "Figure 7: the pandemic, with easing in its second to fourth quarters": pandemic
        | {"e_policy": [0, 0.01, 0.01, 0.01]},
    }
    paths = [
        {kind: _in_percent(s.simulate(shocks, 17)) for kind, s in solved.items()} for shocks in experiments.values()
    ]
    comparisons = [
        *_steady_state(),
        *_findings(shares, paths[0], paths[2]),
        *_pandemic(pandemic, *paths[4:]),
        *_tables(shares),
    ]
    caption = "Percent deviations; inflation and rates are points a year. The shock comes in quarter 0."
    plots = [Plot(t, caption, curves(p, "period", _SHOWN), "Quarters") for t, p in zip(experiments, paths, strict=True)]
    tables = {"variance_shares": pl.concat(t.with_columns(stickiness=pl.lit(kind)) for kind, t in shares.items())}
    about = "The demand elasticity, 10, and the persistence of foreign shocks are assumed."
    title = "Lie (2020): state-dependent pricing in Indonesia"
    return Replication("lie", title, about, tuple(comparisons), (_figure_1(), *plots), tables=tables)


def _in_percent(path: pl.DataFrame) -> pl.DataFrame:
    return path.with_columns(pl.exclude("period") * 100).with_columns(pl.col(_ANNUAL) * 4)


def _variance_shares(solution: Solution) -> pl.DataFrame:
    table = solution.variance_decomposition(HORIZONS).filter(pl.col("variable").is_in(["inflation", "rate", "output"]))
    table = table.with_columns(pl.col("shock").str.replace("^e_", "").str.replace("foreign.*", "foreign"))
    return table.group_by("variable", "horizon", "shock", maintain_order=True).agg(share_pct=100 * pl.sum("share"))


def _steady_state() -> Iterator[Comparison]:
    vintages = INDONESIA.vintages
    yield Comparison("vintages", 9, vintages.shares.size, 0)
    yield Comparison(
        "duration in quarters", 2.4, vintages.duration, 0.05, cause="Its Calvo twin has 2.44. " + _UNSTATED
    )


def _figure_1() -> Plot:
    vintages = INDONESIA.vintages
    ages = np.arange(vintages.shares.size)
    parts = [
        pl.DataFrame({"panel": panel, "series": "steady state", "x": ages + first, "y": values})
        for panel, first, values in (("Chance of a reset", 1, vintages.hazards), ("Share of firms", 0, vintages.shares))
    ]
    return Plot("Figure 1: the steady state", "At 4% inflation.", pl.concat(parts), "Quarters since the last reset")


def _findings(
    shares: Mapping[str, pl.DataFrame], technology: Mapping[str, pl.DataFrame], policy: Mapping[str, pl.DataFrame]
) -> Iterator[Comparison]:
    explained = shares[_STATE].filter(variable="output", shock="technology")["share_pct"].to_numpy()
    note = f"From {explained.min():.1f} to {explained.max():.1f} across horizons."
    yield Comparison("technology's share of output under state dependence, about 90%", 90, explained.mean(), 5, note)
    for name, more in (("inflation", True), ("output", False)):
        ours, twin = policy[_STATE][name][0], policy[_TIME][name][0]
        text = f"policy moves {name} {'more' if more else 'less'} under state dependence"
        yield claim(text, (ours > twin) == more, f"{ours:.2f} against {twin:.2f}.")
    yield claim("inflation rises under 5 points after easing, time-dependent", policy[_TIME]["inflation"][0] < 5)
    rows = [
        ("inflation after easing, state-dependent", 6, policy[_STATE]["inflation"][0], 0.5),
        ("output after a technology shock, state-dependent", 0.76, technology[_STATE]["output"][0], 0.005),
        ("output after a technology shock, time-dependent", 0.5, technology[_TIME]["output"][0], 0.05),
        ("rate after a technology shock, state-dependent", -0.06, technology[_STATE]["rate"][0], 0.005),
    ]
    yield from (Comparison(*row, cause=_UNSTATED) for row in rows)


def _pandemic(
    shocks: Mapping[str, np.ndarray], alone: Mapping[str, pl.DataFrame], eased: Mapping[str, pl.DataFrame]
) -> Iterator[Comparison]:
    rows = [
        (f"{name[2:].replace('_', ' ')} shock, 2020Q{quarter + 1}", value, 100 * shocks[name][quarter], 0.005)
        for name, published in _PUBLISHED_SHOCKS.items()
        for quarter, value in enumerate(published)
    ]
    rows += [
        (f"policy rate, 2020Q{q + 1}", value, 5 + alone[_STATE]["rate"][q], 0.05)
        for q, value in enumerate((3.3, 1.6, 1.4))
    ]
    rows += [
        ("output with easing, 2020Q2, time-dependent", -2.5, eased[_TIME]["output"][1], 0.05),
        ("output with easing, 2020Q2, state-dependent", -3.2, eased[_STATE]["output"][1], 0.05),
        ("output with easing, 2020Q4, state-dependent", -1.5, eased[_STATE]["output"][3], 0.05),
    ]
    yield from (Comparison(*row, cause=_UNSTATED) for row in rows)
    more, either = eased[_STATE]["adjusting"][3], "The paper says 20% more firms, and not of what."
    for base, ours in (("those that usually do", more), ("all firms", more * INDONESIA.vintages.shares[0])):
        yield Comparison(f"more firms adjusting with easing, 2020Q4, in percent of {base}", 20, ours, 5, either)


def _tables(shares: Mapping[str, pl.DataFrame]) -> Iterator[Comparison]:
    for number, (kind, variables) in enumerate(VARIANCE_SHARES.items(), 2):
        ours = {row[:3]: row[3] for row in shares[kind].rows()}
        for variable, rows in variables.items():
            for horizon, row in zip(HORIZONS, rows, strict=True):
                for shock, published in zip(SHOCKS, row, strict=True):
                    quantity = f"{kind}: percent of {variable} from {shock.replace('_', ' ')}, horizon {horizon}"
                    computed = ours[variable, horizon, shock]
                    yield Comparison(quantity, published, computed, 0.005, cause=_UNSTATED, section=f"Table {number}")
