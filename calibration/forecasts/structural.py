"""The cost side as it would have been estimated at each origin, and the forecasts that it would have given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Self

import numpy as np

from ...models.arrays import Floats
from ...models.econometrics.smoothing import smoothed_forecast
from ...models.inflation.economy import InflationModel, State, Steps
from ...models.inflation.history import History
from ...models.inflation.sectors import Sectors
from ..costs.posterior import Posterior, Slopes
from ..costs.priors import CostOptions, Priors, indexation_of
from ..costs.taxes import repriced_share, with_repricing
from .origins import Origin, Paths, stride_of
from .rivals import FEWEST_ERRORS

_TOLERANCE = 0.05
_SMALL_GAIN = 1.0  # one step from this near the mode is as good as a search
_LARGE_GAIN = 10.0  # news this large may belong to another mode
_ECHOES = (0.0, 0.3, 0.6)  # how much of a passing error in a frequency may last a period
_WINDOW = 24  # origins for which one set of slopes is computed
_STRETCH = 48  # origins at most, which bounds what a new period makes a refresh do again


@dataclass(frozen=True, eq=False)
class Stretch:
    """Consecutive `origins` that have the same calibration, with the `history` that the last of them knew."""

    history: History
    origins: list[Origin]
    sectors: Sectors
    options: CostOptions


@dataclass(frozen=True, eq=False)
class Structural:
    """For each origin: the `paths`, the filter's `variance` of one period's miss, and the long-run `passthrough`.

    `estimate` is the last origin's, by the name of each parameter.
    """

    paths: Paths
    variance: Floats
    passthrough: Floats
    unconverged: int
    estimate: dict[str, float]

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(
            Paths(*map(np.concatenate, zip(*(part.paths for part in parts), strict=True))),
            np.concatenate([part.variance for part in parts]),
            np.concatenate([part.passthrough for part in parts]),
            sum(part.unconverged for part in parts),
            parts[-1].estimate,
        )


def stretches_of(
    history: History, origins: Sequence[Origin], sectors: Sequence[Sectors], options: CostOptions
) -> list[Stretch]:
    """`sectors` are those calibrated by each origin. No stretch depends on what came after it, so it can be kept."""
    found = []
    for own, pairs in groupby(zip(origins, sectors, strict=True), key=lambda pair: pair[1]):
        served = [origin for origin, _ in pairs]
        for start in range(0, len(served), _STRETCH):
            some = served[start : start + _STRETCH]
            known = replace(history.known_to(some[-1].at), later_taxes=np.zeros((2, 0)))
            found.append(Stretch(known, some, own, options))
    return found


def structural(stretches: Sequence[Stretch], done: Sequence[Structural] = ()) -> list[Structural]:
    """The forecasts of each stretch, of which the first are `done` already. Each starts from the last estimate."""
    found = list(done)
    for stretch in stretches[len(done) :]:
        found.append(_forecasts(stretch, found[-1].estimate if found else {}))
    return found


def _forecasts(stretch: Stretch, start: dict[str, float]) -> Structural:
    chain, options, rows = _Chain(stretch, start), stretch.options, []
    for origin, (economy, steps, state) in zip(stretch.origins, chain, strict=True):
        past = stretch.history.known_to(origin.at)
        found = [economy.forecast(state, growth, origin.taxes, origin.season) for growth in origin.costs]
        errors = _usual_errors(steps, past, origin, options)
        moves = [_with_taxes(np.clip(path[1:] + errors, 0, 1), steps, past, origin, options) for path in found]
        variance = np.median(steps.variance[past.seen[-3:]])
        rows.append(([path[0] for path in found], moves, variance, economy.side.long_run_passthrough))
    inflation, both, variances, passthrough = (np.array(column) for column in zip(*rows, strict=True))
    paths = Paths(inflation, both[:, :, 0], both[:, :, 1]) if stretch.sectors.models else Paths.of_inflation(inflation)
    return Structural(paths, variances, passthrough, chain.unconverged, chain.estimate)


class _Chain:
    """Each origin's estimate is one scoring step from the last mode, until the step is large enough to search again."""

    def __init__(self, stretch: Stretch, start: dict[str, float]) -> None:
        self.stretch, self.history, self.estimate, self.unconverged = stretch, stretch.history, start, 0
        self.slopes: Slopes | None = None
        self.until = 0

    def __iter__(self) -> Iterator[tuple[InflationModel, Steps, State]]:
        sectors, posterior, last_basis = self.stretch.sectors, None, None
        for origin in self.stretch.origins:
            past = self.history.known_to(origin.at)
            basis = (past.is_lumpy, past.taxes.any(), indexation_of(past))  # all that priors read
            if posterior is None or basis != last_basis:
                posterior = Posterior(sectors, Priors(sectors, past, self.stretch.options))
                self.slopes, last_basis = None, basis
            names = posterior.priors.names
            last = np.array(list(self.estimate.values())) if list(self.estimate) == names else None
            point = self._estimate(posterior, last, past)
            self.estimate, economy = dict(zip(names, point.tolist(), strict=True)), posterior.economy(point)
            yield economy, *economy.follow(past)

    def _estimate(self, posterior: Posterior, last: Floats | None, past: History) -> Floats:
        starts = posterior.priors.starts(past) if last is None else [last]
        if self.slopes and len(past) <= self.until:
            move = posterior.near(self.slopes, past.seen.size).move()
            if move.gain < _SMALL_GAIN:
                return move.point
            starts += posterior.priors.starts(past) if move.gain > _LARGE_GAIN else []
        mode = posterior.best_mode(starts, past, _TOLERANCE)
        self.unconverged += 0 if mode.converged else 1
        self.until = min(len(past) + _WINDOW * stride_of(past), self.history.seen[-1] + 1)
        self.slopes = posterior.slopes(mode.point, self.history.known_to(self.until))
        return posterior.near(self.slopes, past.seen.size).move().point


def _usual_errors(steps: Steps, past: History, origin: Origin, options: CostOptions) -> Floats:
    """What the model can be expected to miss of rises and of cuts. Its errors have a drifting level and seasons."""
    rows, seasons = [], np.append(past.season, origin.season)
    for errors in np.where(past.taxes == 0, [past.freq_up - steps.rises, past.freq_down - steps.cuts], np.nan):
        seen = errors[np.isfinite(errors)]
        if seen.size < FEWEST_ERRORS:
            rows.append(np.full(origin.season.size, np.nan))
            continue
        start = seen[: past.opening].mean()
        rows.append(smoothed_forecast(errors, seasons, start, past.period, options.seasonal is not False, _ECHOES))
    return np.array(rows)


def _with_taxes(frequencies: Floats, steps: Steps, past: History, origin: Origin, options: CostOptions) -> Floats:
    """How shops reprice for a tax is learnt from earlier taxes alone."""
    if not origin.taxes.any():
        return frequencies
    share = repriced_share(past, steps.rises, steps.cuts) if options.tax_at_once is None else options.tax_at_once
    return with_repricing(frequencies[0], frequencies[1], origin.taxes, origin.taxed, share)
