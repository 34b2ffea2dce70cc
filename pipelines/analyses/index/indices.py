"""The index that a command or a refresh asks for, with its notes."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import polars as pl

from ....warehouse import WarehouseError
from ....warehouse.periods import Calendar
from ....warehouse.queries import index_links, unit_values
from ....warehouse.queries.basket import WELL_OBSERVED
from ....warehouse.queries.selection import Selection, require_quotes
from ....warehouse.queries.statistics import has_item_weights
from ....warehouse.store.statements import Connection, fetch
from ...settings import Settings
from ...settings.indexing import MULTILATERAL, WITH_QUANTITIES, Indexing
from . import basket as baskets
from . import drift, levels, measures
from .basket import Basket
from .levels import By
from .scanner import Scanner


@dataclass(eq=False)
class PriceIndex:
    """Of the quotes in the sample and periods of `span`, or of published `components`; perhaps of one `category`.

    Its tables have a `key` and a period `number`, and cover every period where that changes nothing within `span`.
    """

    con: Connection
    settings: Settings
    options: Indexing
    span: Selection
    components: bool = False
    direct: bool = False
    category: str | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def method(self) -> str:
        return "components" if self.components else self.options.method or "jevons"

    @cached_property
    def calendar(self) -> Calendar:
        return self.basket.calendar if self.components else require_quotes(self.con)

    @cached_property
    def basket(self) -> Basket:
        found = self._whole_basket()
        if found.rows.is_empty():
            raise WarehouseError("No price is seen in two periods, so there is no index. Load more periods.")
        found = found if self.category is None else found.within(self.category)
        self.notes += found.notes
        if self.method not in ("components", "official"):
            self.notes += baskets.unweighted_notes(self.con)
        return found

    def levels(self, by: By | None = None, level: int | None = None) -> pl.DataFrame:
        table = self._levels(by, level)
        if by is None:
            self.notes += self._drift(table)
            table = table if self.method in WITH_QUANTITIES else self._with_observed(table.drop("imputed"))
        if self.method == "official":
            table = table.join(self._on_january(by, level), ["key", "number"], "left", maintain_order="left")
        is_whole = by is None and self.category is None
        return levels.beside_official(
            self.con, table, self.calendar, self.settings.costs.price_index if is_whole else None
        )

    def contributions(self, by: By | None = None, level: int | None = None) -> pl.DataFrame:
        """By category unless told, or by item if there are no categories."""
        self._require_items("Contributions")
        return levels.contributions(self.basket, by or self.parts, level)

    @property
    def parts(self) -> By:
        return "category" if self.basket.rows["category"].count() else "item"

    def underlying(self) -> pl.DataFrame:
        self._require_items("Measures of underlying inflation")
        resets = None if self.components else self.settings.evidence.whole_sample()
        return measures.underlying(self.con, self.basket, self.options, resets)

    def margins(self) -> pl.DataFrame:
        if self.method != "jevons" or self.direct:
            raise WarehouseError("The margins are those of the chained Jevons index of quotes. Leave out the method.")
        return measures.margins(self.basket, self.settings.evidence.selection(self.settings.events))

    def _levels(self, by: By | None = None, level: int | None = None) -> pl.DataFrame:
        if self.method not in WITH_QUANTITIES:
            return levels.of_basket(self.basket, by, level)
        table = self._scanner.levels(self._sales(by, level))
        self.notes += self._scanner_notes(table)
        return table

    def _with_observed(self, table: pl.DataFrame) -> pl.DataFrame:
        """With the share of the basket that was `observed`, if that is ever less than all."""
        table = table.join(self.basket.observed(), "number", "left", maintain_order="left")
        shown = table.filter(pl.col("number").is_between(*self.span.numbers(self.calendar))).drop_nulls("observed")
        if shown.height and shown["observed"][-1] < WELL_OBSERVED:
            self.notes.append(
                f"In {self.calendar.label(shown['number'][-1])}, {shown['observed'][-1]:.0%} of the basket's weight "
                "has prices. The rest is taken to move with the nearest category that has some."
            )
        return table if (table["observed"] < 1 - 1e-9).any() else table.drop("observed")

    def _scanner_notes(self, table: pl.DataFrame) -> list[str]:
        notes = ["This index weighs by what was sold, and not by the weights that are loaded."] * has_item_weights(
            self.con
        )
        if unlinked := table.filter(pl.col("index").is_null())["number"].unique().sort().to_list():
            periods = baskets.listed_periods(self.calendar, unlinked)
            notes.append(f"No product links {periods} to the first period, so there is no index there. Start later.")
        return notes

    def _require_items(self, what: str) -> None:
        if self.method in WITH_QUANTITIES or self.direct:
            raise WarehouseError(f"{what} need a chained index of items. Choose jevons, dutot, carli or official.")

    def _whole_basket(self) -> Basket:
        method = self.options.method or "jevons"
        if self.components:
            return baskets.components(self.con)
        if method == "official":
            return baskets.official(self.con)
        assert method in ("jevons", "dutot", "carli")
        if self.direct:
            return baskets.direct(self.con, method, self.span.sample, self._periods)
        return baskets.chained(self.con, method, self.span.sample)

    @cached_property
    def _periods(self) -> list[int]:
        first, last = self.span.numbers(self.calendar)
        if len(periods := [number for number in index_links.periods(self.con) if first <= number <= last]) < 2:
            raise WarehouseError("An index needs quotes in two periods or more. Load more, or widen the span.")
        return periods

    def _on_january(self, by: By | None, level: int | None) -> pl.DataFrame:
        """Each item counts at its share in January, which is today's less its own growth since."""
        rows = self.basket.rows.drop_nulls("on_january")
        then = pl.col("share") * pl.col("relative") / pl.col("on_january")
        groups = rows.group_by("number", key=levels.key_of(self.basket, by, level))
        return groups.agg(on_january=(then * pl.col("on_january")).sum() / then.sum())

    @property
    def _scanner(self) -> Scanner:
        return Scanner(self.method, self.calendar, self.direct, self.options.window, self.options.splice or "mean")

    def _sales(self, by: By | None, level: int | None) -> pl.DataFrame:
        rows = unit_values.sales(self.con, self._periods[0], self._periods[-1], labelled=bool(by or self.category))
        if self.category is not None:
            rows = rows.filter(pl.col("category").is_in(baskets.members(self.category, rows["category"])))
        key = (
            levels.WHOLE
            if by is None
            else pl.col("item")
            if by == "item"
            else levels.category_at(level, rows["category"])
        )
        return rows.select("number", "series", "price", "quantity", key=key)

    def _drift(self, table: pl.DataFrame) -> list[str]:
        if self.method in ("components", "official") or self.direct:
            return []
        known = fetch(self.con, "SELECT DISTINCT category FROM items")["category"]
        chosen = self.span.sample, baskets.members(self.category, known) if self.category else None, self._periods[-1]
        notes = drift.clearance_drift(self.con, self.calendar, *chosen)
        if self.method not in WITH_QUANTITIES:
            notes += drift.gap_drift(self.con, self.basket, table, *chosen)
        if self.method in (*MULTILATERAL, "jevons", "dutot"):
            return notes
        other = {"carli": "jevons", "fisher": "geks", "tornqvist": "ccdi"}[self.method]
        steady = replace(self, options=Indexing.model_validate({"method": other}), notes=[])._levels()
        return [*drift.chain_drift(table, steady, self.calendar, other), *notes]
