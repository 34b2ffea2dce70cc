"""Work on all macro series together, once files have come or gone: link them to one base, and check them."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from ..flaws import Values, changes_of_base, flaws, is_power_of_ten, usual_growth
from ..periods import Calendar
from ..queries.macro import forget_series
from ..store.statements import Connection, append, fetch, hold

#: A finding: its severity, the part that it is about, and its message.
_Finding = tuple[str, int, str]

_LINKED = """
    SELECT rowid AS row_id, part_id, series, frequency, period, coalesce(read_value, value) AS value, linked, chained,
        count(DISTINCT series) FILTER (linked AND NOT chained) OVER (PARTITION BY part_id) = 1 AS alone
    FROM store.macro_rows WHERE series IN (SELECT series FROM store.macro_rows WHERE linked) ORDER BY part_id, period
"""
_IN_USE = "SELECT series, frequency, period, value, part_id FROM store.macro_values ORDER BY series, frequency, period"
_LARGEST_STEP = 0.07  # that is taken for an ordinary one, however volatile the series
_REVISION = 0.02


def settle_series(con: Connection) -> None:
    """Values as read are kept, so that removing a file links the later ones afresh."""
    found = [*_link(con), *_check(con)]
    con.execute("DELETE FROM store.series_checks")
    append(con, "store.series_checks", pl.DataFrame(found, ["severity", "part_id", "message"], orient="row"))
    forget_series(con)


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
        for part in rows.partition_by("part_id"):
            chain.add(part)
        chain.bridge_gaps()
        scaled.append(pl.DataFrame({"row_id": list(chain.values), "new": list(chain.values.values())}))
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
        self.values: dict[int, float] = {}  # by row, revised ones too
        self.rows: dict[int, int] = {}  # the row that counts in each period
        self.read: dict[int, float] = {}  # and its value as read
        self.anchors: dict[int, int] = {}  # for a scaled level, the period whose level it follows from
        self.loose: dict[int, int] = {}  # periods whose level is an arbitrary start, and their parts
        self.factor = 1.0  # of the last file, whose base the next may share
        self.part_id = 0

    def add(self, part: pl.DataFrame) -> None:
        """Put one more file on the chain's base, and move the levels that follow from those it revises."""
        numbers, values = list(map(self.calendar.number, part["period"])), part["value"].to_numpy()
        self.part_id = part["part_id"][0]
        if part["chained"][0]:
            values = self._continued(values, numbers)
        elif part["linked"][0] and min([values.min(), *self.held.values()]) > 0:
            values = self._linked(values, numbers, part["alone"][0])
        else:
            if part["linked"][0]:
                self._say("warning", "is not positive throughout, so it has no base, and was not linked.")
            self.factor = 1.0
            self._release(numbers)
        self.rows.update(zip(numbers, part["row_id"], strict=True))
        self.read.update(zip(numbers, part["value"], strict=True))
        self._set(dict(zip(numbers, values.tolist(), strict=True)))

    def bridge_gaps(self) -> None:
        """Join each run of changes that no file connects with the levels before it."""
        for number in sorted(self.loose):
            self.part_id = self.loose[number]
            known = sorted(each for each in self.held if each < number)
            before = np.array([self.held[each] for each in known])
            if not known or before.min() <= 0:
                continue
            growth = 0.0
            if self.calendar.frequency != "day" or number - known[-1] > 4:  # more than a long weekend
                growth = usual_growth(before, known) * (number - known[-1])
                self._say(
                    "warning",
                    f"has no change for {number - known[-1]} period(s) from {self.calendar.label(known[-1] + 1)}, so "
                    f"its usual growth, {np.expm1(growth):.2%} in all, was assumed. Load the missing changes.",
                )
            self._set({number: float(before[-1] * np.exp(growth))})

    def _set(self, levels: dict[int, float]) -> None:
        moved = {n: new / self.held[n] for n, new in levels.items() if min(new, self.held.get(n, 0)) > 0}
        for number, anchor in sorted(self.anchors.items()) if moved else ():
            if number not in levels and anchor in moved:
                moved[number] = moved[anchor]
                levels[number] = self.held[number] * moved[anchor]
        self.held.update(levels)
        self.values.update({self.rows[number]: level for number, level in levels.items()})

    def _release(self, numbers: list[int]) -> None:
        for number in numbers:
            self.anchors.pop(number, None)
            self.loose.pop(number, None)

    def _continued(self, values: Values, numbers: list[int]) -> Values:
        """Changes start from the level before them; or, if there is none, lead up to the first that is known."""
        joint = next((number for number in numbers if self.held.get(number, 0) > 0), None)
        is_loose = joint is None or joint in self.loose
        self._release(numbers[1:])
        self.anchors.update(zip(numbers[1:], numbers, strict=False))
        if is_loose:
            self.loose.setdefault(numbers[0], self.part_id)
        return values if joint is None else values * (self.held[joint] / values[numbers.index(joint)])

    def _linked(self, read: Values, numbers: list[int], alone: bool) -> Values:
        values = self._joined_within(read, numbers)
        if self.held:
            joint, factor = self._joint(values, numbers, alone)
            values, others = values * factor, [number for number in numbers if number != joint]
            self._release(others)
            if joint is not None:
                self.anchors.update(dict.fromkeys(others, joint))
        self.factor = values[-1] / read[-1]
        return values

    def _joined_within(self, values: Values, numbers: list[int]) -> Values:
        values = values.copy()
        for at in changes_of_base(values, numbers) if values.size > 2 else ():
            values[at:] *= self._bridged(values[:at], numbers[:at], numbers[at]) / values[at]
        return values

    def _joint(self, values: Values, numbers: list[int], alone: bool) -> tuple[int | None, float]:
        """The period on which the file's levels rest, if any, and their factor. `alone` is a file of one series."""
        known = sorted(self.held)
        if shared := [number for number in numbers if number in self.held]:
            joint = shared[-1] if numbers[0] < known[0] and numbers[-1] < known[-1] else shared[0]
            return joint, self._agreeing(joint, values[numbers.index(joint)])
        if not 0 < numbers[0] - known[-1] <= (5 if self.calendar.frequency == "day" else 1):
            self._say("warning", "shares no period with what was loaded, so it was not linked. Add one to the file.")
            return None, 1.0
        before = np.array([self.held[number] for number in known])
        step, usual = np.log(values[0] * self.factor / before[-1]), usual_growth(before, known)
        if abs(step - usual) < _ordinary_surprise(before, usual):
            self._say("note", "shares no period with what was loaded, and seems to be on the base of the last file.")
        elif alone or is_power_of_ten(step) or (step < 0 and 80 < values[0] < 125):
            return known[-1], self._bridged(before, known, numbers[0]) / values[0]
        else:
            self._say(
                "warning",
                f"moves by {np.expm1(step):+.0%} in {self.calendar.label(numbers[0])}, which was kept as a real move. "
                "If its base changed, load it as a file that overlaps, or as a file of its own.",
            )
        return self.anchors.get(known[-1]), self.factor

    def _agreeing(self, joint: int, value: float) -> float:
        """The two agree in the shared period at which one takes over from the other."""
        factor, label = self.held[joint] / value, self.calendar.label(joint)
        if 1e-9 < abs(change := value / self.read[joint] - 1) < _REVISION:
            self._say(
                "warning",
                f"differs from the last file by only {change:+.2%} in {label}, which was taken for a new base. If it "
                "is a revision, start the file at a period that was not revised.",
            )
        elif abs(factor - 1) > 1e-9:
            self._say("note", f"was linked in {label}, by a factor of {factor:.6g}.")
        return factor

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


def _ordinary_surprise(levels: Values, usual: float) -> float:
    """How far a step may be from the `usual` one with no sign of a new base."""
    surprises = np.abs(np.diff(np.log(levels[-25:])) - usual)
    return float(np.clip(3 * surprises.max(), 0.01, _LARGEST_STEP)) if surprises.size > 2 else _LARGEST_STEP
