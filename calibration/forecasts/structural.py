"""The cost side as it would have been estimated at each origin, and the forecasts that it would have given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from ...models.inflation.economy import InflationModel, State, Steps
from ...models.inflation.history import History
from ...models.inflation.sectors import Sectors
from ..costs.posterior import Posterior, Slopes
from ..costs.priors import CostOptions, Priors
from ..costs.taxes import repriced_share, with_repricing
from .origins import Origin, Paths, stride_of
from .rivals import FEWEST_ERRORS, schwarz

_TOLERANCE = 0.05
_SMALL_GAIN = 1.0  # one step from this near the mode is as good as a search
_LARGE_GAIN = 10.0  # news this large may belong to another mode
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
        moves = [_frequencies(steps, path[1:], past, origin, options) for path in found]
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
        self.until = 0

    def over(
        self, origins: Sequence[Origin], sectors: Sequence[Sectors]
    ) -> Iterator[tuple[InflationModel, Steps, State]]:
        posterior, point = None, None
        for origin, own in zip(origins, sectors, strict=True):
            if posterior is None or own != posterior.sectors:
                priors = Priors(own, self.history, self.options)
                point = point if posterior and priors.names == posterior.priors.names else None
                posterior, self.slopes = Posterior(own, priors), None
            past = self.history.known_to(origin.at)
            point = self._estimate(posterior, point, past)
            economy = posterior.economy(point)
            yield economy, *economy.follow(past)

    def _estimate(self, posterior: Posterior, last: Floats | None, past: History) -> Floats:
        starts = posterior.priors.starts() if last is None else [last]
        if self.slopes and len(past) <= self.until:
            move = posterior.move(self.slopes, past.seen.size)
            if move.gain < _SMALL_GAIN:
                return move.point
            starts += posterior.priors.starts() if move.gain > _LARGE_GAIN else []
        mode = posterior.best_mode(starts, past, _TOLERANCE)
        self.unconverged += 0 if mode.converged else 1
        self.until = min(len(past) + _WINDOW * stride_of(past), self.history.seen[-1] + 1)
        self.slopes = posterior.slopes(mode.point, self.history.known_to(self.until))
        return mode.point


def _frequencies(steps: Steps, ahead: Floats, past: History, origin: Origin, options: CostOptions) -> Floats:
    """Of rises and of cuts. How shops reprice for a tax is learnt from earlier taxes alone."""
    errors = np.where(past.taxes == 0, [past.freq_up - steps.rises, past.freq_down - steps.cuts], np.nan)
    rises, cuts = (_corrected(*each, past, origin, options) for each in zip(errors, ahead, strict=True))
    if not origin.taxes.any():
        return np.array([rises, cuts])
    share = repriced_share(past, steps.rises, steps.cuts) if options.tax_at_once is None else options.tax_at_once
    return with_repricing(rises, cuts, origin.taxes, origin.taxed, share)


def _corrected(errors: Floats, ahead: Floats, past: History, origin: Origin, options: CostOptions) -> Floats:
    """A frequency `ahead`, with the model's usual error by season, and its last error dying out as past ones did."""
    seen = np.isfinite(errors)
    if seen.sum() < FEWEST_ERRORS:
        return np.full_like(ahead, np.nan)
    both, fits = past.known_to(origin.at, origin.costs[0]), []
    for seasonal in past.seasonal_choices(options.seasonal):
        design = both.dummies(seasonal)
        usual = design @ np.linalg.lstsq(design[: origin.at][seen], errors[seen])[0]
        fits.append((schwarz((errors - usual[: origin.at])[seen], design.shape[1]), usual))
    usual = min(fits, key=lambda fit: fit[0])[1]
    left = np.nan_to_num(errors - usual[: origin.at])
    persistence = left[1:] @ left[:-1] / (left @ left + 1e-300)
    return np.clip(ahead + usual[origin.at :] + left[-1] * persistence ** np.arange(1, ahead.size + 1), 0, 1)
