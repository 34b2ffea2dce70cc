"""The charts that results of `models` and `calibration` ask for.

Those two folders import nothing that draws. They say here what they need, and `pipelines`, which may import
everything, supplies it from `reports` when it is imported.
"""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Protocol

from .errors import ModelError

if TYPE_CHECKING:  # the command line imports this module, and must start at once
    import polars as pl
    from matplotlib.figure import Figure


class Charts(Protocol):
    """Each takes the tables of a result."""

    def shock_response(self, rows: "pl.DataFrame", shock: float) -> "Figure": ...
    def cost_path(self, rows: "pl.DataFrame") -> "Figure": ...
    def calibration(self, moments: "pl.DataFrame") -> "Figure": ...
    def forecast(self, rows: "pl.DataFrame", observed: "pl.DataFrame") -> "Figure": ...
    def backtest(
        self, scores: "pl.DataFrame", forecasts: "pl.DataFrame", model: str, rival: str | None
    ) -> "Figure": ...
    def phillips(self, by_inflation: "pl.DataFrame") -> "Figure": ...
    def equilibrium(self, paths: "pl.DataFrame") -> "Figure": ...
    def replication(self, parts: Mapping[str, Any], number: int) -> "Figure": ...


_load: Callable[[], Charts] | None = None


def supply(load: Callable[[], Charts]) -> None:
    """`load` is called only for a plot, since matplotlib is slow to import."""
    global _load
    _load = load


def charts() -> Charts:
    if _load is None:
        raise ModelError("Charts come with the commands. Run `import stickyprices.pipelines`, and plot again.")
    return _load()
