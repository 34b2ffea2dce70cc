"""What is kept of a posterior: each parameter beside its prior, responses, and the shocks' parts in history."""

import math
from itertools import product

import numpy as np
import polars as pl
from scipy.integrate import cumulative_trapezoid

from ...models.dsge import Solution, smooth
from .estimation import Posterior
from .priors import Prior

_TAILS = (0.05, 0.95)
#: A normal interval overlaps this much with itself moved by 0.58 deviations, or narrowed by 30%.
_SAME = 0.7
_R_HAT, _EFFECTIVE_DRAWS = 1.05, 100


def beside_priors(posterior: Posterior) -> pl.DataFrame:
    """`Posterior.tidy`, with each prior's central 90% interval, its `overlap` with the posterior's, and a `verdict`."""
    rows = []
    for prior, draws in zip(posterior.problem.priors.values(), posterior.draws.values(), strict=True):
        before, after = central_interval(prior), np.quantile(draws, _TAILS).tolist()
        shared = min(before[1], after[1]) - max(before[0], after[0])
        rows.append((str(prior), *before, max(shared, 0) / np.ptp([*before, *after])))
    priors = pl.DataFrame(rows, ["prior", "prior_lower", "prior_upper", "overlap"], orient="row")
    settled = (pl.col("r_hat") < _R_HAT) & (pl.col("effective_size").fill_nan(0) >= _EFFECTIVE_DRAWS)
    moved = pl.when(pl.col("overlap") < _SAME).then(pl.lit("data")).otherwise(pl.lit("prior"))
    table = (
        posterior.tidy()
        .hstack(priors)
        .with_columns(verdict=pl.when(settled).then(moved).otherwise(pl.lit("unsettled")))
    )
    return table.select(
        "parameter", "estimate", "lower", "upper", pl.exclude("parameter", "estimate", "lower", "upper")
    )


def central_interval(prior: Prior) -> tuple[float, float]:
    """The 5th and 95th percentiles, by integrating the density on a grid that is finest at the ends of its range."""
    lower, upper = prior.support
    steps = np.linspace(-30, 30, 6001)
    if lower == -math.inf:
        grid = prior.mean + prior.sd * steps / 4
    elif upper == math.inf:
        grid = lower + (prior.mean - lower) * np.exp(np.sinh(steps / 4) / 30)
    else:
        grid = lower + (upper - lower) / (1 + np.exp(-np.sinh(steps / 4) / 30))
    mass = cumulative_trapezoid(np.exp([prior.log_density(x) for x in grid.tolist()]), grid, initial=0)
    first, last = np.interp(_TAILS, mass / mass[-1], grid).tolist()
    return first, last


def responses(posterior: Posterior, quarters: int = 20, count: int = 200) -> pl.DataFrame:
    """Of each observed variable to one deviation of each shock: the median, and a 90% band, over `count` draws."""
    names, paths = posterior.problem.data.columns, []
    for solution in map(posterior.problem.solution, posterior.sample(count)):
        observed, now, path = solution.indices(names), solution.on_shocks * solution.deviations, []
        for _ in range(quarters):
            path.append(now[observed])
            now = solution.on_states @ now[solution.system.states]
        paths.append(np.transpose(path))
    middle, lower, upper = np.quantile(paths, (0.5, *_TAILS), axis=0).reshape(3, -1)
    keys = list(product(solution.system.shocks, names, range(quarters)))
    table = pl.DataFrame(keys, ["shock", "variable", "quarter"], orient="row")
    return table.with_columns(response=middle, lower=lower, upper=upper).filter(~pl.col("shock").is_in(_idle(solution)))


def decomposition(solution: Solution, data: pl.DataFrame, periods: pl.Series) -> pl.DataFrame:
    """Each source's `contribution` to each observed `variable`, in each of the `periods` of the data."""
    parts = smooth(solution, data).decomposition
    parts = parts.filter(pl.col("variable").is_in(data.columns), ~pl.col("source").is_in(_idle(solution)))
    return parts.select("variable", periods.gather(parts["period"]), "source", "contribution")


def _idle(solution: Solution) -> list[str]:
    return [name for name, size in zip(solution.system.shocks, solution.deviations, strict=True) if size == 0]
