"""The chart of a frame that a command has returned. It has no twin on the command line, where `report` draws."""

from matplotlib.figure import Figure
from polars import DataFrame

from ...models.plotting import draw
from ...warehouse import WarehouseError


def plot(frame: DataFrame) -> Figure:
    """Draw a command's frame in the report's style, as `plot()` draws the other results.

    Args:
        frame: from `stats(by="period")`, `facts(by="season")`, `projections`, `costs(show="sources")`, `scenario` or
            `trend`. Its rows may be filtered first. Of a scenario, the first sector is drawn, which is "all".
            Periods of `stats` that are all Mondays are weeks, unless a column `period_length` says "day".

    Returns:
        A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

    Raises:
        WarehouseError: if the frame is none of those, or has no rows.
    """
    if not isinstance(frame, DataFrame):
        remedy = "Call its own plot()." if hasattr(frame, "plot") else "Give a frame that a command returned."
        raise WarehouseError(f"plot takes a Polars frame, and this is of type {type(frame).__name__}. {remedy}")
    return draw("frame", frame)
