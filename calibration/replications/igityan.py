"""Igityan (2021), sections 4 to 10: where the asymmetry of monetary policy comes from."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from ...models.dsge import SecondOrder, Solution, second_order, solve
from ...models.economies.igityan import VARIANTS, armenian_economy
from ..bayesian.estimation import Sampling
from . import igityan_simulated
from .comparison import Comparison, Plot, Replication, claim, curves

_SHOWN = ("inflation", "gdp_growth")
_MORE = (*_SHOWN, "consumption_growth", "investment_growth", "export_growth", "interest_rate")
_SHOCK = 0.01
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
_REDERIVED = "The appendix's misprints are corrected here, and the model is closed and indexed."
_NOT_REDONE = (
    "Tables 1 to 4, 9 and 11 to 13, the VAR's column of Table 6 and Figures 1 and 5 to 8 need Armenian data that are "
    "not available. Estimation and the historical decomposition are shown on simulated data instead."
)


def replicate(measured: pl.DataFrame | None, sampling: Sampling) -> Replication:
    """`measured` holds the asymmetry tests of a warehouse, to set beside the model's."""
    first = solve(armenian_economy())
    variants = {number: second_order(first, blocks) for number, blocks in VARIANTS.items()}
    pairs = {number: _both_ways(variant) for number, variant in variants.items()}
    by_state = _state_responses(variants[1])
    asymmetry = _asymmetries(pairs)
    comparisons = (
        *_directions(asymmetry),
        _on_impact(pairs[1]),
        *_table_6(asymmetry),
        *_table_7(variants, sampling.seed),
        *_table_8(by_state),
    )
    estimates, decomposition = igityan_simulated.estimation(first, sampling)
    tables = {
        "Estimation on simulated data (synthetic)": estimates,
        "Tests of symmetry, in the model and in the warehouse": igityan_simulated.closed_loop(
            variants[1], measured, sampling.seed
        ),
    }
    plots = (*_response_plots(pairs), _state_plot(by_state), decomposition)
    about = "At the paper's posterior means. Responses are to a shock of one point in the quarterly rate."
    title = "Igityan (2021): asymmetric policy in Armenia"
    return Replication("igityan", title, about, comparisons, plots, tables, skipped=(_NOT_REDONE,))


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
    whole, (prices, output) = asymmetry[1], _SHOWN
    yield claim(
        "easing moves inflation more than tightening",
        whole[prices] > 0,
        f"By {whole[prices]:.4f} points in a year.",
        _REDERIVED,
    )
    yield claim(
        "tightening moves output more than easing",
        whole[output] < 0,
        f"By {-whole[output]:.4f} points in a year.",
        _REDERIVED,
    )
    share = (asymmetry[6][prices] - asymmetry[2][prices]) / whole[prices]
    yield claim(
        "the open economy explains most of the inflation asymmetry",
        share > 0.5,
        f"It adds {share:.0%} to Model 2.",
        _REDERIVED,
    )


def _on_impact(pair: Mapping[str, pl.DataFrame]) -> Comparison:
    tighter, easier = (-path["inflation"][0] for path in pair.values())
    note = f"{easier:.3f} points against {tighter:.3f}."
    return claim("easing moves inflation more in the first quarter too", easier > tighter, note, _REDERIVED)


def _table_6(asymmetry: Mapping[int, Mapping[str, float]]) -> Iterator[Comparison]:
    for name, row in _TABLE_6.items():
        for number, published in enumerate(row, 1):
            ours, tolerance = abs(asymmetry[number][name]), 0.0005 if round(published, 2) != published else 0.005
            cause = f"It grows with the shock's square. A shock of 100%, read as 1%, would give {100 * ours:.3f}."
            yield Comparison(
                f"asymmetry of {name}, Model {number}", published, ours, tolerance, cause=cause, section="Table 6"
            )


def _table_7(variants: Mapping[int, SecondOrder], seed: int) -> Iterator[Comparison]:
    cause = "Some shocks' deviations exceed 100%, far beyond where a second-order solution holds. " + _REDERIVED
    for number, variant in variants.items():
        for name, ours in variant.skewness(list(_TABLE_7), seed=seed).items():
            yield Comparison(
                f"skewness of {name}, Model {number}", _TABLE_7[name][number - 1], ours, 0.005, "", cause, "Table 7"
            )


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
    cause = "The paper does not say which mix of shocks makes each state. " + _REDERIVED
    for (kind, phase), (_, *published) in _TABLE_8.items():
        for name, values in zip(_SHOWN, published, strict=True):
            for size, (word, value) in enumerate(zip(("modest", "aggressive"), values, strict=True), 1):
                ours = abs(float(np.mean(responses[kind, phase, size][name][:3].to_numpy())))
                yield Comparison(f"{name}, {kind} {phase}, {word}", value, ours, 0.005, "", cause, "Table 8")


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
