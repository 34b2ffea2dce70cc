"""The values that a chart shows under the pointer. They are read off the figure, so they hold only what it draws."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.container import BarContainer
from matplotlib.dates import ConciseDateFormatter, num2date
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, Formatter

from ...warehouse.periods import FREQUENCIES, Calendar


class Hundredths(Formatter):
    """Ticks for shares and for log changes, times 100."""

    def __init__(self, suffix: str) -> None:
        self.suffix = suffix

    def __call__(self, value: float, _: int | None = None) -> str:
        return f"{round(100 * value, 6) + 0:g}{self.suffix}".replace("-", "−")


@dataclass(frozen=True, eq=False)
class _Series:
    """A band has two rows of `values`, and belongs to the line of its colour."""

    label: str
    colour: str
    places: Any
    values: Any


_told: WeakKeyDictionary[Axes, list[_Series]] = WeakKeyDictionary()


def tell(axes: Axes, label: str, colour: str, x: Any, *values: Any) -> None:
    """Values that cannot be read off a line or a bar: those of an area, of a band's ends, or of a line cut short."""
    rows = np.array([np.asarray(row, dtype=float) for row in values])
    _told.setdefault(axes, []).append(_Series(label, to_hex(colour), np.asarray(x), rows))


def readings(figure: Figure) -> list[dict[str, Any]]:
    """For each panel, the places along it, from 0 to 1, with their `names`, and each series' text at each place."""
    lines = [line for axes in figure.axes for line in axes.lines if not line.get_label().startswith("_")]  # type: ignore[attr-defined]
    labels = {_look(line): str(line.get_label()) for line in lines}
    return [_panel(axes, labels) for axes in figure.axes]


def frames(figure: Figure) -> list[list[float]]:
    """Each panel's left, top, width and height, as shares of the figure's."""
    boxes = [axes.get_position() for axes in figure.axes]
    return np.round([[box.x0, 1 - box.y1, box.width, box.height] for box in boxes], 4).tolist()


def _panel(axes: Axes, labels: dict[Any, str]) -> dict[str, Any]:
    down = bool(axes.yaxis_inverted())  # its rows are read from the top
    along, measured = (axes.yaxis, axes.xaxis) if down else (axes.xaxis, axes.yaxis)
    told = _told.get(axes, [])
    drawn = [each for each in _drawn(axes, labels, down) if each.label not in {own.label for own in told if own.label}]
    series = [(each, _by_place(each, along)) for each in (*drawn, *told)]
    places = sorted({place for each, values in series if len(each.values) == 1 for place in values})
    bands = {each.colour: values for each, values in series if len(each.values) == 2}
    write, (low, high) = _writer(measured), sorted(along.get_view_interval())
    rows = []
    for each, values in series:
        if len(each.values) == 1:
            texts = [_text(write, values.get(at), bands.get(each.colour, {}).get(at)) for at in places]
            rows.append({"label": each.label, "colour": each.colour, "texts": texts})
    at = [round((place - low) / (high - low), 4) for place in places]
    unit = str(measured.get_label_text()).replace("\n", " ")
    return {"down": down, "at": at, "names": _names(along, places), "unit": unit, "series": rows}


def _look(line: Line2D) -> tuple[str, Any]:
    return to_hex(line.get_color()), line.get_linestyle()


def _drawn(axes: Axes, labels: dict[Any, str], down: bool) -> Iterator[_Series]:
    """A line with no label of its own takes that of its like in another panel."""
    own = {}
    for container in axes.containers:
        if isinstance(container, BarContainer) and container.patches:
            places, colour = [bar.get_center()[0] for bar in container], to_hex(container[0].get_facecolor())
            yield _Series(str(container.get_label()), colour, places, np.array([container.datavalues], dtype=float))
        elif not isinstance(container, BarContainer):
            own[container[0]] = str(container.get_label()).partition(",")[0]
    for line in axes.lines:
        if line.get_transform() == axes.transData:  # not a rule across the panel
            x, y = np.transpose(line.get_xydata())
            label = own.get(line) or str(line.get_label())
            label = labels.get(_look(line), "") if label.startswith("_child") else label.lstrip("_")
            yield _Series(label, _look(line)[0], y if down else x, np.array([x if down else y]))


def _by_place(series: _Series, axis: Any) -> dict[float, list[float]]:
    """The values that are known, at the places that are in view. Bars side by side go to their tick."""
    places, (low, high) = np.asarray(axis.convert_units(series.places), dtype=float), sorted(axis.get_view_interval())
    places = places.round(0 if isinstance(axis.get_major_locator(), FixedLocator) else 9) + 0
    kept = np.isfinite(series.values).all(axis=0) & (low <= places) & (places <= high)
    return dict(zip(places[kept].tolist(), series.values.T[kept].tolist(), strict=True))


def _writer(axis: Any) -> Any:
    """Writes a value to about a thousandth of the axis."""
    formatter = axis.get_major_formatter()
    scale, suffix = (100, formatter.suffix) if isinstance(formatter, Hundredths) else (1, "")
    digits = max(2 - math.floor(math.log10(scale * np.ptp(axis.get_view_interval()))), 1)
    return lambda value: f"{scale * value:z.{digits}f}{suffix}".replace("-", "−")


def _text(write: Any, value: list[float] | None, band: list[float] | None) -> str:
    if value is None:
        return ""
    return write(value[0]) + (f" ({write(min(band))} to {write(max(band))})" if band else "")


def _names(axis: Any, places: list[float]) -> list[str]:
    formatter = axis.get_major_formatter()
    if isinstance(formatter, ConciseDateFormatter):
        return _periods([num2date(place).date() for place in places])
    if isinstance(axis.get_major_locator(), FixedLocator):
        return [formatter(place, int(place)) for place in places]
    scale, suffix = (100, formatter.suffix) if isinstance(formatter, Hundredths) else (1, "")
    title = axis.get_label_text().replace("\n", " ")
    numbers = [f"{round(scale * place, 3) + 0:g}{suffix}".replace("-", "−") for place in places]
    return [f"{title}: {number}" if title else number for number in numbers]


def _periods(days: list[date]) -> list[str]:
    """In the longest periods that start on all of these days."""
    calendars = (Calendar(frequency) for frequency in reversed(FREQUENCIES))
    calendar = next(each for each in calendars if all(each.start(each.number(day)) == day for day in days))
    return [calendar.label(calendar.number(day)) for day in days]
