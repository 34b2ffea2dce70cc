"""Work on all macro series together, once files have come or gone: link them to one base, and check them."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from ..flaws import Values, changes_of_base, flaws, usual_growth
from ..periods import Calendar
from ..store.statements import Connection, append, fetch, hold

#: A finding: its severity, the part that it is about, and its message.
_Finding = tuple[str, int, str]

_LINKED = """
    SELECT rowid AS row_id, part_id, series, frequency, period, coalesce(read_value, value) AS value, linked
    FROM store.macro_rows WHERE series IN (SELECT series FROM store.macro_rows WHERE linked) ORDER BY part_id, period
"""
_IN_USE = "SELECT series, frequency, period, value, part_id FROM store.macro_values ORDER BY series, frequency, period"
_ORDINARY_STEP = 0.07


def settle_series(con: Connection) -> None:
    """Values as read are kept, so that removing a file links the later ones afresh."""
    found = [*_link(con), *_check(con)]
    con.execute("DELETE FROM store.series_checks")
    append(con, "store.series_checks", pl.DataFrame(found, ["severity", "part_id", "message"], orient="row"))


def _check(con: Connection) -> Iterator[_Finding]:
    for (name, frequency), rows in fetch(con, _IN_USE).partition_by("series", "frequency", as_dict=True).items():
        calendar = Calendar(frequency)
        for flaw in flaws(rows["value"].to_numpy(), list(map(calendar.number, rows["period"])), calendar):
            yield "warning", rows["part_id"][flaw.position], flaw.message(name)


def _link(con: Connection) -> list[_Finding]:
    found: list[_Finding] = []
    scaled = []
    for rows in fetch(con, _LINKED).partition_by("series", "frequency"):
        chain = _Chain(rows["series"][0], Calendar(rows["frequency"][0]), found)
        scaled += [part.select("row_id", new=pl.Series(chain.add(part))) for part in rows.partition_by("part_id")]
    if scaled:
        hold(con, "scaled", pl.concat(scaled))
        con.execute(
            "UPDATE store.macro_rows r SET read_value = coalesce(read_value, value), value = new FROM scaled "
            "WHERE r.rowid = row_id AND linked; DROP TABLE scaled"
        )
    return found


class _Chain:
    """One series at one frequency, built up file by file on the base of the first."""

    def __init__(self, name: str, calendar: Calendar, found: list[_Finding]) -> None:
        self.name, self.calendar, self.found = name, calendar, found
        self.held: dict[int, float] = {}
        self.factor = 1.0  # of the last file, whose base the next may share
        self.part_id = 0

    def add(self, part: pl.DataFrame) -> Values:
        """The values of one more file, on the chain's base."""
        numbers, values = list(map(self.calendar.number, part["period"])), part["value"].to_numpy()
        self.part_id = part["part_id"][0]
        if not part["linked"][0]:
            self.factor = 1.0
        elif min([values.min(), *self.held.values()]) <= 0:
            self._say("warning", "is not positive throughout, so it has no base, and was not linked.")
        else:
            values = self._joined_within(values, numbers)
            self.factor = self._factor(values, numbers) if self.held else 1.0
            values = values * self.factor
            self.factor = values[-1] / part["value"][-1]
        self.held.update(zip(numbers, values.tolist(), strict=True))
        return values

    def _joined_within(self, values: Values, numbers: list[int]) -> Values:
        values = values.copy()
        for at in changes_of_base(values, numbers) if values.size > 2 else ():
            values[at:] *= self._bridged(values[:at], numbers[:at], numbers[at]) / values[at]
        return values

    def _factor(self, values: Values, numbers: list[int]) -> float:
        """The two agree in the shared period at which one takes over from the other."""
        known = sorted(self.held)
        if shared := [number for number in numbers if number in self.held]:
            joint = shared[-1] if numbers[0] < known[0] and numbers[-1] < known[-1] else shared[0]
            factor = self.held[joint] / values[numbers.index(joint)]
            if abs(factor - 1) > 1e-9:
                self._say("note", f"was linked in {self.calendar.label(joint)}, by a factor of {factor:.6g}.")
            return factor
        if not 0 < numbers[0] - known[-1] <= (5 if self.calendar.frequency == "day" else 1):
            self._say("warning", "shares no period with what was loaded, so it was not linked. Add one to the file.")
            return 1.0
        before = np.array([self.held[number] for number in known])
        if abs(np.log(values[0] * self.factor / before[-1]) - usual_growth(before, known)) < _ORDINARY_STEP:
            self._say("note", "shares no period with what was loaded, and seems to be on the base of the last file.")
            return self.factor
        return self._bridged(before, known, numbers[0]) / values[0]

    def _bridged(self, before: Values, known: list[int], number: int) -> float:
        """The level in a period that no base has in common with the one before."""
        growth = usual_growth(before, known) * (number - known[-1])
        self._say(
            "warning",
            f"was linked in {self.calendar.label(number)} by assuming its usual growth, {np.expm1(growth):.2%}, since "
            "no period is on both bases. For an exact link, load the later values as a file that overlaps.",
        )
        return float(before[-1] * np.exp(growth))

    def _say(self, severity: str, words: str) -> None:
        self.found.append((severity, self.part_id, f"Series '{self.name}' {words}"))
