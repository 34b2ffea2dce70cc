"""Signs that a macro series is not what it seems: placeholders, slips, a change of base, or changes for levels.

Each test sets a value against the series' own usual moves, so that a devaluation or a hyperinflation passes.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .periods import Calendar, is_finer
from .reading.options import how_to_set

Values = NDArray[np.float64]

_FEWEST = 6
_CODE = re.compile(r"-9{1,8}(\.9+)?|9{3,8}(\.9+)?|-8{3,8}")
_NEAR = 12  # observations on either side that say what is usual


@dataclass(frozen=True)
class Flaw:
    """`position` counts the series' observations. `problem` follows its name in a sentence."""

    kind: Literal["placeholder", "slip", "base", "fall", "changes", "rate", "stray"]
    position: int
    problem: str

    def message(self, series: str) -> str:
        return f"Series '{series}' {self.problem}"


def flaws(values: Values, numbers: list[int], calendar: Calendar) -> list[Flaw]:
    """What is wrong whatever the series measures. `numbers` are those of its periods."""
    if values.size < _FEWEST:
        return []
    return [*_misread(values, numbers, calendar), *_strays(numbers, calendar)]


def _misread(values: Values, numbers: list[int], calendar: Calendar) -> list[Flaw]:
    if found := list(_placeholders(values, numbers, calendar)):
        return found
    if values.min() <= 0:
        return []
    found = list(_slips(values, numbers, calendar))
    return found + [_new_base(values, at, calendar.label(numbers[at])) for at in changes_of_base(values, numbers)]


def _new_base(values: Values, at: int, period: str) -> Flaw:
    move, link = f"goes from {values[at - 1]:g} to {values[at]:g} in {period}", how_to_set("link")
    if at == values.size - 1 and is_power_of_ten(np.log(values[at] / values[at - 1])):
        remedy = f"If that is a slip, mend it and load the file again. Only if its unit changed, {link}."
        return Flaw("slip", at, f"{move}, its newest value. {remedy}")
    remedy = f"To join the two parts, load the later one again and {link}."
    return Flaw("base", at, f"{move}, as if its base or unit changed. {remedy}")


def _strays(numbers: list[int], calendar: Calendar) -> Iterator[Flaw]:
    """A first or last period that lies years from all the others, as when 2052 is typed for 2025."""
    for at, beside in ((0, 1), (len(numbers) - 1, len(numbers) - 2)):
        days = abs(calendar.start(numbers[at]) - calendar.start(numbers[beside])).days
        if days > 2 * 365 and abs(numbers[at] - numbers[beside]) > 8 * np.median(np.diff(numbers)):
            problem = (
                f"has a value for {calendar.label(numbers[at])}, but the nearest other is for "
                f"{calendar.label(numbers[beside])}. If the year is mistyped, remove the file, mend it and load it."
            )
            yield Flaw("stray", at, problem)


def is_power_of_ten(step: float) -> bool:
    """Whether a log change is near enough that of a moved decimal mark."""
    powers = float(step / np.log(10))
    return round(powers) != 0 and abs(powers - round(powers)) < 0.08


def index_flaws(values: Values, numbers: list[int], calendar: Calendar) -> list[Flaw]:
    """What is wrong only with an index of prices, which moves slowly and seldom falls far."""
    if values.size < 2 * _FEWEST or is_finer(calendar.frequency, "month"):
        return []
    if found := _as_changes(values):
        return [found]
    steps = np.diff(np.log(values))
    if tenfold := [at for at in _lasting_jumps(steps, numbers) if is_power_of_ten(steps[at - 1])]:
        at = tenfold[0]  # a currency may lose so much at a stroke, but prices do not follow and then go on as before
        problem = (
            f"goes from {values[at - 1]:g} to {values[at]:g} in {calendar.label(numbers[at])}. Mend any slip; or, if "
            "its base changed, put the later values in a file of their own, and load that with --link."
        )
        return [Flaw("base", at, problem)]
    falls = [at for at in _lasting_jumps(steps, numbers) if steps[at - 1] < -0.15]
    worst, second = np.argsort(steps)[:2].tolist()
    rebound = steps[worst + 1 : worst + 4].sum()
    if steps[worst] < min(-0.06, 2.5 * steps[second]) and rebound < -0.75 * steps[worst] and worst + 1 not in falls:
        falls.append(worst + 1)
    remedy = "If its base changed, put the later values in a file of their own, and load that with --link."
    sizes = {at: f"{-np.expm1(steps[at - 1]):.0%} in {calendar.label(numbers[at])}" for at in falls}
    return [Flaw("fall", at, f"falls {size}, far more than it usually does. {remedy}") for at, size in sizes.items()]


def changes_of_base(values: Values, numbers: list[int]) -> list[int]:
    """Where a positive series drops to about 100, or moves by a power of ten, and then goes on as before."""
    steps = np.diff(np.log(values))
    found = []
    for at in _lasting_jumps(steps, numbers):
        step, drift = steps[at - 1], abs(usual_growth(values[:at], numbers[:at]))
        powers = step / np.log(10)
        restarts = step < 0 and abs(np.log(values[at] / 100)) < 0.03 + min(12 * drift, 0.15)
        if restarts or (abs(powers - round(powers)) < 0.08 + drift and round(powers) not in (0, 1)):
            found.append(at)
    return found


def usual_growth(values: Values, numbers: list[int]) -> float:
    """The median log change in a period, over the last few of a positive series."""
    rates = np.diff(np.log(values[-_NEAR - 1 :])) / np.diff(numbers[-_NEAR - 1 :])
    return float(np.median(rates)) if rates.size else 0.0


def looks_like_levels(values: Values) -> bool:
    """Rates of change wander by a large part of themselves, and levels do not."""
    return values.size >= _FEWEST and values.min() > 0 and np.median(np.abs(np.diff(np.log(values)))) < 0.06


def _lasting_jumps(steps: Values, numbers: list[int]) -> list[int]:
    """The observations that lie far beyond the usual step from the one before, and are not soon undone."""
    found = []
    for index in np.flatnonzero((np.abs(steps) > 0.07) & (np.abs(steps) > 8 * np.median(np.abs(steps)))).tolist():
        others = np.abs(np.delete(steps, index))
        size, around = abs(steps[index]), others[max(index - _NEAR, 0) : index + _NEAR]
        periods = numbers[index + 1] - numbers[index]
        stands_out = size > 8 * np.quantile(around, 0.9) * np.sqrt(periods) and size > 3 * around.max()
        if stands_out and 2 * np.count_nonzero(around) > around.size:  # a policy rate only ever jumps
            found.append(index + 1)
    return found


def _placeholders(values: Values, numbers: list[int], calendar: Calendar) -> Iterator[Flaw]:
    suspects = np.unique(values[np.isin(values, (-1, 0, 1)) | (np.abs(values) % 10 >= 8)])
    codes = [code for code in suspects.tolist() if code in (-1, 0, 1) or _CODE.fullmatch(f"{code:.12g}")]
    sound = np.flatnonzero(~np.isin(values, codes))
    for code in codes if sound.size >= _FEWEST - 1 else ():
        places = np.flatnonzero(values == code)
        if code in (0, 1) and sound[0] > 2:  # a tax or a transfer is nothing until it is brought in
            places = places[places > sound[0]]
        if not places.size:
            continue
        nearest = values[sound[np.minimum(np.searchsorted(sound, places), sound.size - 1)]]
        if _is_out_of_line(code, nearest, values[sound]):
            times = f" and {places.size - 1} more period(s)" if places.size > 1 else ""
            problem = (
                f"is {code:.12g} in {calendar.label(numbers[places[0]])}{times}, far from its other values. If that "
                f"stands for no value, load its file again and {how_to_set('missing', f'{code:.12g}')}."
            )
            yield Flaw("placeholder", int(places[0]), problem)


def _is_out_of_line(code: float, nearest: Values, others: Values) -> bool:
    distance = np.abs(nearest - code)
    if others.min() <= 0:  # a rate or a balance may well be 0 or 1
        return abs(code) > 1 and abs(code) > 5 * np.abs(others).max()
    if code <= -9:
        return bool(distance.min() > 5 * np.quantile(np.abs(np.diff(others)), 0.95))
    is_count = (others == others.round()).all() and others.min() < 10
    if code in (0, 1) and (is_count or others.min() < code):
        return False
    moves = np.abs(np.diff(np.log(others)))
    usual = np.quantile(moves[moves > 0], 0.95) if moves.any() else 1.0
    return bool((distance / nearest).min() > max(0.6, 4 * usual))


def _slips(values: Values, numbers: list[int], calendar: Calendar) -> Iterator[Flaw]:
    """One value that is many times its neighbours, or a small part of them, as when a decimal mark is lost."""
    steps = np.diff(np.log(values))
    size = np.minimum(np.abs(steps[:-1]), np.abs(steps[1:]))
    returns = np.abs(steps[:-1] + steps[1:]) < size / 10
    for at in (np.flatnonzero(returns & (size > max(np.log(8), 30 * np.median(np.abs(steps))))) + 1).tolist():
        problem = (
            f"is {values[at]:g} in {calendar.label(numbers[at])}, between {values[at - 1]:g} and {values[at + 1]:g}. "
            "If that is a slip, mend it and load the file again."
        )
        yield Flaw("slip", at, problem)


def _as_changes(values: Values) -> Flaw | None:
    """Changes scatter about a mean, so a step up tends to be undone by the next. Steps of a price level are not."""
    steps, middle = np.diff(np.log(values)), np.median(values)
    centred = steps - steps.mean()
    reverts = centred[1:] @ centred[:-1] < -0.1 * (centred @ centred)
    span = f"stays between {values.min():g} and {values.max():g}"
    remedy = "load its file again and " + how_to_set("changes", "{}")
    if reverts and middle < 50 and np.mean(steps < -0.1) >= 0.15:
        problem = f"{span} and often falls by over a tenth, as percent changes do. To chain them into an index, "
        return Flaw("changes", 0, problem + remedy.format("percent") + ".")
    par = 100 if middle > 10 else 1
    hovers = 1 <= middle / par < 1.1 and np.mean(values >= par) > 0.6 and np.log(values).std() < 1.5 * steps.std()
    if hovers and centred[1:] @ centred[:-1] < 0:
        problem = f"{span} with no trend. If each value is set against the period before, "
        return Flaw("rate", 0, problem + remedy.format("ratio") + ".")
    if middle < 60 and np.median(np.abs(steps)) > 0.025 and np.mean(steps < -0.02) >= 0.2:
        problem = f"{span} and moves like a rate of inflation. Name a level; or, if these are changes in a period, "
        return Flaw("rate", 0, problem + remedy.format("percent") + ".")
    return None
