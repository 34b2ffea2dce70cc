"""An equilibrium of the chain, and what follows from it: simulations, statistics and responses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from scipy.stats import zscore

from ..arrays import Floats
from ..display import Excerpt, Result, View
from ..econometrics.shocks import cycle
from .chain import STATE, Chain, Resolution, StateSpace, forecast

_BURN_IN = 100


@dataclass(frozen=True, eq=False, repr=False)
class ChainState(Result):
    """Where the economy stands: the aggregate state, and each sector's cohorts."""

    state: Floats
    gaps: Floats
    mass: Floats

    def copy(self) -> "ChainState":
        return ChainState(self.state.copy(), self.gaps.copy(), self.mass.copy())


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Result):
    """`path` has each period's `STATE` at its end. The others are by period, sector and age."""

    path: Floats
    at_risk: Floats
    changed: Floats

    @property
    def frequencies(self) -> Floats:
        return self.changed.sum(axis=2).mean(axis=0)

    @property
    def known(self) -> Floats:
        """The state on which each period after the first is forecast."""
        return np.column_stack([self.path[:-1, :4], self.path[1:, 4]])

    def tidy(self) -> pl.DataFrame:
        return pl.DataFrame(self.path, list(STATE), orient="row")

    def _view(self) -> View:
        return View("A simulated production chain", [Excerpt("By period", self.tidy(), ".tidy()", 10)])


@dataclass(frozen=True, eq=False, repr=False)
class ChainEquilibrium(Result):
    """Forecast rules, and the firms' best responses to them, as `solve_chain` finds them.

    The aggregate state is `cpi_inflation`, `ppi_inflation`, `output`, `relative_price` (PPI over CPI) and
    `money_growth`, all in logs. Sectors are in the order of `Chain.sectors`.

    Attributes:
        chain: the parameters, with the fitted menu costs if frequencies were targeted.
        resolution: the sizes of the grids.
        rules: a row of coefficients to forecast CPI inflation, and one for PPI inflation: on a constant, last period's
            first four of the state, and this period's money growth.
        space: the grid of aggregate states.
        values: a firm's value before it decides, less that of the best gap, by sector, state, cost bin and gap.
        keeping: the value of going on with each gap, on the same axes.
    """

    chain: Chain
    resolution: Resolution
    rules: Floats
    space: StateSpace
    values: Floats
    keeping: Floats

    def simulate(self, money: Floats, firms: ChainState | None = None) -> Simulation:
        """Run the economy along a path of money growth.

        Args:
            money: log money growth in each period.
            firms: where the economy starts, by default `settled()`. It is changed in place to where it ends.

        Returns:
            The simulation. Its `tidy()` has a row for each period and a column for each part of the aggregate state;
            its `frequencies` are the sectors' mean shares of prices that change in a period.
        """
        from .chain_kernels import simulate_chain

        edges, transitions = self._costs
        firms = firms or self.settled()
        arguments = (
            self.rules,
            self.space.axes,
            self.space.sizes,
            self.keeping,
            self.resolution.grid,
            transitions,
            edges,
        )
        money = np.ascontiguousarray(money, dtype=float)
        return Simulation(
            *simulate_chain(money, firms.state, *arguments, float(self.chain.elasticity), firms.gaps, firms.mass)
        )

    @cached_property
    def _costs(self) -> list[Floats]:
        return [
            np.array(part)
            for part in zip(*(p.discretised(self.resolution.cost_bins) for p in self.chain.sectors), strict=True)
        ]

    def settled(self) -> ChainState:
        """The aggregate state and the firms after 100 periods of money growth at its mean: a start for `simulate`."""
        bins, growth = self.resolution.cost_bins, self.chain.money_growth
        mass = np.zeros((len(self.chain.sectors), self.resolution.ages, bins, bins))
        mass[:, 0] = np.eye(bins) / bins
        firms = ChainState(np.array([growth, growth, 0.0, 0.0, growth]), np.zeros(mass.shape[:-1]), mass)
        self.simulate(np.full(_BURN_IN, growth), firms)
        return firms

    def random_money(self, periods: int, seed: int) -> Floats:
        """A path of log money growth over `periods` periods, drawn from `seed`.

        The shocks have exactly their mean and variance, so that frequencies hardly depend on the seed.
        """
        shocks = np.random.default_rng(seed).standard_normal(periods)
        return self.chain.money_path(self.chain.money_deviation * zscore(shocks))

    def accuracy(self, seed: int = 1) -> pl.DataFrame:
        """How well the rules forecast on a fresh path of money, drawn from `seed`.

        Returns:
            A row for each `variable` that they forecast, with `r_squared` one period ahead, and den Haan's (2010)
            absolute `mean_error` and `largest_error` when the rules run on money alone.
        """
        run = self.simulate(self.random_money(self.resolution.periods, seed))
        actual, state, alone = run.path[1:, :4], run.path[0, :4], []
        for growth in run.path[1:, 4]:
            alone.append(state := forecast(self.rules, np.append(state, growth)))
        with np.errstate(invalid="ignore"):
            fit = 1 - np.mean((forecast(self.rules, run.known) - actual) ** 2, axis=0) / actual.var(axis=0)
        errors = np.abs(np.array(alone) - actual)
        table = {
            "variable": STATE[:4],
            "r_squared": fit,
            "mean_error": errors.mean(axis=0),
            "largest_error": errors.max(axis=0),
        }
        return pl.DataFrame(table)[[0, 1, 2, 3] if self.chain.wholesale else [0, 2]]

    def statistics(self, samples: int = 300, seed: int = 2) -> dict[str, float]:
        """The statistics of the paper's Table 2, in fractions, with output HP-filtered.

        Args:
            samples: how many samples to average over. Each is 100 periods, less the first 30.
            seed: seed of the path of money.

        Returns:
            By name: `retail_frequency`; `cpi_deviation` and `cpi_autocorrelation`, of inflation; `gdp_deviation` and
            `gdp_autocorrelation`; and with wholesalers `wholesale_frequency`, `ppi_deviation` and
            `ppi_autocorrelation`. Frequencies are over all the periods simulated.
        """
        run = self.simulate(self.random_money(100 * samples, seed))
        cpi, ppi, output = run.path[:, :3].reshape(samples, 100, 3)[:, 30:].transpose(2, 0, 1)
        series = {
            "cpi": cpi,
            **({"ppi": ppi} if self.chain.wholesale else {}),
            "gdp": np.array([cycle(row, 0.25) for row in output]),
        }
        found = dict(zip(("retail_frequency", "wholesale_frequency"), run.frequencies[::-1], strict=False))
        for name, rows in series.items():
            rows = rows - rows.mean(axis=1, keepdims=True)
            found[f"{name}_deviation"] = rows.std(axis=1, ddof=1).mean()
            found[f"{name}_autocorrelation"] = np.mean((rows[:, 1:] * rows[:, :-1]).sum(axis=1) / (rows**2).sum(axis=1))
        return {name: float(value) for name, value in found.items()}

    def impulse_response(self, shock: float, periods: int = 16, histories: int = 300, seed: int = 3) -> pl.DataFrame:
        """The mean effect of an innovation to money growth, over many points of one long history.

        Args:
            shock: the innovation, in log growth. It decays with the persistence of money growth.
            periods: how many periods to follow, the impact included.
            histories: how many points to start from, 10 periods apart.
            seed: seed of the history.

        Returns:
            The columns `period`, `cpi_inflation`, `ppi_inflation`, `output`, `relative_price`, `money_growth` and
            `cpi`, the log price level.
        """
        money, firms, total = self.random_money(10 * histories + periods, seed), self.settled(), np.zeros((periods, 5))
        impulse = shock * self.chain.money_persistence ** np.arange(periods)
        for start in range(0, 10 * histories, 10):
            ahead = money[start : start + periods]
            total += self.simulate(ahead + impulse, firms.copy()).path - self.simulate(ahead, firms.copy()).path
            self.simulate(money[start : start + 10], firms)
        table = pl.DataFrame(total / histories, list(STATE), orient="row").with_row_index("period")
        return table.with_columns(cpi=pl.col("cpi_inflation").cum_sum())

    def _view(self) -> View:
        terms = ["constant", *(f"{name}(-1)" for name in STATE[:4]), STATE[4]]
        rules = pl.DataFrame({"term": terms, **dict(zip(STATE[:2], self.rules, strict=True))})
        return View("Equilibrium of a production chain", [Excerpt("Forecast rules", rules, ".rules")])
