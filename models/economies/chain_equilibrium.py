"""The chain's equilibrium: forecast rules that the firms who use them bear out (Krusell and Smith 1998)."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl
from scipy.stats import zscore

from ..arrays import Floats
from ..econometrics.shocks import cycle
from ..errors import ModelError
from .chain import STATE, Chain, Resolution, StateSpace, bellman_inputs, forecast

log = logging.getLogger("stickyprices")

_BURN_IN = 100
_FREE_GRID = 8  # rounds in which the grid of aggregates follows the simulation


@dataclass(frozen=True, eq=False)
class Firms:
    """Where the economy stands: the aggregate state, and each sector's cohorts."""

    state: Floats
    gaps: Floats
    mass: Floats

    def copy(self) -> "Firms":
        return Firms(self.state.copy(), self.gaps.copy(), self.mass.copy())


@dataclass(frozen=True, eq=False)
class Simulation:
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


@dataclass(frozen=True, eq=False)
class ChainEquilibrium:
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

    def simulate(self, money: Floats, firms: Firms | None = None) -> Simulation:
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

    def settled(self) -> Firms:
        """The aggregate state and the firms after 100 periods of money growth at its mean: a start for `simulate`."""
        bins, growth = self.resolution.cost_bins, self.chain.money_growth
        mass = np.zeros((len(self.chain.sectors), self.resolution.ages, bins, bins))
        mass[:, 0] = np.eye(bins) / bins
        firms = Firms(np.array([growth, growth, 0.0, 0.0, growth]), np.zeros(mass.shape[:-1]), mass)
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


def solve_chain(
    chain: Chain,
    resolution: Resolution | None = None,
    *,
    frequencies: Sequence[float] | None = None,
    start: ChainEquilibrium | None = None,
    tolerance: float = 1e-6,
    rounds: int = 150,
    seed: int = 0,
) -> ChainEquilibrium:
    """The equilibrium of a chain, found by refitting forecast rules to simulations of the firms who use them.

    Args:
        chain: the parameters.
        resolution: the sizes of the grids, by default `Resolution()`. With a `start`, its own is used instead.
        frequencies: shares of prices that change in a period, wholesalers' first. If given, the median menu costs are
            fitted to them on the way.
        start: a nearby equilibrium to begin from, whose grid is kept.
        tolerance: stop when refitting moves forecasts of inflation by less than this, in root mean square.
        rounds: the most refits to try.
        seed: seed of the simulated path of money.

    Raises:
        ModelError: if the rules, the frequencies or the firms' values do not settle, or prices outlast the `ages` or
            stray past the `reach` of the resolution; or if `rounds` is under 1, or `frequencies` are not a share for
            each sector.
    """
    _check_request(chain, frequencies, rounds)
    resolution = start.resolution if start else resolution or Resolution()
    current = replace(start, chain=chain) if start else _first_guess(chain, resolution, seed)
    money, history = current.random_money(resolution.periods, seed), []
    for number in range(rounds):
        current = _with_best_responses(current)
        run = current.simulate(money)
        rules, move = _refitted(current, run)
        misses = (
            np.zeros(len(chain.sectors)) if frequencies is None else np.log(run.frequencies / np.array(frequencies))
        )
        history.append(move)
        log.debug("Round %d: forecasts move by %.2g", number + 1, move)
        regridding = start is None and number < _FREE_GRID
        if move < tolerance and np.abs(misses).max() < 1e-4 and not regridding:
            _check_reach(current, run)
            return current
        space = StateSpace.around(run.known, resolution, len(chain.sectors)) if regridding else current.space
        medians = np.exp(1.5 * np.clip(misses, -1, 1)) * [sector.median for sector in current.chain.sectors]
        costs = current.chain.with_medians(medians.tolist())
        current = replace(current, chain=costs, rules=(current.rules + rules) / 2, space=space)
    raise ModelError(
        f"The forecast rules did not settle in {rounds} rounds. Their last moves were "
        f"{', '.join(f'{move:.2g}' for move in history[-5:])}, against a tolerance of {tolerance:g}, at frequencies "
        f"{run.frequencies.round(3).tolist()}. Allow more rounds or periods, or spread the menu costs more."
    )


def _check_request(chain: Chain, frequencies: Sequence[float] | None, rounds: int) -> None:
    if rounds < 1:
        raise ModelError(f"rounds is {rounds}. Allow 1 or more; the rules usually take some tens.")
    sectors = len(chain.sectors)
    if frequencies is not None and not (len(frequencies) == sectors and all(0 < f <= 1 for f in frequencies)):
        raise ModelError(
            f"The frequencies are {', '.join(f'{f:g}' for f in frequencies)}. Give shares between 0 and 1, one for "
            f"each of the {sectors} sectors, wholesalers' first."
        )


def _first_guess(chain: Chain, resolution: Resolution, seed: int) -> ChainEquilibrium:
    """Rules under which each stage closes half of its gap in a period."""
    sectors = len(chain.sectors)
    ppi = np.array([0, 0, 0, 0.5, -0.5 * (sectors - 1), 0.5])
    rules = np.array([ppi if sectors == 1 else ppi / 2 + [0, 0, 0, 0, 0.5, 0], ppi])
    growth = chain.money_path(chain.money_deviation * np.random.default_rng(seed).standard_normal(500))
    rough = np.column_stack([growth, growth, growth - chain.money_growth, (growth - chain.money_growth) / 2, growth])
    space = StateSpace.around(rough, resolution, sectors)
    values = np.zeros((sectors, int(space.sizes.prod()), resolution.cost_bins, resolution.gaps))
    return ChainEquilibrium(chain, resolution, rules, space, values, values)


def _with_best_responses(current: ChainEquilibrium) -> ChainEquilibrium:
    from .chain_kernels import bellman_step

    solved = []
    for value, inputs in zip(
        current.values, bellman_inputs(current.chain, current.rules, current.space, current.resolution), strict=True
    ):
        for _ in range(2000):
            before, (value, keeping) = value, bellman_step(value, *inputs)
            if np.abs(value - before).max() < 1e-5 * inputs[-1][-1]:
                break
        else:
            raise ModelError("The firms' values do not settle. Lower beta or the menu costs.")
        solved.append((value, keeping))
    values, keeping = map(np.array, zip(*solved, strict=True))
    return replace(current, values=values, keeping=keeping)


def _refitted(current: ChainEquilibrium, run: Simulation) -> tuple[Floats, float]:
    """Least squares on the simulation, and how far that moves the forecasts."""
    design = np.column_stack([np.ones(len(run.known)), run.known])
    used = np.append(True, current.space.sizes > 1)
    rules = np.zeros_like(current.rules)
    # As menu costs vanish, output and the relative price stop moving; the cut-off keeps their slopes finite.
    rules[:, used] = np.linalg.lstsq(design[:, used], run.path[1:, :2], rcond=1e-6)[0].T
    return rules, float(np.sqrt(np.mean((design @ (rules - current.rules).T) ** 2, axis=0)).max())


def _check_reach(found: ChainEquilibrium, run: Simulation) -> None:
    forced = run.at_risk[..., -1].mean(axis=0) / run.frequencies
    best = found.keeping.max(axis=-1, keepdims=True)
    would_wait = ((best - found.keeping)[..., 0] < found._costs[0][:, None, 1:]).mean()
    if forced.max() > 0.01 or would_wait > 0.01:
        raise ModelError(
            "Prices outlast the oldest age, or stray past the grid of gaps. Raise `ages` or `reach` in the resolution."
        )
