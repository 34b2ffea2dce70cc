"""The ranges of charts: a few far values must not flatten the rest."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

_SQUEEZE = 3.0  # how many times the range must shrink for that to be worth it
_MARGIN = 0.3


def from_zero(axes: Axes) -> None:
    """With room above the highest line, even a flat one. A band may take a little more, and is then cut off."""
    lines = [line.get_xydata() for line in axes.lines if line.get_transform() == axes.transData]
    highest = np.nanmax(np.vstack([[0, 0], *lines])[:, 1])
    axes.set_ylim(0, np.clip(axes.dataLim.y1, highest, 1.5 * highest) * 1.06 or None)


def tame(axes: Axes, *always: Any, far: float = 0.02) -> None:
    """Set the range of a panel of log changes by most of its lines' values, and `always` by these series.

    At each end, at most the share `far` of them is cut off. The farthest is written where its line leaves the frame.
    """
    points = np.vstack([np.empty((0, 2)), *(line.get_xydata() for line in axes.lines)])
    points = points[np.isfinite(points[:, 1])]
    values, spared = np.sort(points[:, 1]), math.floor(far * len(points))
    if not spared:
        return
    kept = np.concatenate([values[spared:-spared], [0], *(np.asarray(each, dtype=float) for each in always)])
    low, high, (bottom, top) = np.nanmin(kept), np.nanmax(kept), axes.get_ylim()
    if not 0 < _SQUEEZE * (high - low) < np.ptp(values):
        return
    axes.set_ylim(max(bottom, low - _MARGIN * (high - low)), min(top, high + _MARGIN * (high - low)))
    for edge, farthest, arrow in ((0, points[:, 1].argmin(), "↓"), (1, points[:, 1].argmax(), "↑")):
        time, value = points[farthest]
        if not axes.get_ylim()[0] <= value <= axes.get_ylim()[1]:
            _name(axes, f"{100 * value:.1f} {arrow}".replace("-", "−"), time, edge)


def _name(axes: Axes, text: str, time: float, edge: int) -> None:
    """On the right if there is room, as the name of an event is on the left."""
    left = time > np.interp(0.8, [0, 1], axes.get_xlim())
    look: dict[str, Any] = {"ha": "right" if left else "left", "va": "top" if edge else "bottom", "size": 8.5}
    look |= {"color": "#555B63", "bbox": {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}}
    place: dict[str, Any] = {"xycoords": ("data", "axes fraction"), "textcoords": "offset points"}
    axes.annotate(text, (time, edge), (-16 if left else 7, -2 if edge else 2), **place, **look)
