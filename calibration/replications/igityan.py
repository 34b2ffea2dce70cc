"""Igityan (2021), sections 4 to 10: where the asymmetry of monetary policy comes from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from scipy.stats import sem

from ...models.dsge import SecondOrder, Solution, second_order, solve
from ...models.economies.igityan import VARIANTS, armenian_economy
from ...models.economies.igityan_steady import PARAMETERS
from ..bayesian.estimation import Sampling
from . import igityan_simulated
from .comparison import Comparison, Plot, Replication, claim, curves, explained

_SHOWN = ("inflation", "gdp_growth")
_MORE = (*_SHOWN, "consumption_growth", "investment_growth", "export_growth", "interest_rate")
_SHOCK = 0.01
#: Asymmetry grows with the square of the shock, so this is how much larger it is after a shock of 1 reported as 1%.
_UNIT_SHOCK = 1 / _SHOCK
_PREMIUMS = (0.02, PARAMETERS["chi"], 0.005, 0.001)
_PATHS = 8  # each as long as the paper's one
_TABLE_6 = {"inflation": (0.28, 0, 0.03, 0.025, 0.025, 0.17), "gdp_growth": (0.43, 0.002, 0.08, 0.12, 0.105, 0.08)}
_TABLE_7 = {
    "inflation": (0.33, 0.00, 0.04, 0.13, 0.21, 0.27),
    "gdp_growth": (-0.95, 0.04, -0.25, -0.32, -0.49, -0.33),
    "interest_rate": (0.57, 0.02, 0.11, 0.21, 0.25, 0.14),
}
#: For each state: the sign of the policy shock, and the modest and aggressive responses of inflation and of growth.
_TABLE_8 = {
    ("demand", "recession"): (-1, (0.11, 0.12), (0.39, 0.31)),
    ("demand", "expansion"): (1, (0.14, 0.11), (0.31, 0.38)),
    ("supply", "recession"): (1, (0.18, 0.10), (0.27, 0.34)),
    ("supply", "expansion"): (1, (0.15, 0.14), (0.34, 0.44)),
}
_ABOUT = (
    "At the paper's posterior means, with the misprints of its appendix corrected. No equation there closes the "
    f"foreign asset position, so a debt premium of {PARAMETERS['chi']} is assumed. Export prices are sticky in foreign "
    "currency; equation 49, which has them in domestic currency, is a trial. Responses are to a shock of one "
    "point in the quarterly rate, but Table 6 is at the scale of a shock of 1 reported as 1%, which is 100 times "
    "larger. That scale was chosen from Model 1, whose two figures therefore count as targeted."
)
_NOT_REDONE = (
    "Tables 1 to 4, 9 and 11 to 13, the VAR's column of Table 6 and Figures 1 and 5 to 8 need Armenian data that are "
    "not available. Estimation and the historical decomposition are shown on simulated data instead."
)


@dataclass(frozen=True, eq=False)
class _Economy:
    """The paper's six models, at one debt premium."""

    first: Solution

    @cached_property
    def variants(self) -> dict[int, SecondOrder]:
        return {number: second_order(self.first, blocks) for number, blocks in VARIANTS.items()}

    @cached_property
    def pairs(self) -> dict[int, dict[str, pl.DataFrame]]:
        return {number: _both_ways(variant) for number, variant in self.variants.items()}

    @cached_property
    def asymmetry(self) -> dict[int, dict[str, float]]:
        return _asymmetries(self.pairs)

    @cached_property
    def by_state(self) -> dict[tuple[str, str, int], pl.DataFrame]:
        return _state_responses(self.variants[1])


def replicate(measured: pl.DataFrame | None, sampling: Sampling) -> Replication:
    """`measured` holds the asymmetry tests of a warehouse, to set beside the model's."""
    model = armenian_economy()
    economies = {premium: _Economy(solve(model, {"chi": premium})) for premium in _PREMIUMS}
    ours = economies[PARAMETERS["chi"]]
    trials = {f"with a debt premium of {premium}": each for premium, each in economies.items() if each is not ours}
    trials["with exports priced in domestic currency, as in equation 49"] = _Economy(
        solve(armenian_economy("domestic"))
    )
    comparisons = (
        *_directions(ours.asymmetry),
        _importers(economies),
        *explained([_on_impact(ours.pairs[1])], {words: [_on_impact(each.pairs[1])] for words, each in trials.items()}),
        *explained(_table_6(ours.asymmetry), {words: _table_6(each.asymmetry) for words, each in trials.items()}),
        *_table_7(ours.variants, sampling.seed),
        *explained(_table_8(ours.by_state), {words: _table_8(each.by_state) for words, each in trials.items()}),
    )
    estimates, decomposition = igityan_simulated.estimation(ours.first, sampling)
    tables = {
        "What rests on the assumed debt premium, at the scale of Table 6": _by_premium(economies),
        "Estimation on simulated data (synthetic)": estimates,
        "Tests of symmetry, in the model and in the warehouse": igityan_simulated.closed_loop(
            ours.variants[1], measured, sampling.seed
        ),
    }
    plots = (*_response_plots(ours.pairs), _state_plot(ours.by_state), decomposition)
    title = "Igityan (2021): asymmetric policy in Armenia"
    return Replication("igityan", title, _ABOUT, comparisons, plots, tables, skipped=(_NOT_REDONE,))


def _both_ways(solution: SecondOrder) -> dict[str, pl.DataFrame]:
    up, down = (solution.impulse_response("e_policy", sign * _SHOCK, 13, _MORE) for sign in (1, -1))
    return {"tightening": up, "easing, mirrored": down.with_columns(-pl.exclude("period"))}


def _asymmetries(pairs: Mapping[int, Mapping[str, pl.DataFrame]]) -> dict[int, dict[str, float]]:
    """The response to a tightening plus that to an easing, summed over the first year."""
    return {
        number: {name: float((pair["tightening"][name] - pair["easing, mirrored"][name])[:4].sum()) for name in _SHOWN}
        for number, pair in pairs.items()
    }


def _directions(asymmetry: Mapping[int, Mapping[str, float]]) -> Iterator[Comparison]:
    prices, output = asymmetry[1].values()
    yield claim("easing moves inflation more than tightening", prices > 0, f"By {prices:.4f} points in a year.")
    yield claim("tightening moves output more than easing", output < 0, f"By {-output:.4f} points in a year.")


def _open_share(asymmetry: Mapping[int, Mapping[str, float]]) -> float:
    """What the open economy's curvature adds to the asymmetry of inflation, over all of it."""
    return (asymmetry[6]["inflation"] - asymmetry[2]["inflation"]) / asymmetry[1]["inflation"]


def _importers(economies: Mapping[float, _Economy]) -> Comparison:
    shares = {premium: _open_share(each.asymmetry) for premium, each in economies.items()}
    note = f"That rests on the assumed debt premium: {', '.join(f'{s:.0%} at {p}' for p, s in shares.items())}."
    return claim("the open economy explains most of the inflation asymmetry", shares[PARAMETERS["chi"]] > 0.5, note)


def _by_premium(economies: Mapping[float, _Economy]) -> pl.DataFrame:
    rows = [
        (premium, *(_UNIT_SHOCK * abs(value) for value in each.asymmetry[1].values()), _open_share(each.asymmetry))
        for premium, each in economies.items()
    ]
    return pl.DataFrame(
        rows, ["premium", "inflation_asymmetry", "growth_asymmetry", "open_economy_share"], orient="row"
    )


def _on_impact(pair: Mapping[str, pl.DataFrame]) -> Comparison:
    tighter, easier = (-path["inflation"][0] for path in pair.values())
    note = f"{easier:.3f} points against {tighter:.3f}."
    return claim("easing moves inflation more in the first quarter too", easier > tighter, note)


def _table_6(asymmetry: Mapping[int, Mapping[str, float]]) -> Iterator[Comparison]:
    for name, row in _TABLE_6.items():
        for number, published in enumerate(row, 1):
            stated, tolerance = abs(asymmetry[number][name]), 0.0005 if round(published, 2) != published else 0.005
            yield Comparison(
                f"asymmetry of {name}, Model {number}",
                published,
                _UNIT_SHOCK * stated,
                tolerance,
                f"At the stated shock of 1%: {stated:.5f}.",
                section="Table 6",
                kind="targeted" if number == 1 else "number",
            )


def _table_7(variants: Mapping[int, SecondOrder], seed: int) -> Iterator[Comparison]:
    for number, variant in variants.items():
        paths = [variant.skewness(list(_TABLE_7), seed=seed + path) for path in range(_PATHS)]
        for name, row in _TABLE_7.items():
            values = np.array([path[name] for path in paths])
            note = f"From {values.min():.2f} to {values.max():.2f} over {_PATHS} paths as long as the paper's."
            quantity, error = f"skewness of {name}, Model {number}", sem(values)
            yield Comparison(quantity, row[number - 1], values.mean(), 0.005, note, "", "Table 7", "number", error)


def driven_state(first: Solution, kind: str, gdp: float) -> dict[str, float]:
    """The expected state when shocks of one kind have moved log GDP by `gdp`. Demand moves inflation with GDP."""
    prices, output = first.on_shocks[first.indices(["pi_c", "GDP"])]
    shocks = [
        s
        for s, same in zip(first.system.shocks, prices * output > 0, strict=True)
        if s != "e_policy" and same == (kind == "demand")
    ]
    with_gdp = first.covariance(shocks)[first.indices(["GDP"])[0]]
    return dict(zip(first.names, gdp * with_gdp / with_gdp[first.indices(["GDP"])], strict=False))


def _state_responses(solution: SecondOrder) -> dict[tuple[str, str, int], pl.DataFrame]:
    """Responses to a tightening, or mirrored, per point of the shock."""
    found = {}
    for (kind, phase), (sign, *_) in _TABLE_8.items():
        state = driven_state(solution.first, kind, 0.05 if phase == "expansion" else -0.05)
        for size in (1, 2):
            path = solution.impulse_response("e_policy", sign * size * _SHOCK, 13, _SHOWN, state)
            found[kind, phase, size] = path.with_columns(pl.col(_SHOWN) / (sign * size))
    return found


def _table_8(responses: Mapping[tuple[str, str, int], pl.DataFrame]) -> Iterator[Comparison]:
    for (kind, phase), (sign, *published) in _TABLE_8.items():
        for column, (name, values) in enumerate(zip(_SHOWN, published, strict=True)):
            for size, (word, value) in enumerate(zip(("modest", "aggressive"), values, strict=True), 1):
                ours = abs(float(np.mean(responses[kind, phase, size][name][:3].to_numpy())))
                cause = _contradiction(column) if (sign, word) == (1, "aggressive") else ""
                yield Comparison(f"{name}, {kind} {phase}, {word}", value, ours, 0.005, "", cause, "Table 8")


def _contradiction(column: int) -> str:
    """With pruning, a tightening's size has the same effect in every state. Rounding allows a range of 0.02."""
    steps = [both[column][1] - both[column][0] for sign, *both in _TABLE_8.values() if sign == 1]
    if max(steps) - min(steps) <= 0.04:  # as much again for the paper's simulation error
        return ""
    return (
        "The paper contradicts itself: in its pruned solution, aggressive less modest must be the same in every state, "
        f"but it prints {min(steps):.2f} to {max(steps):.2f}."
    )


def _response_plots(pairs: Mapping[int, Mapping[str, pl.DataFrame]]) -> Iterator[Plot]:
    caption = "Generalised responses at the ergodic mean, in points. At this size of shock the two nearly coincide."
    yield Plot("Figure 11: Model 1", caption, curves(pairs[1], "period", _MORE), "Quarters")
    gaps = {
        f"Model {n}": (p["tightening"] - p["easing, mirrored"]).with_columns(p["tightening"]["period"])
        for n, p in pairs.items()
    }
    caption = "The response to a tightening plus that to an easing, in points. Symmetry would make it zero."
    yield Plot("Figures 11 to 16: the asymmetry in each model", caption, curves(gaps, "period", _SHOWN), "Quarters")


def _state_plot(responses: Mapping[tuple[str, str, int], pl.DataFrame]) -> Plot:
    lines = [
        curves({f"{phase}, {size} point{'s' * (size > 1)}": path}, "period", _SHOWN).with_columns(
            pl.col("panel") + f", {kind}"
        )
        for (kind, phase, size), path in responses.items()
    ]
    caption = "GDP starts 5% from its steady state. Per point of tightening; easing in a demand recession is mirrored."
    return Plot("Figures 17 to 22: policy in expansions and recessions", caption, pl.concat(lines), "Quarters")
