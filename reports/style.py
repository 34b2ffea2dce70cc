"""One look for every chart, and the way from a figure to inline SVG."""

import io
import re
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import matplotlib as mpl
import numpy as np
from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

# From the palette of Okabe and Ito, which colour-blind readers can tell apart.
RISE, CUT, MODEL, COST, DATA, FAINT = "#D55E00", "#0072B2", "#009E73", "#E69F00", "#222222", "#B4B9C0"
SERIES = [CUT, RISE, MODEL, "#CC79A7", COST, "#56B4E9"]

_STYLE: Any = {
    "font.size": 10,
    "font.sans-serif": ["DejaVu Sans"],
    "svg.fonttype": "none",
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
_P = ParamSpec("_P")


def chart(description: str) -> Callable[[Callable[_P, Figure]], Callable[_P, Markup]]:
    """Make a function that draws a figure give SVG in the house style. `description` is for screen readers."""

    def decorate(draw: Callable[_P, Figure]) -> Callable[_P, Markup]:
        @wraps(draw)
        def svg(*args: _P.args, **kwargs: _P.kwargs) -> Markup:
            buffer = io.StringIO()
            with mpl.rc_context(_STYLE | {"svg.hashsalt": description}), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, with its own fonts
                draw(*args, **kwargs).savefig(
                    buffer, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"])
                )
            return Markup(_inline(buffer.getvalue(), description))

        return svg

    return decorate


def _inline(document: str, description: str) -> str:
    box = re.findall(r'viewBox="[^"]*"', document)[0]
    body = document[document.index(">", document.index("<svg")) + 1 :]
    body = re.sub(r'<g id="[^"]*"', "<g", body).replace("'DejaVu Sans'", "'DejaVu Sans', Verdana")
    return f'<svg {box} role="img" aria-label="{escape(description)}">{body}'


def panels(rows: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(8.6, height), layout="constrained")
    return figure, list(np.ravel(figure.subplots(rows, columns, **sharing)))


def in_percent(axis: Any) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(100 * value, 6) + 0:g}%".replace("-", "−")))


def band(axes: Axes, x: Any, lower: Any, upper: Any, colour: str) -> None:
    axes.fill_between(x, lower, upper, color=colour, alpha=0.15, linewidth=0)


def with_dates(axes: Axes) -> None:
    locator = AutoDateLocator(minticks=3, maxticks=9)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def legend_above(axes: Axes) -> None:
    """On the line of the title, where it cannot cover data."""
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=4,
        borderaxespad=0,
        borderpad=0.2,
        handlelength=1.4,
        columnspacing=1.2,
    )


def legend_below(figure: Figure, axes: Axes) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5)
