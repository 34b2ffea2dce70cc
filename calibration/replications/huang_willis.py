"""Huang and Willis: the dynamic production chain, Tables 1 and 2 and Figure 6, after the static results."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from ...models.economies import Chain, ChainEquilibrium, MenuCostProcess, Resolution, solve_chain
from . import huang_willis_static
from .comparison import Comparison, Plot, Replication, claim, curves

log = logging.getLogger("stickyprices")

PAPER = Chain(retail=MenuCostProcess(0.001, 0.5), wholesale=MenuCostProcess(0.002, 0.7))
FREQUENCIES = (0.35, 0.43)
_FINER = Resolution(gaps=101, aggregates=4, money=9, cost_bins=11, ages=40, periods=6000)
_VARIANTS = ("two sectors, persistent", "two sectors, independent", "one sector, persistent", "one sector, independent")
#: By variant. Deviations are in percent.
_TABLE_2 = {
    "retail_frequency": (0.43, 0.59, 0.67, 0.76),
    "wholesale_frequency": (0.35, 0.47),
    "cpi_deviation": (0.81, 1.17, 1.42, 1.57),
    "ppi_deviation": (0.96, 1.23),
    "gdp_deviation": (0.59, 0.35, 0.28, 0.15),
    "cpi_autocorrelation": (0.71, 0.47, 0.38, 0.24),
    "ppi_autocorrelation": (0.62, 0.41),
    "gdp_autocorrelation": (0.82, 0.51, 0.47, 0.31),
}
_RULES = {"a": (0.362, -0.032, 0.212, 0.426, 0.738), "b": (-0.007, 0.257, 0.394, -0.455, 0.759)}
_COSTS = "Table 1's cost process cannot be used as printed; the spread of costs is assumed."
_NO_SURVEY = (
    "Table 1's hazard regression and cost estimates need the Kansas City Fed's survey, which is not available. "
    "`stickyprices indirect --model chain` runs that estimator on your own panels."
)


def replicate(seed: int = 0) -> Replication:
    static, plots, several = huang_willis_static.replicate()
    log.info("Fitting menu costs to the two frequencies")
    baseline = solve_chain(PAPER, frequencies=FREQUENCIES, seed=seed)
    solved = {}
    for name, chain in zip(_VARIANTS, _variants(baseline.chain), strict=True):
        log.info("Solving the chain with %s costs", name)
        solved[name] = baseline if chain is baseline.chain else solve_chain(chain, seed=seed)
    found = {name: _in_percent(each.statistics()) for name, each in solved.items()}
    log.info("Solving it on a finer grid")
    finer = _in_percent(solve_chain(baseline.chain, _FINER, seed=seed).statistics())
    responses = {name: 100 * sign * baseline.impulse_response(sign * 0.0125) for name, sign in _SIGNS.items()}
    comparisons = (*static, *_orderings(found), *_asymmetries(responses), *_table_2(found), *_rules(baseline))
    summaries = {
        **({"Static shocks with several equilibria": several} if several.height else {}),
        "Forecast rules: their fit, and den Haan's errors in log points": pl.concat(
            each.accuracy().select(pl.lit(name).alias("variant"), pl.all()) for name, each in solved.items()
        ),
        "The baseline on a finer grid": pl.DataFrame(
            [(name, value, finer[name]) for name, value in found[_VARIANTS[0]].items()],
            ["statistic", "usual_grid", "finer_grid"],
            orient="row",
        ),
    }
    wholesale, retail = (f"{sector.median:.2%}" for sector in baseline.chain.sectors)
    about = (
        f"Median menu costs, {retail} of a quarter's retail revenue for retailers and {wholesale} for wholesalers, are "
        "fitted to the two frequencies. The deviation of their logs, 1, is assumed. Every variant has these costs."
    )
    title, figures = "Huang and Willis: a production chain with menu costs", (*plots, _figure_6(responses))
    return Replication("huang-willis", title, about, comparisons, figures, summaries, skipped=(_NO_SURVEY,))


_SIGNS = {"rise": 1, "fall, mirrored": -1}


def _variants(chain: Chain) -> list[Chain]:
    wholesale, retail = (replace(sector, persistence=0) for sector in chain.sectors)
    return [chain, replace(chain, retail=retail, wholesale=wholesale), replace(chain, wholesale=None), Chain(retail)]


def _in_percent(statistics: Mapping[str, float]) -> dict[str, float]:
    return {name: value * (100 if name.endswith("deviation") else 1) for name, value in statistics.items()}


def _table_2(found: Mapping[str, Mapping[str, float]]) -> Iterator[Comparison]:
    for name, row in _TABLE_2.items():
        for variant, published in zip(_VARIANTS, row, strict=False):
            note = "Targeted." if variant == _VARIANTS[0] and name.endswith("frequency") else ""
            quantity = f"{variant}: {name.replace('_', ' ')}"
            yield Comparison(quantity, published, found[variant][name], 0.005, note, _COSTS, "Table 2")


def _orderings(found: Mapping[str, Mapping[str, float]]) -> Iterator[Comparison]:
    for name, words in (("gdp_deviation", "volatile"), ("gdp_autocorrelation", "persistent")):
        values = np.array([found[variant][name] for variant in _VARIANTS])
        note = f"Ours, in the paper's order: {', '.join(f'{value:.3f}' for value in values)}."
        cause = "Persistence hardly matters when the long-run distribution of costs is held fixed."
        yield claim(f"output is less {words} in each variant in turn", all(np.diff(values) < 0), note, cause)
        yield claim(f"output is more {words} with two sectors than with one", values[:2].min() > values[2:].max())


def _asymmetries(responses: Mapping[str, pl.DataFrame]) -> Iterator[Comparison]:
    rise, fall = responses.values()
    up, down = rise["cpi"][0], fall["cpi"][0]
    yield claim("prices respond more to a rise in money growth", up > down, f"{up:.2f}% against {down:.2f}% at once.")
    up, down = (path["output"].sum() for path in (rise, fall))
    yield claim("output responds more to a fall", down > up, f"Summed over quarters, {down:.2f}% against {up:.2f}%.")
    up, down = rise["output"][0], fall["output"][0]
    note, cause = f"{up:.2f}% and {down:.2f}%.", "Here a rise sets off enough resets to absorb it at once."
    yield claim("output's first response is about the same both ways", abs(up - down) < abs(down) / 4, note, cause)


def _rules(baseline: ChainEquilibrium) -> Iterator[Comparison]:
    for (letter, published), ours in zip(_RULES.items(), baseline.rules, strict=True):
        for number, value in enumerate(published, 1):
            yield Comparison(f"forecast rule, {letter}{number}", value, ours[number], 0.0005, "", _COSTS, "Table 1")
    fit = baseline.accuracy()["r_squared"][0]
    yield Comparison("forecast rule, R squared", 0.67, fit, 0.005, "Ours is for the CPI.", _COSTS, "Table 1")


def _figure_6(responses: Mapping[str, pl.DataFrame]) -> Plot:
    dated = {name: path.with_columns(period=pl.int_range(pl.len())) for name, path in responses.items()}
    lines = curves(dated, "period", ["cpi", "cpi_inflation", "ppi_inflation", "output"])
    caption = "Percent, averaged over 300 points of a long history. Real money is output."
    return Plot("Figure 6: shocks of 1.25% to money growth", caption, lines, "Quarters")
