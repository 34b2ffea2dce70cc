"""What is kept of a posterior: each parameter beside its prior, responses, and what each shock accounts for."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
import polars as pl
from scipy.integrate import cumulative_trapezoid
from scipy.stats import gaussian_kde

from ...models.arrays import Floats
from ...models.dsge import Solution, smooth
from .estimation import Posterior
from .priors import Prior

_TAILS = (0.05, 0.95)
_HORIZONS = (1, 2, 4, 10, 20, 40)  # as in Lie (2020)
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


def densities(posterior: Posterior) -> pl.DataFrame:
    """Each parameter's `prior` and `posterior` density at each `value`, on a grid that resolves both."""
    tables = []
    for (name, prior), draws in zip(posterior.problem.priors.items(), posterior.draws.values(), strict=True):
        spans = (central_interval(prior), np.quantile(draws, _TAILS))
        grid = np.unique([np.linspace(low - (high - low) / 2, high + (high - low) / 2, 41) for low, high in spans])
        grid = grid[(grid > prior.support[0]) & (grid < prior.support[1])]
        before, after = np.exp([prior.log_density(x) for x in grid.tolist()]), _smoothed(draws.ravel(), grid, prior)
        tables.append(pl.DataFrame({"parameter": name, "value": grid, "prior": before, "posterior": after}))
    return pl.concat(tables).fill_nan(None)


def _smoothed(draws: Floats, grid: Floats, prior: Prior) -> Floats:
    """A kernel density, reflected at the prior's bounds so that no mass lies beyond them."""
    if not np.ptp(thinned := draws[:: max(draws.size // 1000, 1)]):  # a chain that never moved
        return np.full(grid.size, np.nan)
    kernel = gaussian_kde(thinned)
    return kernel(grid) + sum(kernel(2 * end - grid) for end in prior.support if math.isfinite(end))


def responses(solutions: Sequence[Solution], names: Sequence[str], quarters: int = 20) -> pl.DataFrame:
    """Of each variable to one deviation of each shock: the median, and a 90% band, over the solutions."""
    middle, lower, upper = np.quantile(_paths(solutions, names, quarters), (0.5, *_TAILS), axis=0).reshape(3, -1)
    table = _cells(solutions[0], names, "quarter", range(quarters))
    return _active(table.with_columns(response=middle, lower=lower, upper=upper), solutions[0])


def variance_shares(solutions: Sequence[Solution], names: Sequence[str]) -> pl.DataFrame:
    """Each shock's share of each variable's forecast errors: the mean, and a 90% band, over the solutions."""
    parts = np.cumsum(_paths(solutions, names, max(_HORIZONS)) ** 2, axis=-1)[..., np.array(_HORIZONS) - 1]
    shares = parts / parts.sum(axis=1, keepdims=True)
    lower, upper = np.quantile(shares, _TAILS, axis=0).reshape(2, -1)
    table = _cells(solutions[0], names, "horizon", _HORIZONS)
    table = _active(table.with_columns(share=shares.mean(axis=0).ravel(), lower=lower, upper=upper), solutions[0])
    order = pl.col("variable").cast(pl.Enum(names))
    return table.select("variable", "horizon", pl.exclude("variable", "horizon")).sort(
        order, "horizon", maintain_order=True
    )


def _paths(solutions: Sequence[Solution], names: Sequence[str], quarters: int) -> Floats:
    """Responses, as solutions by shocks by variables by quarters."""
    paths = []
    for solution in solutions:
        observed, now, path = solution.indices(names), solution.on_shocks * solution.deviations, []
        for _ in range(quarters):
            path.append(now[observed])
            now = solution.on_states @ now[solution.system.states]
        paths.append(np.transpose(path))
    return np.array(paths)


def _cells(solution: Solution, names: Sequence[str], time: str, times: Sequence[int]) -> pl.DataFrame:
    return pl.DataFrame(list(product(solution.system.shocks, names, times)), ["shock", "variable", time], orient="row")


def _active(table: pl.DataFrame, solution: Solution) -> pl.DataFrame:
    return table.filter(~pl.col("shock").is_in(_idle(solution)))


def decomposition(solution: Solution, data: pl.DataFrame, periods: pl.Series) -> pl.DataFrame:
    """Each source's `contribution` to each observed `variable`, in each of the `periods` of the data."""
    parts = smooth(solution, data).decomposition
    parts = parts.filter(pl.col("variable").is_in(data.columns), ~pl.col("source").is_in(_idle(solution)))
    return parts.select("variable", periods.gather(parts["period"]), "source", "contribution")


def _idle(solution: Solution) -> list[str]:
    return [name for name, size in zip(solution.system.shocks, solution.deviations, strict=True) if size == 0]
