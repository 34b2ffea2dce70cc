"""How one table of quotes counts time, and whether it can join the quotes already held."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import polars as pl

from ..errors import FileError
from ..layouts.base import Quotes
from ..periods import Calendar, is_finer
from ..reading.cadence import judge_frequency, log_frequency, plausible_frequencies
from ..reading.options import Repeats, how_to_set
from .renumbering import Held

_SAMPLE_ROWS = 200_000


@dataclass(frozen=True)
class Timing:
    """`calendar` is what the table's period numbers count. `fits` holds those that it could be in, likeliest first."""

    calendar: Calendar
    fits: list[Calendar]
    written: str | None
    days: int
    repeats: Repeats
    carry_days: int | None

    @classmethod
    def of(cls, reading: Quotes, rows: pl.DataFrame) -> Self:
        """From the table's clock, and its first staged `rows`."""
        clock = reading.clock
        fits, stamps = [clock.calendar], set(clock.stamps.values())
        if clock.written == "day" or clock.written == "month":
            series = rows.select("item_id", "outlet_id").hash_rows()
            visits = rows.select("stamp", series=series).filter(series % (rows.height // _SAMPLE_ROWS + 1) == 0)
            all_days = pl.DataFrame({"stamp": list(stamps)}, schema={"stamp": pl.Int32})
            judged = judge_frequency(pl.concat([visits, all_days], how="diagonal"), clock.written)
            others = plausible_frequencies(list(map(date.fromordinal, stamps))) if clock.written == "day" else []
            fits = [Calendar(judged), clock.calendar, *map(Calendar, others)]
            if reading.carry_days and clock.written == "day":
                fits = [Calendar(log_frequency(list(map(date.fromordinal, stamps)))), *fits, Calendar("day")]
        return cls(clock.calendar, fits, clock.written, len(stamps), reading.repeats, reading.carry_days)

    @property
    def is_open(self) -> bool:
        """Whether other files have a say in its frequency."""
        return self.written in ("day", "month")

    def columns(self) -> dict[str, object]:
        """Its columns of `store.parts`."""
        own = {"own_frequency": self.calendar.frequency, "written": self.written}
        return vars(self.calendar) | own | {"repeats": self.repeats, "carry_days": self.carry_days}

    def joined(self, held: Held | None) -> Held:
        """What is held once this table is."""
        if not self.is_open:
            return Held(self.calendar)
        if held and held.firm:
            return held if held.open_to == self.written else Held(held.calendar)
        return Held(self.fits[0], self.written, firm=self.written == "month" or self.days > 1)

    def check(self, held: Held, name: str) -> None:
        """Refuse a table whose periods cannot be those that are `held`."""
        says_little = self.written == "month" or self.days < 3 or self.carry_days is not None
        if held.calendar in self.fits or (self.is_open and held.open_to == self.written and says_little):
            return
        if not held.firm and not self.calendar.numbered:
            return
        if held.open_to == "month" and not self.calendar.numbered and self.calendar.frequency == "month":
            return
        remedy = how_to_set("frequency", held.calendar.frequency)
        if is_finer(self.fits[0].frequency, held.calendar.frequency):
            remedy += ", with --repeats if a series has several rows in a period"
        raise FileError(
            f"{name} seems to count in {self.fits[0]}, but the warehouse holds quotes in {held.calendar}. If the file "
            f"does too, {remedy}. If not, load it into another workspace."
        )
