"""Calibration of a pricing model by simulated moments."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...models import ModelError
from ...models.arrays import Floats
from ...models.pricing import GeneralisedHazardModel, Moments, PricingModel, model_class
from ...models.pricing.base import Parametric
from ...models.pricing.hazard_rule import warm_starts
from .calibration import Calibration
from .distance import UNCONVERGED, Coordinates, Distance
from .hazard_distance import HazardDistance, one_type, with_types
from .target import CORE, Target

_WORTH_JUMPS = 8.0  # in the sum of squared errors
_ROUNDING = 1e-6  # likewise, so that the last digits do not decide between two equal fits
_SMALL_SHOCK = 0.005
_UNSURE_OF_JUMPS = (
    "The changes do not settle how strong selection is. With large shocks the hazard fits about as well, and passes on "
    "{:.1f} times as much of a small shock at once. Hold jump_share at {:.2f} with --set to see that fit."
)


def calibrate(target: Target, model: str = "ss", assumed: Mapping[str, float] | None = None) -> Calibration:
    """Fit a pricing model to moments.

    A model with no parameter for the shape of changes is fitted to frequencies and sizes alone, if those suffice.

    Args:
        target: the moments.
        model: its name, such as "ss" or "calvo-plus".
        assumed: parameters to hold, with their values.

    Returns:
        The fit, which says whether it matches.

    Raises:
        ModelError: if the model or a parameter is unknown, or there are fewer moments than free parameters.
    """
    return _nested_fit(target, model, dict(assumed or {}), {})


def _nested_fit(target: Target, model: str, assumed: dict[str, float], known: dict[str, Calibration]) -> Calibration:
    """No worse than any model that it contains. `known` has the fits made so far."""
    kind = model_class(model)
    best = _own_fit(target, kind, assumed)
    for name in kind.contains:
        inner = model_class(name)
        if (kind.fitted.keys() - inner.fitted.keys()) & assumed.keys():  # what is held rules that model out
            continue
        with suppress(ModelError):
            known[name] = known.get(name) or _nested_fit(target, name, inner.own(assumed), known)
            if known[name].distance < best.distance:
                best = _from_within(best, known[name], assumed)
    return best


def _own_fit(target: Target, kind: type[PricingModel], assumed: Mapping[str, float]) -> Calibration:
    core, free = [name for name in CORE if name in target.values], kind.fitted.keys() - assumed.keys()
    shaped = [name for name in target.values if not name.endswith("_spread")]
    targeted = core if not kind.shaping and len(core) >= max(len(free), 1) else shaped
    starts = kind.starting_points(_completed(target.moments), target.period, assumed)
    if kind is GeneralisedHazardModel:
        return _hazard_fit(starts, target, assumed)
    return fitted(starts, target, targeted, assumed)


def _hazard_fit(starts: Sequence[Any], target: Target, assumed: Mapping[str, float]) -> Calibration:
    """The hazard is first found as if items were alike, which is quick, and then refined with their types."""
    alike, usual, held = one_type(target), replace(starts[0], jump_share=0.5), dict[str, float]()
    if not assumed.get("jump_share"):
        held = {"jump_rate": starts[0].jump_rate, "jump_share": 0.0}

    def fit(starts: Sequence[Parametric], to: Target, held: Mapping[str, float]) -> Calibration:
        measure = partial(HazardDistance, usual=with_types(usual, to))
        return fitted(starts, to, list(to.values), {**held, **assumed}, measure)

    best, doubts = fit(starts, alike, held), tuple[str, ...]()
    # Large shocks can stand in for a flat hazard, so they are added only where the changes clearly need them.
    if target.details and "jump_share" not in assumed:
        with suppress(ModelError):
            sharp = replace(starts[-1], jump_share=0.8, band=starts[-1].band / 1.5)
            fat = fit([usual, sharp], alike, {})
            if fat._objective < best._objective - _WORTH_JUMPS:
                best, held = fat, {}
            elif fat._objective < best._objective + _WORTH_JUMPS:
                doubts = _if_unlike(best.model, fat.model)
    if alike.details.keys() != target.details.keys():
        start = with_types(best.model, target)
        best = fit([start.from_parameters(start.parameters() | dict(assumed))], target, held)
    return replace(best, target=target, cautions=(*doubts, *best.cautions), _doubts=doubts)


def _if_unlike(plain: Any, fat: Any) -> tuple[str, ...]:
    """A caution, if two models that fit equally well differ by a quarter in what they pass on at once."""
    ratio = fat.monthly_passthrough(_SMALL_SHOCK, 0)[0] / plain.monthly_passthrough(_SMALL_SHOCK, 0)[0]
    return () if 0.8 < ratio < 1.25 else (_UNSURE_OF_JUMPS.format(ratio, fat.jump_share),)


def _from_within(fit: Calibration, inner: Calibration, assumed: Mapping[str, float]) -> Calibration:
    """A fit of the same model that is as good as `inner`, which it contains: that special case, or one near it."""
    case = fit.model._containing(fit.model.own(inner.model.parameters()) | dict(assumed))
    caution = f"It does no better than model {inner.model.name}, which it contains, so it is that model here."
    same = replace(inner, model=case, cautions=(caution, *inner.cautions), _same_as=inner._same_as or inner.model)
    if isinstance(case, GeneralisedHazardModel):
        return same
    try:
        near = fitted([case], fit.target, fit.targeted, assumed)
    except ModelError:
        return same
    if near.distance < same.distance - _ROUNDING:
        return near
    equal = near.cautions if near.distance < same.distance + _ROUNDING else ()
    return replace(same, cautions=tuple(dict.fromkeys([*same.cautions, *equal])))


def calibrate_to(target: Target | Callable[[], Target], model: str, assumed: Mapping[str, float]) -> Calibration:
    """For a worker, which may be left to make the target too."""
    return calibrate(target() if callable(target) else target, model, assumed)


def fitted(
    starts: Sequence[Parametric],
    target: Target,
    targeted: Sequence[str],
    assumed: Mapping[str, float],
    measure: Callable[[Coordinates, Target, Sequence[str]], Distance] = Distance,
) -> Calibration:
    free = [name for name in starts[0].parameters() if name in starts[0].fitted and name not in assumed]
    known = len(targeted) + (0 if measure is Distance else len(target.details))
    held = [name for name in reversed(starts[0].shaping) if name in free][: max(len(free) - known, 0)]
    free = [name for name in free if name not in held]
    if known < max(len(free), 1):
        raise ModelError(
            f"{len(targeted)} moment(s) cannot fix {len(free)} parameters ({', '.join(free)}). Give more of "
            f"{', '.join(CORE)}, or hold a parameter with --set."
        )
    distance = measure(Coordinates(starts[0], free), target, targeted)
    with warm_starts():
        best = distance.minimum(starts)
    model = distance.solved(best)
    loose = distance.loose(best)
    cautions = [] if distance.converged else [UNCONVERGED]
    if held:
        cautions.append(f"There are too few moments to fit {' and '.join(held)}, so the values shown are assumed.")
    if loose:
        cautions.append(f"These moments do not pin down {' and '.join(loose)}; other errors take that as given.")
    slopes, known = _slopes(distance, best, loose), len(distance.names)
    to_data = {name: row[:known] / distance.scale for name, row in slopes.items()}
    to_leanings = {name: row[known:] for name, row in slopes.items()}
    return Calibration(
        model, target, distance.names, free, to_data, (*cautions, *target.cautions), distance(best), to_leanings
    )


def _slopes(distance: Distance, point: Floats, loose: list[str]) -> dict[str, Floats]:
    """Of each parameter that is pinned down, in each of the errors."""
    firm = [index for index, name in enumerate(distance.coordinates.free) if name not in loose]
    if not firm:
        return {}
    slopes, units = np.linalg.pinv(distance.jacobian(point)[:, firm]), distance.coordinates.slopes(point)
    return {distance.coordinates.free[index]: row * units[index] for index, row in zip(firm, slopes, strict=True)}


def _completed(moments: Moments) -> Moments:
    """Stand-ins for unknown moments, good enough to start a search from."""
    up, down, size_up, size_down = moments.to_array()
    frequency, size = np.fmax(np.fmax(up, down), 0.01), np.nan_to_num(np.fmax(size_up, size_down), nan=0.1)
    stand_ins = np.array([frequency, frequency / 2, size, size])
    return Moments(*np.where(np.isnan(moments.to_array()), stand_ins, moments.to_array()))
