"""One calendar for all quotes: judged over every file, and applied to stored rows without reading them again."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from ..errors import WarehouseError
from ..periods import Calendar, Frequency, is_finer
from ..reading.cadence import judge_frequency, log_frequency, week_numbers
from ..store.statements import Connection, fetch, run, scalar

_SAMPLE_ROWS = 500_000
_DATES = """
    SELECT DISTINCT part_id, written, stamp, own_number, period_number
    FROM (
        SELECT part_id, stamp, own_number, period_number FROM store.rows
        UNION ALL
        SELECT part_id, stamp, own_number, period_number FROM store.faulty_rows WHERE period_number IS NOT NULL
    ) JOIN store.parts USING (part_id)
    WHERE written IS NOT NULL OR frequency != $measured
"""


@dataclass(frozen=True)
class Held:
    """The calendar of the quotes as loaded. `open_to` is how all their dates are written, if it was judged from them.

    It is not `firm` while they have just one day, which could stand for any period.
    """

    calendar: Calendar
    open_to: str | None = None
    firm: bool = True


def held_calendar(con: Connection, apart_from: int | None = None) -> Held | None:
    """That of any file which fixes it, else the one that the gaps within series point to. One file may be left out."""
    others = "store.parts WHERE kind = 'quotes' AND file_id IS DISTINCT FROM $file"
    parts = fetch(con, f"FROM {others}", file=apart_from)
    if parts.is_empty():
        return None
    fixed = parts.filter(~pl.col("written").is_in(["day", "month"]).fill_null(False))
    if fixed.height:
        return Held(Calendar(*fixed.select("own_frequency", "numbered").row(-1)))
    written = set(parts["written"])
    unit: Frequency = "month" if "month" in written else "day"
    rows = f"store.rows WHERE part_id IN (SELECT part_id FROM {others})"
    days = [date.fromordinal(n) for n in fetch(con, f"SELECT DISTINCT stamp FROM {rows}", file=apart_from)["stamp"]]
    if parts["carry_days"].count():
        frequency = log_frequency(days) if unit == "day" else unit
    else:
        visits = fetch(
            con,
            f"SELECT hash(item_id, outlet_id) AS series, stamp FROM {rows} AND series % $every::UBIGINT = 0 "
            "UNION ALL SELECT NULL, unnest($stamps)",
            file=apart_from,
            every=int(parts["rows_read"].sum()) // _SAMPLE_ROWS + 1,
            stamps=[day.toordinal() for day in days],
        )
        frequency = judge_frequency(visits, unit)
    return Held(Calendar(frequency), unit if len(written) == 1 else None, firm=unit == "month" or len(days) > 1)


def renumber(con: Connection, wanted: Frequency | None) -> None:
    """Give every row its period at the frequency `wanted`, or else at that of the quotes, and mark what moves."""
    if (held := held_calendar(con)) is None:
        return
    own, measured = _calendars(held, wanted)
    unsettled = "SELECT bool_or(written IS NOT NULL OR frequency != $measured) FROM store.parts"
    if not scalar(con, unsettled, measured=measured.frequency):
        return
    dates = fetch(con, _DATES, measured=measured.frequency)
    numbers = _own_numbers(dates, own)
    moves = dates.with_columns(
        new_own=pl.Series(numbers if own != measured else [None] * len(numbers), dtype=pl.Int32),
        new_number=pl.Series([measured.number(own.start(number)) for number in numbers], dtype=pl.Int32),
    ).filter((pl.col("new_number") != pl.col("period_number")) | pl.col("new_own").ne_missing(pl.col("own_number")))
    if moves.height:
        con.register("moves", moves.to_arrow())
        run(con, "renumber")
        con.unregister("moves")
    con.execute(
        "UPDATE store.parts SET frequency = ?, own_frequency = ? WHERE kind = 'quotes'",
        [measured.frequency, own.frequency],
    )


def _calendars(held: Held, wanted: Frequency | None) -> tuple[Calendar, Calendar]:
    """The quotes' own calendar, and the one to measure in."""
    own = held.calendar
    if wanted is None or wanted == own.frequency:
        return own, own
    if is_finer(own.frequency, wanted) and not own.numbered:
        return own, Calendar(wanted)
    if held.open_to == "day" or (held.open_to == "month" and not is_finer(wanted, "month")):
        return Calendar(wanted), Calendar(wanted)
    raise WarehouseError(
        f"The quotes count in {own}, so they cannot be measured by the {wanted}. Change or delete `frequency` under "
        "[measurement] in stickyprices.toml."
    )


def _own_numbers(dates: pl.DataFrame, own: Calendar) -> list[int]:
    labelled = dates.filter(pl.col("written").is_in(["week", "iso week"]))
    weeks = week_numbers(set(labelled["stamp"]), iso="iso week" in labelled["written"])

    def number(written: str | None, stamp: int, own_number: int | None, period_number: int) -> int:
        if written is None:
            return period_number if own_number is None else own_number
        return own.number(Calendar("week").start(weeks[stamp]) if "week" in written else date.fromordinal(stamp))

    return [number(*row) for row in dates.drop("part_id").rows()]
