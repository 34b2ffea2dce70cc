"""The one way to a figure, which every result's `plot()` and the command `plot` take."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(chart: str, *contents: object) -> "Figure":
    """Hand a result's tables and choices to the function named `chart` in `reports/notebooks/plots.py`.

    That module is found by name, and only now: numerics must load without the reports, and matplotlib is slow to.
    """
    plots = import_module("..reports.notebooks.plots", __package__)
    return getattr(plots, chart)(*contents)
