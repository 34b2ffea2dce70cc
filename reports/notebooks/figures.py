"""A chart of the report as a matplotlib figure that its user can show, change and save."""

import io
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

from ..charts.style import Chart

_SHARPNESS = 2  # pixels in the picture for each on the page


class StyledFigure(Figure):
    """Ticks and fonts are settled only when a figure is drawn, so this one carries the settings it was made under."""

    settings: Any
    description: str

    def draw(self, renderer: RendererBase) -> None:
        with self._styled():
            super().draw(renderer)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with self._styled():
            super().savefig(*args, **kwargs)

    def _styled(self) -> AbstractContextManager[None]:
        return mpl.rc_context(self.settings)

    def _repr_png_(self) -> tuple[bytes, dict[str, Any]]:
        """Jupyter shows this. As pyplot never hears of the figure, it does not show it again."""
        self.savefig(picture := io.BytesIO(), format="png", dpi=_SHARPNESS * self.dpi)
        return picture.getvalue(), {"width": round(self.bbox.width), "alt": self.description}


def figure_of(chart: Chart, subject: str = "") -> StyledFigure:
    """The figure from which the report makes its picture, whatever style the user has chosen for their own charts.

    `subject` goes above it, and says what the report would say in a heading.
    """
    kept: list[StyledFigure] = []

    def draw_and_keep() -> Figure:
        figure: Any = chart.draw()
        figure.__class__ = StyledFigure
        if subject:
            figure.suptitle(subject, x=0.005, ha="left", size="medium")
        figure.settings = {name: mpl.rcParams[name] for name in mpl.rcParams if not name.startswith("backend")}
        figure.description = chart.description
        figure.set_visible(False)  # the file is thrown away, so nothing need be painted in it
        kept.append(figure)
        return figure

    with matplotlib.style.context("default"):
        replace(chart, draw=draw_and_keep).file("svg")
    kept[0].set_visible(True)
    return kept[0]
