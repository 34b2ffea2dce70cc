"""What pricing models return."""

import math
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Self

import numpy as np
import polars as pl

from ..arrays import Floats
from ..display import Excerpt, Result, View
from ..plotting import draw

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NO_CHANGE = 1e-6  # a log change up to this size is no change, as in the warehouse


@dataclass(frozen=True)
class Moments(Result):
    """How often prices rise and fall in one period, and by how much.

    A value is NaN where it is unknown. A size is also NaN where no price moves that way.

    Attributes:
        freq_up: share of prices that rise.
        freq_down: share of prices that fall.
        size_up: mean log change of those that rise.
        size_down: mean absolute log change of those that fall.
    """

    freq_up: float = math.nan
    freq_down: float = math.nan
    size_up: float = math.nan
    size_down: float = math.nan

    @classmethod
    def of_changes(cls, changes: Floats, shares: Floats) -> Self:
        """Moments of a distribution that puts `shares` on the log changes `changes`."""
        up, down = changes > NO_CHANGE, changes < -NO_CHANGE
        freq_up, freq_down = float(shares[up].sum()), float(shares[down].sum())
        size_up = float(shares[up] @ changes[up]) / freq_up if freq_up else math.nan
        size_down = -float(shares[down] @ changes[down]) / freq_down if freq_down else math.nan
        return cls(freq_up, freq_down, size_up, size_down)

    @property
    def frequency(self) -> float:
        """The share of prices that change, either way."""
        return self.freq_up + self.freq_down

    @property
    def size(self) -> float:
        """The mean absolute log change of the prices that change. NaN if either size is, or if none changes."""
        if self.frequency == 0:
            return math.nan
        return (self.freq_up * self.size_up + self.freq_down * self.size_down) / self.frequency

    @property
    def mean_change(self) -> float:
        """The mean log change of all prices, which is the period's inflation. NaN if either size is."""
        return self.freq_up * self.size_up - self.freq_down * self.size_down

    def to_array(self) -> Floats:
        """The array [freq_up, freq_down, size_up, size_down]."""
        return np.array([self.freq_up, self.freq_down, self.size_up, self.size_down])

    def tidy(self) -> pl.DataFrame:
        """One row with the columns `freq_up`, `freq_down`, `size_up` and `size_down`, null in place of NaN."""
        return pl.DataFrame([asdict(self)]).fill_nan(None)

    def _view(self) -> View:
        return View("Frequencies and sizes of price changes", [Excerpt("In one period", self.tidy(), ".tidy()")])


@dataclass(frozen=True, eq=False, repr=False)
class ShockResponse(Result):
    """Response to a permanent jump in log costs. Each array has an entry for each month.

    Entry 0 is the instant of the shock, which in discrete time is a date of decision. In the frequencies and sizes,
    entry m compares prices m months later with a month before.

    Attributes:
        shock: the jump in log costs.
        passthrough: the move of the log price level against its trend, over the shock.
        freq_up: share of prices that rise.
        freq_down: share of prices that fall.
        size_up: mean log change of those that rise; NaN if none does.
        size_down: mean absolute log change of those that fall; NaN if none does.
        half_life: months until pass-through first reaches one half.
        lower: lower end of a 90% band on pass-through, where the fit gives one.
        upper: upper end of that band.
    """

    shock: float
    passthrough: Floats
    freq_up: Floats
    freq_down: Floats
    size_up: Floats
    size_down: Floats
    half_life: float
    lower: Floats | None = None
    upper: Floats | None = None

    def tidy(self) -> pl.DataFrame:
        """A row for each month, null in place of NaN.

        Returns:
            The columns `month`, `passthrough`, `freq_up`, `freq_down`, `size_up` and `size_down`; `lower` and `upper`
            if there is a band; and `half_life`, the same in every row.
        """
        columns = {name: value for name, value in asdict(self).items() if isinstance(value, np.ndarray)}
        frame = pl.DataFrame({"month": np.arange(len(self.passthrough)), **columns})
        return frame.with_columns(half_life=pl.lit(self.half_life)).fill_nan(None)

    def plot(self) -> "Figure":
        """A figure of the shock in prices, and of the share of prices that change, by month."""
        return draw("shock_response", self.tidy(), self.shock)

    def _view(self) -> View:
        table = Excerpt("By month, from the impact", self.tidy().drop("half_life"), ".tidy()")
        return View(f"Pass-through of a shock of {self.shock:g} to log costs", [table], response_notes(self))


@dataclass(frozen=True, eq=False, repr=False)
class CostPathResponse(Result):
    """Prices along a path of costs. Each array has an entry for each period.

    Attributes:
        cost_growth: log change of costs over the period, trend included.
        inflation: log change of the price level over the period.
        pending: the log price rise still to come from cost growth above trend so far.
        freq_up: share of prices that rise.
        freq_down: share of prices that fall.
        size_up: mean log change of those that rise; NaN if none does.
        size_down: mean absolute log change of those that fall; NaN if none does.
    """

    cost_growth: Floats
    inflation: Floats
    pending: Floats
    freq_up: Floats
    freq_down: Floats
    size_up: Floats
    size_down: Floats

    def tidy(self) -> pl.DataFrame:
        """A row for each period, null in place of NaN.

        Returns:
            The columns `cost_growth`, `inflation`, `pending`, `freq_up`, `freq_down`, `size_up` and `size_down`.
        """
        return pl.DataFrame(asdict(self)).fill_nan(None)

    def plot(self) -> "Figure":
        """A figure of cost growth and inflation, and of the share of prices that rise."""
        return draw("cost_path", self.tidy())

    def _view(self) -> View:
        return View(
            "Prices along a path of costs", [Excerpt("By period", self.tidy().with_row_index("period"), ".tidy()")]
        )


@dataclass(frozen=True, eq=False, repr=False)
class Panel(Result):
    """Simulated firms. Rows are dates, starting one period before the first cost change; columns are firms.

    Attributes:
        log_prices: each firm's log price, measured from its own at the first date.
        gaps: its log price less the log of its ideal price.
    """

    log_prices: Floats
    gaps: Floats

    def moments(self) -> Moments:
        """The frequencies and sizes of changes between consecutive dates, pooled over all firms and dates."""
        changes = np.diff(self.log_prices, axis=0).ravel()
        return Moments.of_changes(changes, np.full(changes.size, 1 / changes.size))

    def _view(self) -> View:
        dates, firms = self.log_prices.shape
        table = Excerpt("Price changes in a period", self.moments().tidy(), ".moments()")
        return View(f"{firms:,} simulated firms at {dates:,} dates", [table])


def moment_columns(moments: list[Moments]) -> dict[str, Floats]:
    return {field.name: np.array([getattr(m, field.name) for m in moments]) for field in fields(Moments)}


def half_life_in_words(half_life: float, months: int) -> str:
    """Of a response that is followed for so many `months`."""
    if math.isnan(half_life):
        return f"Under half of the shock is in prices throughout these {months} months."
    return f"Half of the shock is in prices {f'after {half_life:.2f} months' if half_life else 'at once'}."


def response_notes(response: ShockResponse) -> list[str]:
    """How fast it is, and why it passes 100% if it does."""
    notes, peak = [half_life_in_words(response.half_life, len(response.passthrough) - 1)], response.passthrough.max()
    if peak >= 1.005:
        notes.append(
            f"Pass-through reaches {peak:.0%} in month {response.passthrough.argmax()}, because the shock changes when "
            "prices are reset. A reset that is brought forward or put off takes its share of the trend with it. That "
            "is only timing, and the excess dies out."
        )
    return notes
