"""Which cells of a total to hide: the unsafe ones, and enough others that subtraction gives none of them back."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import polars as pl


@dataclass(frozen=True)
class Rule:
    """A cell is unsafe with fewer than `fewest` outlets, or if one has over `max_share` of its pairs."""

    fewest: int = 3
    max_share: float = 0.85

    @property
    def on(self) -> bool:
        return self.fewest > 1

    @property
    def unsafe(self) -> pl.Expr:
        """False for cells that count no outlets, such as published ones."""
        dominated = pl.col("top_share") > (self.max_share if self.on else 1)
        return ((pl.col("outlets") < self.fewest) | dominated).fill_null(False)

    def words(self, seller: str) -> str:
        dominated = f", or one with over {100 * self.max_share:g}% of the pairs" if self.max_share < 1 else ""
        return f"fewer than {self.fewest} {seller}s{dominated}"


def to_hide(cells: pl.DataFrame, key: str, rule: Rule, hidden: Collection[Any] = ()) -> set[Any] | None:
    """The keys to hide among `cells` that add up to a total, given those already `hidden`.

    The sum of the hidden cells can be worked out, so it must be safe itself. The smallest safe cells join them until it
    is. None means that even all of them are not enough.
    """
    size = "pairs" if "pairs" in cells else "outlets"
    cells = cells.drop_nulls("outlets").select(key, "top_share", size=pl.col(size), unsafe=rule.unsafe)
    rows = cells.sort("size", maintain_order=True).to_dicts()
    chosen = [row for row in rows if row["unsafe"] or row[key] in hidden]
    spare = [row for row in rows if not (row["unsafe"] or row[key] in hidden)]
    while any(row["unsafe"] for row in chosen) and not _safe_together(chosen, rule):
        if not spare:
            return None
        chosen.append(spare.pop(0))
    return {row[key] for row in chosen}


def _safe_together(cells: list[dict[str, Any]], rule: Rule) -> bool:
    """Supposing the worst: that the cells share their outlets, and that the same one is the largest in each."""
    largest = sum((cell["top_share"] or 0) * cell["size"] for cell in cells)
    return not all(cell["unsafe"] for cell in cells) and largest <= rule.max_share * sum(c["size"] for c in cells)
