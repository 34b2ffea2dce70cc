"""One look for every chart, on a wide page and on a phone, and the way from a figure to SVG or PDF."""

import io
import re
import textwrap
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any, Literal, ParamSpec

import matplotlib as mpl
import numpy as np
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from . import layout
from .readings import Hundredths, frames, readings, tell

# From the palette of Okabe and Ito, which colour-blind readers can tell apart. Dashes do the same in grey print.
RISE, CUT, MODEL, COST, DATA, FAINT = "#D55E00", "#0072B2", "#009E73", "#E69F00", "#222222", "#B4B9C0"
SERIES = [CUT, RISE, MODEL, "#CC79A7", COST, "#56B4E9"]
DASHES: list[Any] = ["-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1))]

_STYLE: Any = {
    "font.size": 10,
    "font.sans-serif": ["DejaVu Sans"],
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "text.parse_math": False,  # a dollar sign in a category's name is not mathematics
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#80868E",
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "grid.color": "#E6E8EB",
    "xtick.color": "#555B63",
    "ytick.color": "#555B63",
    "lines.linewidth": 1.6,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
}
_UNDATED: Any = {"svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]), "pdf": {"CreationDate": None}}
_P = ParamSpec("_P")
_narrow = ContextVar("narrow", default=False)


@dataclass(frozen=True)
class Chart:
    """A figure that is drawn when asked for. `description` is for screen readers."""

    name: str
    description: str
    draw: Callable[[], Figure]
    synthetic: bool = False

    def file(self, form: Literal["svg", "pdf"]) -> bytes:
        with self._drawn(narrow=False) as figure:
            return _saved(figure, form)

    def inline(self) -> str:
        """Both widths; the page's style shows the one that fits. The first has the values that the pointer reads."""
        return "".join(self._element(width) for width in ("wide", "narrow"))

    def _element(self, width: str) -> str:
        with self._drawn(width == "narrow", layout.SETTINGS) as figure:
            values = f" data-readings='{compact_json(readings(figure))}'" if width == "wide" else ""
            layout.lay_out(figure)
            document = _saved(figure, "svg").decode()
        box = re.findall(r'viewBox="[^"]*"', document)[0]
        body = document[document.index(">", document.index("<svg")) + 1 :]
        body = re.sub(r'<g id="[^"]*"', "<g", body).replace("'DejaVu Sans'", "'DejaVu Sans', Verdana")
        body = re.sub(r'(id="|href="#|url\(#)', rf"\1{width[0]}", body)  # a hidden chart's clip paths do not work
        about = f'role="img" aria-label="{escape(self.description)}" data-frames="{compact_json(frames(figure))}"'
        return f'<svg class="{width}" {box} {about}{values}>{body}'

    @contextmanager
    def _drawn(self, narrow: bool, settings: Mapping[str, Any] | None = None) -> Iterator[Figure]:
        before, style = _narrow.set(narrow), {**_STYLE, **(settings or {}), "svg.hashsalt": self.description}
        try:
            with mpl.rc_context(style), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, with its own fonts
                yield self._finished(self.draw(), narrow)
        finally:
            _narrow.reset(before)

    def _finished(self, figure: Figure, narrow: bool) -> Figure:
        for axes in list(figure.axes):
            if not axes.has_data():
                axes.remove()
            elif narrow:
                title = textwrap.fill(axes.get_title("left"), 34)
                axes.set_title(title, pad=22 if axes.get_label() == layout.LEGEND_ABOVE else 6)
                axes.set_xlabel(textwrap.fill(axes.get_xlabel(), 40))
        if self.synthetic:
            figure.suptitle("Synthetic data", x=0.99, ha="right", size=9, color=RISE)
        return figure


def _saved(figure: Figure, form: str) -> bytes:
    figure.savefig(buffer := io.BytesIO(), format=form, metadata=_UNDATED[form])
    return buffer.getvalue()


def compact_json(value: object) -> Markup:
    """Safe in an attribute between single quotes."""
    return htmlsafe_json_dumps(value, separators=(",", ":"), ensure_ascii=False, allow_nan=False)


def chart(description: str) -> Callable[[Callable[_P, Figure]], Callable[_P, Chart]]:
    """Make a function that draws a figure give a chart in the house style."""

    def decorate(draw: Callable[_P, Figure]) -> Callable[_P, Chart]:
        @wraps(draw)
        def later(*args: _P.args, **kwargs: _P.kwargs) -> Chart:
            return Chart(draw.__name__.strip("_"), description, partial(draw, *args, **kwargs))

        return later

    return decorate


def panels(rows: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, list[Axes]]:
    """On a phone they are stacked."""
    size = 8.6, height
    if _narrow.get():
        size = 3.9, height + 0.3 * rows if columns == 1 else 0.6 + 2.3 * rows * columns
        rows, columns = rows * columns, 1
    figure = Figure(figsize=size, layout=ConstrainedLayoutEngine(h_pad=0.07))
    return figure, list(np.ravel(figure.subplots(rows, columns, **sharing)))


def in_percent(axis: Any) -> None:
    axis.set_major_formatter(Hundredths("%"))


def in_log_points(axis: Any) -> None:
    """For log changes, of which 0.7 is a doubling and not 70%."""
    axis.set_major_formatter(Hundredths(""))


def band(axes: Axes, x: Any, lower: Any, upper: Any, colour: str) -> None:
    axes.fill_between(x, lower, upper, color=colour, alpha=0.15, linewidth=0)
    tell(axes, "", colour, x, lower, upper)


def with_dates(axes: Axes) -> None:
    locator = AutoDateLocator(minticks=2 if _narrow.get() else 3, maxticks=6 if _narrow.get() else 9)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))


def legend_above(axes: Axes) -> None:
    """On the line of the title, or under it on a phone, where it cannot cover data."""
    axes.set_label(layout.LEGEND_ABOVE)
    axes.legend(
        loc="lower left" if _narrow.get() else "lower right",
        bbox_to_anchor=(0 if _narrow.get() else 1, 1),
        ncols=4,
        borderaxespad=0,
        borderpad=0.2,
        handlelength=1.1 if _narrow.get() else 1.4,
        handletextpad=0.5,
        columnspacing=0.8 if _narrow.get() else 1.2,
    )


def legend_below(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    across = int((45 if _narrow.get() else 110) // (np.mean([len(label) for label in labels]) + 7))
    figure.legend(handles, labels, loc="outside lower center", ncols=max(across, 1), columnspacing=1.2)
