"""Periods as consecutive whole numbers, so that "the period before" is a subtraction at any frequency."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, get_args

Frequency = Literal["day", "week", "month", "quarter", "half-year", "year"]
FREQUENCIES: tuple[Frequency, ...] = get_args(Frequency)  # finest first
YEARS: dict[Frequency, float] = {
    "day": 1 / 365.25,
    "week": 7 / 365.25,
    "month": 1 / 12,
    "quarter": 1 / 4,
    "half-year": 1 / 2,
    "year": 1,
}
_A_YEAR = {"month": 12, "quarter": 4, "half-year": 2, "year": 1}


@dataclass(frozen=True)
class Calendar:
    """How a set of quotes counts time. `numbered` periods are plain numbers with no dates behind them."""

    frequency: Frequency
    numbered: bool = False

    @property
    def year(self) -> int:
        """The periods in a year, which is taken to have 52 weeks, or 365 days."""
        return round(1 / YEARS[self.frequency])

    def number(self, day: date) -> int:
        """The period that holds `day`. Weeks run from Monday."""
        if self.frequency in _A_YEAR:
            return ((day.year - 1) * 12 + day.month - 1) * _A_YEAR[self.frequency] // 12
        return (day.toordinal() - 1) // (7 if self.frequency == "week" else 1)

    def start(self, number: int) -> date:
        """The first day of a period. Numbered periods get nominal dates, from the year 1."""
        if self.frequency in _A_YEAR:
            years, months = divmod(number * 12 // _A_YEAR[self.frequency], 12)
            return date(years + 1, months + 1, 1)
        return date.fromordinal(number * (7 if self.frequency == "week" else 1) + 1)

    def label(self, number: int) -> str:
        if self.numbered:
            return str(number)
        start = self.start(number)
        if self.frequency == "quarter":
            return f"{start.year}Q{(start.month + 2) // 3}"
        if self.frequency == "half-year":
            return f"{start.year}H{(start.month + 5) // 6}"
        return start.isoformat()[: {"year": 4, "month": 7}.get(self.frequency, 10)]

    def __str__(self) -> str:
        return f"numbered {self.frequency}s" if self.numbered else f"{self.frequency}s"


def is_finer(one: Frequency, other: Frequency) -> bool:
    return YEARS[one] < YEARS[other]
