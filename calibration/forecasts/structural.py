"""The cost side as it would have been estimated at each origin, and the forecasts that it would have given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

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


@dataclass(frozen=True, eq=False)
class Structural:
    """For each origin: the `paths`, the filter's `variance` of one period's miss, and the long-run `passthrough`."""

    paths: Paths
    variance: Floats
    passthrough: Floats
    unconverged: int


def structural(
    history: History, origins: Sequence[Origin], sectors: Sequence[Sectors], options: CostOptions
) -> Structural:
    """`sectors` are those calibrated by each origin."""
    chain, rows = _Chain(history, options), []
    for origin, (economy, steps, state) in zip(origins, chain.over(origins, sectors), strict=True):
        past = history.known_to(origin.at)
        found = [economy.forecast(state, growth, origin.taxes, origin.season) for growth in origin.costs]
        errors = _usual_errors(steps, past, origin, options)
        moves = [_with_taxes(np.clip(path[1:] + errors, 0, 1), steps, past, origin, options) for path in found]
        variance = np.median(steps.variance[past.seen[-3:]])
        rows.append(([path[0] for path in found], moves, variance, economy.side.long_run_passthrough))
    inflation, both, variances, passthrough = (np.array(column) for column in zip(*rows, strict=True))
    paths = Paths(inflation, both[:, :, 0], both[:, :, 1]) if sectors[0].models else Paths.of_inflation(inflation)
    return Structural(paths, variances, passthrough, chain.unconverged)


class _Chain:
    """Each origin's estimate is one scoring step from the last mode, until the step is large enough to search again."""

    def __init__(self, history: History, options: CostOptions) -> None:
        self.history, self.options, self.unconverged = history, options, 0
        self.slopes: Slopes | None = None
        self.basis: object = None
        self.until = 0

    def over(
        self, origins: Sequence[Origin], sectors: Sequence[Sectors]
    ) -> Iterator[tuple[InflationModel, Steps, State]]:
        posterior, point = None, None
        for origin, own in zip(origins, sectors, strict=True):
            past = self.history.known_to(origin.at)
            basis = (own, past.is_lumpy, past.taxes.any(), indexation_of(past))  # all that priors read
            if posterior is None or basis != self.basis:
                priors = Priors(own, past, self.options)
                point = point if posterior and priors.names == posterior.priors.names else None
                posterior, self.slopes, self.basis = Posterior(own, priors), None, basis
            point = self._estimate(posterior, point, past)
            economy = posterior.economy(point)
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
