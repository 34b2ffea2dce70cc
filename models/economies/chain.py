"""The dynamic production chain of Huang and Willis: its parameters, and the firms' problem given forecast rules.

The aggregate state is last period's CPI and PPI inflation, log real money and log PPI over CPI, the last two against
their frictionless levels; and this period's money growth. Real money is output.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.signal import lfilter
from scipy.stats import norm

from ..arrays import Floats, Ints
from ..display import Result
from ..errors import ModelError

STATE = ("cpi_inflation", "ppi_inflation", "output", "relative_price", "money_growth")


@dataclass(frozen=True)
class MenuCostProcess:
    """A firm's menu cost, whose log is a normal AR(1).

    Attributes:
        median: the median cost, as a share of a retailer's revenue in a period.
        persistence: the autocorrelation of the log cost from one period to the next.
        spread: the long-run standard deviation of the log cost.

    Raises:
        ModelError: unless `median` and `spread` are above 0, and `persistence` is under 1 in size.
    """

    median: float
    persistence: float = 0.0
    spread: float = 1.0

    def __post_init__(self) -> None:
        if not (self.median > 0 and self.spread > 0 and abs(self.persistence) < 1):
            raise ModelError(f"{self} is no process. The median and spread must be above 0, and persistence under 1.")

    def discretised(self, bins: int) -> tuple[Floats, Floats]:
        """The process as a Markov chain on `bins` equally likely ranges of cost.

        Returns:
            The `bins` + 1 edges of the ranges, the top one cut at its 80th percentile; and the chance of moving from
            each range (rows) to each (columns).
        """
        cuts = norm.ppf(np.linspace(0, 1, bins + 1))
        starts = norm.ppf((np.arange(bins * 200) + 0.5) / (bins * 200))
        below = norm.cdf(cuts, self.persistence * starts[:, None], math.sqrt(1 - self.persistence**2))
        edges = self._edges(np.append(cuts[:-1], norm.ppf(1 - 0.2 / bins)))
        return edges, np.diff(below).reshape(bins, 200, bins).mean(axis=1)

    def _edges(self, scores: Floats) -> Floats:
        return self.median * np.exp(self.spread * scores)


@dataclass(frozen=True)
class NormalMenuCosts(MenuCostProcess):
    """A firm's menu cost, which is itself a normal AR(1). While that is negative, a reset is free.

    Attributes:
        median: the long-run mean and median of the AR(1), as a share of a retailer's revenue in a period.
        persistence: its autocorrelation from one period to the next.
        spread: its long-run standard deviation, in the units of `median`.
    """

    spread: float = 0.01

    @classmethod
    def autoregression(cls, intercept: float, persistence: float, deviation: float) -> Self:
        """The process cost = `intercept` + `persistence` x last cost + a normal shock with this `deviation`.

        Raises:
            ModelError: unless `intercept` and `deviation` are above 0, and `persistence` is under 1 in size.
        """
        if not abs(persistence) < 1:
            raise ModelError(f"persistence is {persistence:g}, so costs have no long run. Give one under 1 in size.")
        return cls(intercept / (1 - persistence), persistence, deviation / math.sqrt(1 - persistence**2))

    def _edges(self, scores: Floats) -> Floats:
        return self.median + self.spread * np.maximum(scores, -scores[-1])


@dataclass(frozen=True)
class Chain:
    """The parameters of Huang and Willis's production chain. Rates are per period; the defaults are their quarter.

    Attributes:
        retail: the menu costs of retailers, whose prices make the CPI.
        wholesale: those of wholesalers, whose prices make the PPI. With None, retailers buy labour directly.
        elasticity: elasticity of demand in each sector (theta).
        beta: the discount factor.
        money_growth: the mean log growth of money.
        money_persistence: the autocorrelation of money growth, which is an AR(1).
        money_deviation: the standard deviation of its innovation.

    Raises:
        ModelError: unless `elasticity` is above 1, `beta` is between 0 and 1, `money_persistence` is under 1 in size,
            and `money_deviation` is above 0.
    """

    retail: MenuCostProcess
    wholesale: MenuCostProcess | None = None
    elasticity: float = 7.5
    beta: float = 0.99
    money_growth: float = 0.01
    money_persistence: float = 0.6
    money_deviation: float = 0.0092

    def __post_init__(self) -> None:
        if not (
            self.elasticity > 1 and 0 < self.beta < 1 and abs(self.money_persistence) < 1 and self.money_deviation > 0
        ):
            raise ModelError(
                "The chain needs elasticity above 1, beta and money persistence under 1, and money shocks."
            )

    @property
    def sectors(self) -> list[MenuCostProcess]:
        """The menu costs of each sector, wholesalers' first if there are any."""
        return [self.wholesale, self.retail] if self.wholesale else [self.retail]

    def with_medians(self, medians: Sequence[float]) -> Self:
        """A copy with these `medians` of the menu cost, one for each sector, wholesalers' first."""
        processes = [replace(p, median=float(median)) for p, median in zip(self.sectors, medians, strict=True)]
        return replace(self, retail=processes[-1], wholesale=processes[0] if self.wholesale else None)

    def typical_change(self, frequency: float) -> float:
        """Roughly how far log money moves in the life of a price, when a share `frequency` of them change a period."""
        spell = 1 / frequency
        return math.hypot(
            self.money_growth * spell, self.money_deviation / (1 - self.money_persistence) * spell**0.5 / 2
        )

    def with_costs_for(self, frequencies: Sequence[float]) -> Self:
        """A copy whose median costs roughly give these `frequencies` of price change a period, wholesalers' first."""
        return self.with_medians([(self.elasticity - 1) * self.typical_change(f) ** 2 / f / 12 for f in frequencies])

    def money_path(self, shocks: Floats) -> Floats:
        """Log money growth in each period, from its mean, under the innovations `shocks`, in units of log growth."""
        return self.money_growth + lfilter([1], [1, -self.money_persistence], shocks)


@dataclass(frozen=True)
class Resolution:
    """How finely `solve_chain` approximates the economy.

    Attributes:
        gaps: points on the grid of a firm's log price gap from its static optimum.
        aggregates: points on the grid of each of CPI inflation, PPI inflation, output and the relative price.
        money: points on the grid of money growth.
        cost_bins: ranges into which the menu cost is cut.
        ages: the most periods that a price can last; it is then reset by force.
        periods: length of the simulation to which the forecast rules are fitted.
        reach: how far the grid of gaps goes on either side of 0.
    """

    gaps: int = 61
    aggregates: int = 3
    money: int = 7
    cost_bins: int = 7
    ages: int = 32
    periods: int = 3000
    reach: float = 0.15

    @classmethod
    def reaching(cls, chain: Chain, frequency: float) -> Self:
        """A resolution with `reach` and `ages` enough for a sector of `chain` that changes prices this rarely.

        `frequency` is the share of its prices that change in a period.
        """
        return cls(ages=math.ceil(12 / frequency), reach=5 * chain.typical_change(frequency))

    @property
    def grid(self) -> Floats:
        """The evenly spaced log price gaps, from -`reach` to `reach`."""
        return np.linspace(-self.reach, self.reach, self.gaps)


@dataclass(frozen=True, eq=False, repr=False)
class StateSpace(Result):
    """An even grid on each aggregate. `axes` has each one's first value and spacing."""

    axes: Floats
    sizes: Ints

    @classmethod
    def around(cls, path: Floats, resolution: Resolution, sectors: int) -> Self:
        """Three standard deviations on either side of a simulated path. One sector needs only three of the five."""
        sizes = np.array([resolution.aggregates] * 4 + [resolution.money])
        sizes[[1, 3]] = 1 if sectors == 1 else sizes[[1, 3]]
        half = np.maximum(3 * path.std(axis=0), 1e-4) * (sizes > 1)
        return cls(
            np.column_stack([path.mean(axis=0) - half, np.where(sizes > 1, 2 * half / np.maximum(sizes - 1, 1), 1)]),
            sizes,
        )

    @property
    def points(self) -> Floats:
        return self.axes[:, 0] + self.axes[:, 1] * np.indices(tuple(self.sizes)).reshape(5, -1).T


def forecast(rules: Floats, states: Floats) -> Floats:
    """Equations 66 to 69: the first four of the state at the period's end."""
    cpi, ppi = np.moveaxis(rules[:, 0] + states @ rules[:, 1:].T, -1, 0)
    return np.stack([cpi, ppi, states[..., 2] + states[..., 4] - cpi, states[..., 3] + ppi - cpi], axis=-1)


def bellman_inputs(chain: Chain, rules: Floats, space: StateSpace, resolution: Resolution) -> list[tuple[Floats, ...]]:
    """For each sector, the arguments of `bellman_step` after the value."""
    from .chain_kernels import locate_all  # Numba is slow to import

    theta, grid, points = chain.elasticity, resolution.grid, space.points
    now, (nodes, chances) = forecast(rules, points), np.polynomial.hermite_e.hermegauss(5)
    money = (
        chain.money_growth
        + chain.money_persistence * (points[:, 4:] - chain.money_growth)
        + chain.money_deviation * nodes
    )
    following = np.concatenate([np.repeat(now[:, None], nodes.size, axis=1), money[..., None]], axis=-1)
    corners, weights = (
        a.reshape(*money.shape, -1) for a in locate_all(space.axes, space.sizes, following.reshape(-1, 5))
    )
    profit = np.exp((1 - theta) * grid) - (1 - 1 / theta) * np.exp(-theta * grid)
    upstream, retail = now[:, 3] - now[:, 2], -now[:, 3]  # each sector's price index over its static optimum
    scales = [np.exp((theta - 1) * upstream)]
    if chain.wholesale:
        scales = [scales[0] * (1 - 1 / theta) * np.exp(-retail), np.exp((theta - 1) * retail)]
    drifts = [money, forecast(rules, following)[..., 1]]
    discounted = chain.beta * chances / chances.sum()
    return [
        (
            profit,
            scale,
            corners,
            weights,
            drift / (grid[1] - grid[0]),
            discounted,
            *process.discretised(resolution.cost_bins)[::-1],
        )
        for scale, drift, process in zip(scales, drifts, chain.sectors, strict=False)
    ]
