"""Place a figure's panels by adding up the sizes of their labels.

Matplotlib's own layout gets the same by drawing the figure several times, which was most of the cost of a page.
Lengths are in points.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FixedFormatter, FixedLocator

#: The settings under which such a figure is made: titles stay where they are put, and ticks are written in full.
SETTINGS = {"axes.titley": 1.0, "axes.formatter.useoffset": False, "axes.formatter.limits": (-9, 9)}
LEGEND_ABOVE = "legend above"
_EDGE, _TICK, _PAD, _LINE = 5.0, 7.0, 4.0, 1.2


class _Margins(NamedTuple):
    left: float
    right: float
    top: float
    bottom: float


def lay_out(figure: Figure) -> None:
    figure.set_layout_engine(None)
    _place(figure, [_Margins(40, 5, 20, 30)] * len(figure.axes))  # how many ticks there are depends on the room
    _place(figure, [_margins(axes) for axes in figure.axes])
    for axes in figure.axes:
        width, height = axes.get_position().size * figure.get_size_inches() * 72
        axes.xaxis.set_label_coords(0.5, -(_tick_height(axes) + _PAD) / height)
        axes.yaxis.set_label_coords(-(_tick_width(axes) + _PAD) / width, 0.5)


def _place(figure: Figure, margins: Sequence[_Margins]) -> None:
    """Panels are of one size, and those in a row or a column line up."""
    width, height = figure.get_size_inches() * 72
    cells: list[Any] = [axes.get_subplotspec() for axes in figure.axes]
    across = [(cell.colspan.start, own.left, own.right) for cell, own in zip(cells, margins, strict=True)]
    upwards = [(-cell.rowspan.start, own.bottom, own.top) for cell, own in zip(cells, margins, strict=True)]
    (lefts, wide), (bottoms, high) = _starts(across, 0, width), _starts(upwards, _legend_height(figure), height)
    for axes, left, bottom in zip(figure.axes, lefts, bottoms, strict=True):
        axes.set_position((left / width, bottom / height, wide / width, high / height))


def _starts(panels: Sequence[tuple[int, float, float]], start: float, end: float) -> tuple[list[float], float]:
    """Where each panel starts, and their length. Each has its slot, and the room that it needs before and after."""
    slots = sorted({slot for slot, *_ in panels})
    before = {slot: _EDGE + max(room for own, room, _ in panels if own == slot) for slot in slots}
    after = {slot: _EDGE + max(room for own, _, room in panels if own == slot) for slot in slots}
    length, starts = (end - start - sum(before.values()) - sum(after.values())) / max(len(slots), 1), {}
    for slot in slots:
        starts[slot] = start + before[slot]
        start = starts[slot] + length + after[slot]
    return [starts[slot] for slot, *_ in panels], length


def _margins(axes: Axes) -> _Margins:
    _fix_ticks(axes.yaxis)
    overhang = _overhang(axes, _fix_ticks(axes.xaxis))
    top = _height(axes.get_title("left"), 10.5) + 6
    if axes.get_label() == LEGEND_ABOVE and axes.get_figure().get_figwidth() < 5:  # type: ignore[union-attr]
        top += 16
    left, bottom = _tick_width(axes) + _label(axes.get_ylabel()), _tick_height(axes) + _label(axes.get_xlabel())
    return _Margins(left, overhang, top, bottom)


def _fix_ticks(axis: Any) -> list[tuple[float, str]]:
    """Settle the ticks that are in view, so that they are not worked out at every turn."""
    low, high = sorted(axis.get_view_interval())
    places, slack = axis.get_majorticklocs(), 1e-9 * (high - low)
    labels = axis.get_major_formatter().format_ticks(places)
    ticks = [(at, label) for at, label in zip(places, labels, strict=True) if low - slack <= at <= high + slack]
    axis.set_major_locator(FixedLocator([at for at, _ in ticks]))
    axis.set_major_formatter(FixedFormatter([label for _, label in ticks]))
    return ticks


def _overhang(axes: Axes, ticks: Sequence[tuple[float, str]]) -> float:
    """How far the last label of the x axis reaches past its end."""
    (low, high), figure = axes.get_xlim(), axes.get_figure()
    length = axes.get_position().width * figure.get_figwidth() * 72  # type: ignore[union-attr]
    return max([0, *(_width(label) / 2 - length * (high - at) / (high - low) for at, label in ticks[-1:])])


def _tick_width(axes: Axes) -> float:
    labels = axes.yaxis.get_major_formatter().seq  # type: ignore[attr-defined]
    return _TICK + max(map(_width, labels), default=0) if axes.yaxis.majorTicks[0].label1.get_visible() else _TICK


def _tick_height(axes: Axes) -> float:
    return _TICK + 10 if axes.xaxis.majorTicks[0].label1.get_visible() else _PAD


def _label(text: str) -> float:
    return _PAD + _height(text, 10) if text else 0


def _height(text: str, size: float) -> float:
    return len(text.splitlines()) * size * _LINE


def _legend_height(figure: Figure) -> float:
    """Of one that is under the panels."""
    if not figure.legends:
        return 0
    legend: Any = figure.legends[0]
    return 7 + 14.5 * math.ceil(len(legend.get_texts()) / legend._ncols)


@lru_cache(maxsize=4096)
def _width(text: str) -> float:
    return text_to_path.get_text_width_height_descent(text, FontProperties(size=10), ismath=False)[0]
