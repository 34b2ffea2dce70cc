"""Hold what has been read from files until it is worth moving into the store."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from ..errors import FileError
from ..layouts.base import Quotes, Reading, Records
from ..layouts.quote_rows import WHERE_GIVEN
from ..reading.options import Repeats
from ..store.statements import Connection, append, fetch, run
from .timing import Timing

_FLUSH_ROWS = 1_000_000  # enough to keep every core busy
_HELD_ROWS = 3_000_000  # past this, the rest of a long file waits in DuckDB, which can spill to disk
_OVERFLOW = f"FROM more UNION ALL BY NAME SELECT {', '.join(WHERE_GIVEN)} FROM store.full_rows"
_NEARLY_ALL = 0.8
_TABLES = {
    "macro": "macro_rows",
    "weights": "weight_rows",
    "categories": "label_rows",
    "published": "published_rows",
    "survey": "survey_rows",
}


@dataclass
class Part:
    """One table that has been read to its end, with its rows for the small tables of the store."""

    part_id: int
    name: str
    kind: str
    layout: str
    rows_read: int = 0
    timing: Timing | None = None
    records: dict[str, pl.DataFrame] = field(default_factory=dict)


class _Codes:
    """Whole numbers that stand for the items, or the outlets, in the large tables."""

    def __init__(self, con: Connection, name: str) -> None:
        self.name, self.id = name, f"{name}_id"
        # Polars keeps the hash table of a categorical type, where a join would build one for every file.
        self.kind = pl.Categorical(pl.Categories.random())
        known = fetch(con, f"FROM store.{name}s")
        self.names = [known[name].cast(self.kind)]
        self.count = self.saved = known.height
        self.ids = np.full(known.height, -1, np.int32)  # by Polars' own number of each name
        self.ids[self.names[0].to_physical().to_numpy()] = known[self.id].to_numpy()

    def of(self, rows: pl.DataFrame) -> pl.Series:
        names = rows[self.name].cast(self.kind)
        numbers = names.to_physical().to_numpy()
        self.ids = np.append(self.ids, np.full(max(int(numbers.max()) + 1 - self.ids.size, 0), -1, np.int32))
        if (unknown := self.ids[numbers] < 0).any():
            self.names.append(new := names.filter(unknown).unique(maintain_order=True))
            self.ids[new.to_physical().to_numpy()] = np.arange(self.count, self.count + new.len())
            self.count += new.len()
        return pl.Series(self.ids[numbers])

    def save(self, con: Connection) -> None:
        if self.count > self.saved:
            new = pl.concat(self.names).slice(self.saved).cast(pl.String).to_frame()
            append(con, f"store.{self.name}s", new.with_row_index(self.id, self.saved))
        self.saved = self.count


class Staging:
    def __init__(self, con: Connection) -> None:
        self.con = con
        self.items, self.outlets = _Codes(con, "item"), _Codes(con, "outlet")
        self.records: defaultdict[str, list[pl.DataFrame]] = defaultdict(list)
        self.held: list[pl.DataFrame] = []
        self.suspects: dict[int, pl.Series] = {}
        self.pooled: list[int] = []
        self.staged = 0
        self.has_overflow = False

    def read(self, reading: Reading, part_id: int, name: str, notes: list[str]) -> Part:
        if isinstance(reading, Records):
            records = {_TABLES[reading.kind]: reading.rows}
            return Part(part_id, name, reading.kind, reading.layout, reading.rows.height, records=records)
        part = Part(part_id, name, "quotes", reading.layout)
        if reading.repeats != "conflict":
            self.pooled.append(part_id)
        self._read_quotes(reading, part, notes)
        return part

    def discard(self, parts: range) -> None:
        """Forget the quotes of a file that failed part-way."""
        self.held = [rows for rows in self.held if rows["part_id"][0] not in parts]
        self.suspects = {part_id: keys for part_id, keys in self.suspects.items() if part_id not in parts}
        self.pooled = [part_id for part_id in self.pooled if part_id not in parts]
        if self.has_overflow:
            self.con.execute("DELETE FROM overflow WHERE part_id BETWEEN ? AND ?", [parts[0], parts[-1]])

    def accept(self, file: dict[str, object], parts: list[Part]) -> None:
        """Queue a whole file for the store."""
        self.records["files"].append(
            pl.DataFrame([file], schema_overrides=dict.fromkeys(("notes", "cautions"), pl.List(pl.String)))
        )
        for part in parts:
            row = {name: getattr(part, name) for name in ("part_id", "name", "kind", "layout", "rows_read")}
            timing = part.timing.columns() if part.timing else {}
            self.records["parts"].append(pl.DataFrame([row | timing | {"file_id": file["file_id"]}]))
            for table, rows in part.records.items():
                if rows.height:
                    self.records[table].append(rows.with_columns(part_id=pl.lit(part.part_id, pl.Int64)))
        if self.staged >= _FLUSH_ROWS:
            self.flush()

    def flush(self) -> None:
        while self.records:
            table, frames = self.records.popitem()
            append(self.con, f"store.{table}", pl.concat(frames, how="diagonal_relaxed"))
        if self.suspects:
            self._store_quotes()
        self.con.execute("DROP TABLE IF EXISTS temp.overflow")
        self.held, self.suspects, self.pooled, self.staged, self.has_overflow = [], {}, [], 0, False

    def _store_quotes(self) -> None:
        self.items.save(self.con)
        self.outlets.save(self.con)
        self.con.register("held", pl.concat(self.held, how="diagonal").to_arrow())
        self.con.register("suspects", pl.concat(self.suspects.values()).to_frame("key").to_arrow())
        incoming = "FROM held UNION ALL BY NAME FROM overflow" if self.has_overflow else "FROM held"
        self.con.execute(f"CREATE TEMP VIEW incoming AS {incoming}")
        full = {self.has_overflow or rows["is_full"][0] for rows in self.held}
        kinds = {"any_full": True in full, "any_plain": self.has_overflow or False in full}
        run(self.con, "load_quotes", parts=list(self.suspects), pooled=self.pooled, **kinds)
        self.con.execute("DROP VIEW incoming")
        self.con.unregister("held")

    def _read_quotes(self, reading: Quotes, part: Part, notes: list[str]) -> None:
        keys, labels, faulty, bases = [], [], [], []
        opening = pl.DataFrame()
        for batch in reading.batches:
            part.rows_read += batch.rows.height + batch.faulty.height
            labels.append(batch.labels)
            faulty.append(batch.faulty)
            bases.append(batch.bases)
            if batch.rows.height:
                rows = self._hold(batch.rows, part.part_id, reading.repeats)
                keys.append(rows["key"])
                opening = opening if opening.height else rows
        part.records["faulty_rows"] = pl.concat(faulty, how="diagonal")
        _refuse_if_mostly_faulty(part, part.records["faulty_rows"])
        _refuse_if_all_conflict(reading, part.name, opening)
        part.timing = Timing.of(reading, opening)
        part.records["label_rows"] = _one_label_each(pl.concat(labels), part.name, notes)
        part.records["base_rows"] = pl.concat(bases, how="diagonal")
        ordered = np.concatenate(keys)
        ordered.sort()
        self.suspects[part.part_id] = pl.Series(ordered[1:][ordered[1:] == ordered[:-1]])

    def _hold(self, rows: pl.DataFrame, part_id: int, rule: Repeats) -> pl.DataFrame:
        """Stage rows, each with a `key`: the hash of its series and date."""
        rows = rows.with_columns(
            item_id=self.items.of(rows),
            outlet_id=self.outlets.of(rows),
            part_id=pl.lit(part_id, pl.Int64),
            is_full=part_id in self.pooled or any(name in rows.columns for name in WHERE_GIVEN),
            serial=pl.int_range(self.staged, self.staged + rows.height),
        ).drop("item", "outlet")
        when = "stamp" if "stamp" in rows.columns else "period_number"
        rows = rows.with_columns(key=rows.select("part_id", when, "item_id", "outlet_id").hash_rows())
        if rule == "last":
            rows = _returns_apart(rows)
        if self.staged < _HELD_ROWS or not self.held:
            self.held.append(rows)
        else:
            self.con.register("more", rows.to_arrow())
            self.con.execute(f"CREATE TEMP TABLE IF NOT EXISTS overflow AS {_OVERFLOW} LIMIT 0")
            self.con.execute("INSERT INTO overflow BY NAME FROM more")
            self.has_overflow = True
        self.staged += rows.height
        return rows


def _returns_apart(rows: pl.DataFrame) -> pl.DataFrame:
    """A price that goes from 1 to 2 and back ends at 1, so only a copy of the row just before it is a duplicate."""
    shared = rows.select("key", "fingerprint").with_row_index().filter(pl.col("key").is_duplicated())
    shared = shared.sort("key", "index")
    if shared.is_empty():
        return rows
    runs = shared["fingerprint"].rle_id().cast(pl.UInt64)
    return rows.with_columns(rows["fingerprint"].clone().scatter(shared["index"], shared["fingerprint"] ^ runs))


def _one_label_each(labels: pl.DataFrame, name: str, notes: list[str]) -> pl.DataFrame:
    if labels.is_empty():
        return labels
    labels = labels.with_columns(pl.exclude("item").replace("", None))
    if "category" in labels.columns:
        items = labels.select("item", "category").drop_nulls().unique(maintain_order=True)["item"]
        if len(torn := items.filter(items.is_duplicated())):
            notes.append(
                f"{name}: {torn.n_unique()} item(s) have more than one category, such as '{torn[0]}'. Each takes "
                "one. If they are different goods, add the category column to the item: item=CODE+CATEGORY."
            )
    return labels.group_by("item").agg(pl.all().drop_nulls().last())


def _refuse_if_all_conflict(reading: Quotes, name: str, rows: pl.DataFrame) -> None:
    """Judged on the first batch of `rows`, which is the whole of most files."""
    if reading.repeats != "conflict" or reading.explain_conflicts is None:
        return
    priced = rows.filter(pl.col("price") > 0).select("key", "fingerprint").unique()
    clashing = int(priced["key"].is_duplicated().sum())
    if clashing >= max(4, _NEARLY_ALL * priced.height):
        raise FileError(
            f"{name}: {clashing / priced.height:.0%} of the rows share their item, outlet and period with another, and "
            f"would be set aside. {reading.explain_conflicts()}"
        )


def _refuse_if_mostly_faulty(part: Part, faulty: pl.DataFrame) -> None:
    if faulty.is_empty():
        return
    serious = faulty.filter(pl.col("reason") != "not a data row")
    if 2 * serious.height > part.rows_read or faulty.height == part.rows_read:
        row, reason, cells = (serious if serious.height else faulty).select("row_number", "reason", "cells").row(0)
        raise FileError(
            f"{part.name}, row {row}: {reason} (period | item | price read as '{cells}'), and most rows are like it. "
            "Check that the columns are named rightly, and that values holding the delimiter are in quotes."
        )
