"""The sectors of each pricing model, as they would have been calibrated at each origin."""

import logging
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from ...models import ModelError
from ...models.inflation.sectors import Sectors
from ...models.pricing import PricingModel
from ..costs.fitting import sectors_of
from ..costs.priors import CostOptions
from ..moments.fit import calibrate
from ..moments.target import Target
from ..workers import Workers
from .origins import Origin
from .structural import Stretch, Structural

log = logging.getLogger("stickyprices")

_REFIT_GROWTH = 1.08
_MOST_KEPT = 256
_kept: dict[str, PricingModel] = {}


@dataclass(frozen=True, eq=False)
class DataVintage:
    """What is known of price setting at one date.

    Attributes:
        whole: makes the moments of all the data.
        assumed: for each model to fit, the parameters to hold.
        categories: each one's frequency of change, and its weight.
        parts: where categories are fitted one by one, what makes each one's moments, and its weight.
    """

    whole: Callable[[], Target]
    assumed: Mapping[str, Mapping[str, float]]
    categories: Sequence[tuple[float, float]] = ()
    parts: Sequence[tuple[Callable[[], Target], float]] = ()


#: Given a number of periods, the evidence after them, or why there is none yet.
DataVintages = Callable[[int], DataVintage | ModelError]
Block = tuple[list[Origin], dict[str, Sectors]]
#: By the number of periods that had passed, each model's sectors, or why there are none.
Calibrated = dict[int, dict[str, Sectors] | ModelError]


class Memory:
    """What earlier runs found. This one holds nothing.

    Calibrations are known by the number of periods that had passed, and forecasts by the stretches behind them.
    """

    def recall(self, at: int) -> dict[str, Sectors] | None:
        return None

    def keep(self, at: int, sectors: dict[str, Sectors]) -> None:
        """Take note of one that is in use."""

    def recall_forecasts(self, stretches: Sequence[Stretch]) -> list[Structural]:
        """Those of the first stretches, as far as they are known."""
        return []

    def keep_forecasts(self, stretches: Sequence[Stretch], found: Sequence[Structural]) -> None:
        """Take note of those that are in use."""


def calibrated_blocks(
    origins: Sequence[Origin],
    training: int,
    calibrate_at: Callable[[list[int]], Calibrated],
    worth_fitting: Callable[[list[int]], list[int]],
) -> list[Block]:
    """Blocks of origins, each with its calibration. The first are left out while the data are too thin for one."""
    blocks = list(_blocks(origins, training))
    # A calibration takes long and changes slowly, so after the first two, each serves two blocks.
    groups = [[block] for block in blocks[:2]] + [blocks[at : at + 2] for at in range(2, len(blocks), 2)]
    known, found = calibrate_at(worth_fitting([group[0][0].at for group in groups])), list[Block]()
    for group in groups:
        sectors = known[max(at for at in known if at <= group[0][0].at)]
        if not isinstance(sectors, ModelError):
            found += [(block, sectors) for block in group]
        elif found:
            found += [(block, found[-1][1]) for block in group]
        elif group is groups[-1]:
            raise sectors
    return found


def calibrations(
    vintages: DataVintages, period: float, options: CostOptions, workers: Workers, memory: Memory, dates: list[int]
) -> Calibrated:
    known: Calibrated = {at: kept for at in dates if (kept := memory.recall(at))}
    if new := [at for at in dates if at not in known]:
        log.info("Calibrating at %d date(s)", len(new))
        known |= zip(new, workers([partial(_attempt, vintages(at), period, options) for at in new]), strict=True)
    for at, sectors in known.items():
        if not isinstance(sectors, ModelError):
            memory.keep(at, sectors)
    return known


def _blocks(origins: Sequence[Origin], training: int) -> Iterator[list[Origin]]:
    """A new one starts when the sample has grown 8%. The dates do not depend on how long the history is."""
    count = training
    while count - training < len(origins):
        following = math.ceil(count * _REFIT_GROWTH)
        yield list(origins[count - training : following - training])
        count = following


def _attempt(vintage: DataVintage | ModelError, period: float, options: CostOptions) -> dict[str, Sectors] | ModelError:
    if isinstance(vintage, ModelError):
        return vintage
    try:
        whole, found = vintage.whole(), {}
        parts, weights = [_target(recipe, whole) for recipe, _ in vintage.parts], [w for _, w in vintage.parts]
        for name, assumed in vintage.assumed.items():
            models = [_fitted(target, name, assumed) for target in parts or [whole]]
            found[name] = sectors_of(models, weights or [1], vintage.categories, period, options)
    except ModelError as error:
        return error
    return found


def _target(recipe: Callable[[], Target], whole: Target) -> Target:
    """A category that is too thin to fit takes the moments of all the data."""
    try:
        return recipe()
    except ModelError:
        return whole


def _fitted(target: Target, name: str, assumed: Mapping[str, float]) -> PricingModel:
    """Typed moments, or quotes that have ended, give the same target at every origin."""
    key = repr((target.values, [target.std_error(moment) for moment in target.values], target.period, name, assumed))
    if key not in _kept:
        if len(_kept) >= _MOST_KEPT:
            _kept.clear()
        _kept[key] = calibrate(target, name, assumed).model
    return _kept[key]
