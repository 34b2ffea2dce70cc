"""Huang and Willis: the dynamic production chain, Tables 1 and 2 and Figure 6, after the static results."""

import logging
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl
from scipy.stats import sem

from ...models.arrays import Floats
from ...models.econometrics.shocks import cycle
from ...models.economies import Chain, ChainEquilibrium, MenuCostProcess, NormalMenuCosts, Resolution, solve_chain
from ...models.economies.chain import forecast
from . import huang_willis_static
from .comparison import Comparison, Plot, Replication, claim, curves, explained

log = logging.getLogger("stickyprices")

#: Table 1's intercept, persistence and deviation of each sector's menu cost.
RETAIL, WHOLESALE = (0.0005, 0.5, 0.008), (0.003, 0.7, 0.008)
#: A deviation of retailers' cost shocks that was chosen to give the baseline's retail frequency. It is only a trial.
CALMER_RETAIL = 0.0005
_FINER = Resolution(gaps=101, aggregates=4, money=9, cost_bins=11, ages=40, periods=6000)
_SOLUTIONS = 5
_TOLERANCE = 1e-5  # of forecasts: a tenth of the last digit printed of inflation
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
_RULE_ERRORS = {"a": (0.078, 0.347, 0.164, 0.138, 0.265), "b": (0.146, 0.074, 0.262, 0.155, 0.168)}
_SIGNS = {"rise": 1, "fall, mirrored": -1}
_CALMER = f"with retailers' cost shocks of {CALMER_RETAIL}, not {RETAIL[2]} (chosen to give the first frequency)"
_LOG_NORMAL = "with log-normal costs of the same mean and deviation (which takes two sectors further from the paper)"
_ABOUT = (
    "Nothing is fitted. Equations 45 and 46 are in logs, where Table 1 would make a reset cost about a quarter's whole "
    "revenue, so they are read in levels: a negative cost is a free reset. The variants with independent costs set the "
    "persistence to 0 and keep the intercept and the shocks, which also makes costs lower on average."
)
_NO_SURVEY = (
    "Table 1's hazard regression and cost estimates need the Kansas City Fed's survey, which is not available. "
    "`stickyprices indirect --model chain` runs that estimator on your own panels."
)


def variants(retail_deviation: float = RETAIL[2]) -> dict[str, Chain]:
    """The four economies of Table 2."""
    process = NormalMenuCosts.autoregression
    persistent = Chain(process(*RETAIL[:2], retail_deviation), process(*WHOLESALE))
    independent = Chain(process(RETAIL[0], 0, retail_deviation), process(WHOLESALE[0], 0, WHOLESALE[2]))
    chains = (persistent, independent, Chain(persistent.retail), Chain(independent.retail))
    return dict(zip(_VARIANTS, chains, strict=True))


def log_normal() -> dict[str, Chain]:
    """The four economies with log-normal costs, each of the long-run mean and deviation that it has in levels."""

    def matched(normal: MenuCostProcess) -> MenuCostProcess:
        variance = math.log(1 + (normal.spread / normal.median) ** 2)
        return MenuCostProcess(normal.median * math.exp(-variance / 2), normal.persistence, math.sqrt(variance))

    return {
        name: Chain(matched(chain.retail), chain.wholesale and matched(chain.wholesale))
        for name, chain in variants().items()
    }


def control() -> Chain:
    """Independent costs with the long-run distribution of the persistent ones."""
    wholesale, retail = (replace(sector, persistence=0) for sector in variants()[_VARIANTS[0]].sectors)
    return Chain(retail, wholesale)


@dataclass(frozen=True, eq=False)
class _Solved:
    """One economy, solved on each of several paths of money, as the rules fitted to one move the statistics too."""

    solutions: Mapping[int, ChainEquilibrium]  # by seed

    @property
    def economy(self) -> ChainEquilibrium:
        return next(iter(self.solutions.values()))

    @cached_property
    def batches(self) -> dict[str, Floats]:
        """From fresh paths, which between them make the paper's 300 samples. Deviations are in percent."""
        samples = 300 // len(self.solutions)
        found = [economy.statistics(samples, seed + _SOLUTIONS) for seed, economy in self.solutions.items()]
        return {n: np.array([each[n] for each in found]) * (100 if n.endswith("deviation") else 1) for n in found[0]}

    def mean(self, name: str) -> float:
        return float(self.batches[name].mean())


def _solved(name: str, chain: Chain, seeds: Iterable[int], resolution: Resolution | None = None) -> _Solved:
    log.info("Solving the chain: %s", name)
    return _Solved({seed: solve_chain(chain, resolution, tolerance=_TOLERANCE, seed=seed) for seed in seeds})


def replicate(seed: int = 0) -> Replication:
    static, plots, several = huang_willis_static.replicate()
    found = {name: _solved(name, chain, range(seed, seed + _SOLUTIONS)) for name, chain in variants().items()}
    calmer, skewed = (
        {name: _solved(f"{name}, as a trial", chain, [seed]) for name, chain in chains.items()}
        for chains in (variants(CALMER_RETAIL), log_normal())
    )
    baseline, independent = found[_VARIANTS[0]], found[_VARIANTS[1]]
    responses = {name: 100 * sign * baseline.economy.impulse_response(sign * 0.0125) for name, sign in _SIGNS.items()}
    retail = explained(_table_2("retail_frequency", found), {_CALMER: _table_2("retail_frequency", calmer)})
    retail[2:] = explained(retail[2:], {_LOG_NORMAL: list(_table_2("retail_frequency", skewed))[2:]})  # one sector
    others = [row for name in _TABLE_2 if name != "retail_frequency" for row in _table_2(name, found)]
    comparisons = (*static, *_orderings(found), *_asymmetries(responses), *retail, *others, *_rules(baseline))
    controls = {"same_distribution": _solved("the control", control(), [seed]), "as_in_table_2": independent}
    finer = _solved("a finer grid", baseline.economy.chain, [seed], _FINER)
    summaries = {
        **({"Static shocks with several equilibria": several} if several.height else {}),
        "Control: independent costs at the persistent ones' distribution, and at the paper's lower level": _beside(
            {"persistent": baseline, **controls}
        ),
        f"Trial: Table 2 {_CALMER}": _beside(calmer),
        f"Trial: Table 2 {_LOG_NORMAL}": _beside(skewed),
        "Forecast rules: their fit, and den Haan's errors in log points": pl.concat(
            each.economy.accuracy(seed + _SOLUTIONS).select(pl.lit(name).alias("variant"), pl.all())
            for name, each in found.items()
        ),
        "The baseline on a finer grid": _beside({"usual_grid": _Solved({seed: baseline.economy}), "finer_grid": finer}),
    }
    title, figures = "Huang and Willis: a production chain with menu costs", (*plots, _figure_6(responses))
    return Replication("huang-willis", title, _ABOUT, comparisons, figures, summaries, skipped=(_NO_SURVEY,))


def _beside(economies: Mapping[str, _Solved]) -> pl.DataFrame:
    columns = {
        label: [each.mean(name) if name in each.batches else None for name in _TABLE_2]
        for label, each in economies.items()
    }
    return pl.DataFrame({"statistic": [name.replace("_", " ") for name in _TABLE_2], **columns})


def _table_2(name: str, found: Mapping[str, _Solved]) -> Iterator[Comparison]:
    """One row of it."""
    for variant, published in zip(_VARIANTS, _TABLE_2[name], strict=False):
        quantity, batches = f"{variant}: {name.replace('_', ' ')}", found[variant].batches[name]
        cause, error = _contradiction(name, variant), sem(batches) if batches.size > 1 else None
        yield Comparison(quantity, published, batches.mean(), 0.005, "", cause, "Table 2", "number", error)


def _contradiction(name: str, variant: str) -> str:
    """Where the paper's other numbers rule this one out."""
    column, money = _VARIANTS.index(variant), variants()[variant]
    if name == "cpi_deviation":  # inflation is money growth less output growth, so its deviation is at most their sum
        growth = _TABLE_2["gdp_deviation"][column] * np.sqrt(2 - 2 * _TABLE_2["gdp_autocorrelation"][column])
        most = 100 * money.money_deviation / np.sqrt(1 - money.money_persistence**2) + growth
        if _TABLE_2[name][column] > most:
            return f"The paper contradicts itself: its money growth and its output allow at most {most:.2f}."
    if name == "gdp_autocorrelation" and column == 0:
        return f"The paper contradicts itself: its own forecast rules give {_under_published_rules(money):.2f}."
    return ""


def _under_published_rules(chain: Chain) -> float:
    """Output's autocorrelation, measured as in Table 2, if inflation follows Table 1's rules."""
    rules, state, output = np.array([(0, *row) for row in _RULES.values()]), np.zeros(4), []
    shocks = chain.money_deviation * np.random.default_rng(0).standard_normal(100 * 100)
    for growth in chain.money_path(shocks) - chain.money_growth:
        state = forecast(rules, np.append(state, growth))
        output.append(state[2])
    cycles = (cycle(sample[30:], 0.25) for sample in np.reshape(output, (-1, 100)))
    return float(np.mean([each[1:] @ each[:-1] / (each @ each) for each in cycles]))


def _orderings(found: Mapping[str, _Solved]) -> Iterator[Comparison]:
    for name, words in (("gdp_deviation", "volatile"), ("gdp_autocorrelation", "persistent")):
        values = np.array([found[variant].mean(name) for variant in _VARIANTS])
        note = f"Ours, in the paper's order: {', '.join(f'{value:.3f}' for value in values)}."
        yield claim(f"output is less {words} in each variant in turn", all(np.diff(values) < 0), note)
        yield claim(f"output is more {words} with two sectors than with one", values[:2].min() > values[2:].max())


def _asymmetries(responses: Mapping[str, pl.DataFrame]) -> Iterator[Comparison]:
    rise, fall = responses.values()
    up, down = rise["cpi"][0], fall["cpi"][0]
    yield claim("prices respond more to a rise in money growth", up > down, f"{up:.2f}% against {down:.2f}% at once.")
    up, down = (path["output"].sum() for path in (rise, fall))
    yield claim("output responds more to a fall", down > up, f"Summed over quarters, {down:.2f}% against {up:.2f}%.")
    up, down = rise["output"][0], fall["output"][0]
    note = f"{up:.2f}% and {down:.2f}%; within a quarter of each other would count."
    yield claim("output's first response is about the same both ways", abs(up - down) < abs(down) / 4, note)


def _rules(baseline: _Solved) -> Iterator[Comparison]:
    def row(quantity: str, published: float, ours: Floats, tolerance: float, note: str) -> Comparison:
        return Comparison(quantity, published, ours.mean(), tolerance, note, "", "Table 1", "number", sem(ours))

    rules = np.array([economy.rules for economy in baseline.solutions.values()])
    for line, letter in enumerate(_RULES):
        for n, (value, error) in enumerate(zip(_RULES[letter], _RULE_ERRORS[letter], strict=True), 1):
            note = f"The paper's standard error is {error}."
            yield row(f"forecast rule, {letter}{n}", value, rules[:, line, n], 0.0005, note)
    fits = [economy.accuracy(seed + _SOLUTIONS)["r_squared"][0] for seed, economy in baseline.solutions.items()]
    yield row("forecast rule, R squared", 0.67, np.array(fits), 0.005, "Ours is for the CPI.")


def _figure_6(responses: Mapping[str, pl.DataFrame]) -> Plot:
    dated = {name: path.with_columns(period=pl.int_range(pl.len())) for name, path in responses.items()}
    lines = curves(dated, "period", ["cpi", "cpi_inflation", "ppi_inflation", "output"])
    caption = "Percent, averaged over 300 points of a long history. Real money is output."
    return Plot("Figure 6: shocks of 1.25% to money growth", caption, lines, "Quarters")
