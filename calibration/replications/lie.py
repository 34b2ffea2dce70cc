"""Lie (2020): the steady state, Tables 2 to 4, Figures 1 to 7, and the COVID-19 shocks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from ...models.arrays import Floats
from ...models.dsge import Solution, solve
from . import lie_inputs
from .comparison import Comparison, Plot, Replication, Score, claim, curves, explained
from .lie_inputs import FOREIGN_TARGETS, TECHNOLOGY_TARGET, Inputs
from .lie_tables import CELLS, HORIZONS, VARIANCE_SHARES, published_shares

_STATE, _TIME = "state-dependent", "time-dependent"
_KINDS = (_STATE, _TIME, "calvo")
_ANNUAL = ("inflation", "rate", "real_rate")
_SHOWN = ("output", "inflation", "rate", "real_rate", "depreciation", "adjusting")
_PANDEMIC = {"output": np.array([-2, -4, -4, -2]) / 100, "inflation": (np.array([3, 2.5, 2, 2]) - 3) / 400}
_PUBLISHED_SHOCKS = {"e_labour_supply": (-6.11, -7.82, -3.61, 2.37), "e_preference": (-0.91, -1.03, -0.25, 0.67)}
_EXPERIMENTS: dict[str, Any] = {
    "Figure 2: a 1% technology shock": {"e_technology": [0.01]},
    "Figure 3: a 1% preference shock": {"e_preference": [0.01]},
    "Figure 4: a 1% easing of policy": {"e_policy": [0.01]},
    "Figure 5: a 1% fall in labour supply": {"e_labour_supply": [-0.01]},
}
_ROUNDED = "with Table 1 moved within its rounding, to fit Table 3"


@dataclass(frozen=True, eq=False)
class _Run:
    """The three economies at one choice of the inputs."""

    inputs: Inputs

    @cached_property
    def solved(self) -> dict[str, Solution]:
        return {kind: self.inputs.solution(kind) for kind in _KINDS}

    @cached_property
    def pandemic(self) -> dict[str, Floats]:
        return self.solved[_STATE].shocks_for(_PANDEMIC, list(_PUBLISHED_SHOCKS))

    @cached_property
    def paths(self) -> dict[str, dict[str, pl.DataFrame]]:
        """By figure, and then by kind of stickiness."""
        experiments = _EXPERIMENTS | {
            "Figure 6: the pandemic": self.pandemic,
            "Figure 7: the pandemic, with easing in its second to fourth quarters": self.pandemic
            | {"e_policy": [0, 0.01, 0.01, 0.01]},
        }
        return {
            title: {kind: _in_percent(each.simulate(shocks, 17)) for kind, each in self.solved.items()}
            for title, shocks in experiments.items()
        }

    def text(self) -> list[Comparison]:
        technology, _, policy, _, alone, eased = self.paths.values()
        return [
            Comparison("duration in quarters", 2.4, self.inputs.pricing.vintages.duration, 0.05),
            *_findings(self.solved[_STATE], technology, policy),
            *_pandemic(self.pandemic, alone, eased),
        ]

    def more_firms(self, of_all: bool = False) -> Comparison:
        """Against those that adjust in the steady state, as the paper's words have it; or in points `of_all` firms."""
        *_, eased = self.paths.values()
        more = eased[_STATE]["adjusting"][3] * (self.inputs.pricing.vintages.shares[0] if of_all else 1)
        return Comparison("percent more firms adjusting with easing, 2020Q4", 20, more, 0.5)

    def table(self, kind: str) -> list[Comparison]:
        number = list(VARIANCE_SHARES).index(kind) + 2
        shares = zip(CELLS, published_shares(kind), lie_inputs.variance_shares(self.solved[kind]), strict=True)
        return [
            Comparison(
                f"{kind}: percent of {variable} from {shock.replace('_', ' ')}, horizon {horizon}",
                published,
                ours,
                0.005,
                section=f"Table {number}",
                kind="targeted" if kind == _TIME and (variable, horizon, shock) in FOREIGN_TARGETS else "number",
            )
            for (variable, horizon, shock), published, ours in shares
        ]

    def rows(self) -> list[Comparison]:
        tables = [row for kind in VARIANCE_SHARES for row in self.table(kind)]
        return [_vintages(self.inputs), *self.text(), self.more_firms(), *tables]


def replicate() -> Replication:
    unfitted, ours = _Run(Inputs()), _Run(lie_inputs.fitted())
    rounded = _Run(lie_inputs.within_rounding(ours.inputs))
    indexed, both = (_Run(lie_inputs.indexed(run.inputs)) for run in (ours, rounded))
    comparisons = tuple(
        replace(row, note=f"{row.note} Before fitting: {_in_words(plain)}.".strip())
        for row, plain in zip(_with_causes(ours, rounded, indexed, both), unfitted.rows(), strict=True)
    )
    runs = {
        "Before fitting": unfitted,
        "Four inputs fitted: the rows above": ours,
        f"Trial: those, and Calvo prices indexed by {indexed.inputs.indexation:.2f}": indexed,
        "Trial: those four, and Table 1 within its rounding": rounded,
        f"Trial: both, with indexation of {both.inputs.indexation:.2f}": both,
    }
    summaries = {"Each run's largest miss in points, and its share of numbers within 10%": _side_by_side(runs)}
    caption = "Percent deviations; inflation and rates are points a year. The shock comes in quarter 0."
    plots = [Plot(title, caption, curves(p, "period", _SHOWN), "Quarters") for title, p in ours.paths.items()]
    tables = {
        "variance_shares": pl.concat(
            _variance_shares(ours.solved[kind]).with_columns(stickiness=pl.lit(kind)) for kind in _KINDS
        )
    }
    title, figures = "Lie (2020): state-dependent pricing in Indonesia", (_figure_1(ours.inputs), *plots)
    return Replication("lie", title, _about(ours.inputs), comparisons, figures, summaries, tables)


def _about(inputs: Inputs) -> str:
    output, inflation, rate = (f"{inputs.parameters[name]:.2f}" for name in lie_inputs.FOREIGN)
    return (
        f"Four inputs that the paper leaves out are fitted, to four of its numbers. Menu costs are {inputs.scale:.2f} "
        f"of their size at an output of 1. The persistence of foreign output is {output}, of foreign inflation "
        f"{inflation} and of the foreign rate {rate}; the paper has a VAR, and these only approach their targets. The "
        "demand elasticity, 10, is assumed. Read as printed the model misses Table 2 by far, so the preference and "
        "risk-premium shocks have a coefficient of 1, and policy and prices are in deviations from the target."
    )


def _with_causes(ours: _Run, rounded: _Run, indexed: _Run, both: _Run) -> list[Comparison]:
    rows = explained([_vintages(ours.inputs)], {"with the menu cost not rescaled": [_vintages(Inputs())]})
    rows += explained(ours.text(), {_ROUNDED: rounded.text()})
    rows += explained([ours.more_firms()], {"read as points of all firms": [ours.more_firms(of_all=True)]})
    indexation = "with Calvo prices indexed to past inflation"
    trials = {indexation: indexed, _ROUNDED: rounded, f"{indexation}, and Table 1 moved within its rounding": both}
    rows += explained(ours.table("calvo"), {words: run.table("calvo") for words, run in trials.items()})
    for kind in (_TIME, _STATE):
        rows += explained(ours.table(kind), {_ROUNDED: rounded.table(kind)})
    return rows


def _in_words(row: Comparison) -> str:
    if row.kind == "claim":
        return "holds" if row.matches else "fails"
    return f"{row.computed:.3g}" if abs(row.computed) < 10 else f"{row.computed:.2f}"


def _side_by_side(runs: Mapping[str, _Run]) -> pl.DataFrame:
    def summary(run: _Run) -> Sequence[float]:
        score = Score.of(run.rows())
        return [*(max(row.gap for row in run.table(kind)) for kind in VARIANCE_SHARES), score.near / score.numbers]

    rows = [(name, *summary(run)) for name, run in runs.items()]
    return pl.DataFrame(rows, ["run", "table_2", "table_3", "table_4", "share_near"], orient="row")


def _in_percent(path: pl.DataFrame) -> pl.DataFrame:
    return path.with_columns(pl.exclude("period") * 100).with_columns(pl.col(_ANNUAL) * 4)


def _variance_shares(solution: Solution) -> pl.DataFrame:
    table = solution.variance_decomposition(HORIZONS).filter(pl.col("variable").is_in(["inflation", "rate", "output"]))
    table = table.with_columns(pl.col("shock").str.replace("^e_", "").str.replace("foreign.*", "foreign"))
    return table.group_by("variable", "horizon", "shock", maintain_order=True).agg(share_pct=100 * pl.sum("share"))


def _vintages(inputs: Inputs) -> Comparison:
    note = "The demand elasticity was chosen to give nine."
    return Comparison("vintages", 9, inputs.pricing.vintages.shares.size, 0, note, kind="targeted")


def _figure_1(inputs: Inputs) -> Plot:
    vintages = inputs.pricing.vintages
    ages = np.arange(vintages.shares.size)
    parts = [
        pl.DataFrame({"panel": panel, "series": "steady state", "x": ages + first, "y": values})
        for panel, first, values in (("Chance of a reset", 1, vintages.hazards), ("Share of firms", 0, vintages.shares))
    ]
    return Plot("Figure 1: the steady state", "At 4% inflation.", pl.concat(parts), "Quarters since the last reset")


def _findings(
    solution: Solution, technology: Mapping[str, pl.DataFrame], policy: Mapping[str, pl.DataFrame]
) -> Iterator[Comparison]:
    shares = dict(zip(CELLS, lie_inputs.variance_shares(solution), strict=True))
    least = min(shares["output", horizon, "technology"] for horizon in HORIZONS)
    statement = "technology's share of output is at least 90% at every horizon, state-dependent"
    yield claim(statement, round(least) >= 90, f"The least is {least:.2f}. The paper's, 89.80, rounds to 90.")
    change = technology[_STATE]["adjusting"][0]
    more = claim("more firms adjust after a technology shock", change > 0, f"Their number changes by {change:.1f}%.")
    yield replace(more, cause=_contradiction(solution, change))
    for name, larger in (("inflation", True), ("output", False)):
        ours, twin = policy[_STATE][name][0], policy[_TIME][name][0]
        text = f"policy moves {name} {'more' if larger else 'less'} under state dependence"
        yield claim(text, (ours > twin) == larger, f"{ours:.2f} against {twin:.2f}.")
    yield claim("inflation rises under 5 points after easing, time-dependent", policy[_TIME]["inflation"][0] < 5)
    yield Comparison("inflation after easing, state-dependent", 6, policy[_STATE]["inflation"][0], 0.5)
    state, time, after = technology[_STATE], technology[_TIME], "after a technology shock"
    yield Comparison(f"output {after}, state-dependent", TECHNOLOGY_TARGET, state["output"][0], 0.005, kind="targeted")
    yield Comparison(f"output {after}, time-dependent", 0.5, time["output"][0], 0.05)
    yield Comparison(f"rate {after}, state-dependent", -0.06, state["rate"][0], 0.005)


def _contradiction(solution: Solution, change: float) -> str:
    """Whether the rise in labour supply that equation 26 makes of 1% on technology gives the same `change`."""
    values = solution.parameters
    alike, size = solve(solution.model, {**values, "rho_labour_supply": values["rho_technology"]}), 1 + values["varphi"]
    same = alike.impulse_response("e_labour_supply", 1, size)["adjusting"][0]
    if same >= 0 or abs(same - change) > abs(change) / 10:
        return ""
    return (
        f"The paper contradicts itself: by equation 26 this shock is nearly a rise of {size:.2f}% in labour supply, "
        f"which gives {same:.1f}%; and section 4.1.1 says that more firms adjust when labour supply falls."
    )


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
    yield from (Comparison(*row) for row in rows)
