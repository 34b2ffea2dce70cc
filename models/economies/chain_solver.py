"""The search for the chain's equilibrium: forecast rules that their users bear out (Krusell and Smith 1998)."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import ModelError
from .chain import Chain, Resolution, StateSpace, bellman_inputs
from .chain_equilibrium import ChainEquilibrium, Simulation

log = logging.getLogger("stickyprices")

_FREE_GRID = 8  # rounds in which the grid of aggregates follows the simulation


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
