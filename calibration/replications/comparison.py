"""The result of a replication."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

import polars as pl


@dataclass(frozen=True)
class Comparison:
    """`tolerance` is half the last digit that the paper prints. `cause` is shown only if the numbers differ."""

    quantity: str
    published: float
    computed: float
    tolerance: float
    note: str = ""
    cause: str = ""

    def row(self) -> dict[str, object]:
        matches = abs(self.computed - self.published) <= self.tolerance
        numbers = {name: value for name, value in asdict(self).items() if name not in ("note", "cause")}
        note = self.note if matches else f"{self.note} {self.cause}".strip()
        return numbers | {"verdict": "matches" if matches else "differs", "note": note}


@dataclass(frozen=True, eq=False)
class Replication:
    """`tables` holds the data behind the figures. `skipped` says what needs data that were not given."""

    name: str
    comparisons: tuple[Comparison, ...]
    tables: Mapping[str, pl.DataFrame]
    skipped: tuple[str, ...] = ()

    def tidy(self) -> pl.DataFrame:
        return pl.DataFrame([comparison.row() for comparison in self.comparisons], infer_schema_length=None)
