"""Turn the names of terms into the regressors of a hazard regression, with series from the warehouse."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

import numpy as np
import polars as pl

from ....models.arrays import Floats
from ....models.econometrics import hazard_terms
from ....models.econometrics.clustered import ranked
from ....models.econometrics.hazard_regression import Cells, Link, fit_hazard
from ....models.econometrics.regression import tidy_terms
from ....warehouse import WarehouseError
from ....warehouse.queries import macro
from ....warehouse.queries.selection import require_quotes
from ....warehouse.store.registry import survey_calendar
from ....warehouse.store.statements import Connection
from ...settings.analysis import Costs, Evidence
from ..index import of_quotes
from .business_days import held

Outcome = Literal["change", "rise", "cut"]

_LEAD_IN = 3  # periods before the first spell that lagged terms reach


class Design:
    """Regressors depend on the period and the age alone, so they are built once for each such pair.

    Where the risks have an `own_cost`, each of them has regressors of its own.
    """

    def __init__(
        self, con: Connection, costs: Costs, evidence: Evidence, risks: pl.DataFrame, span: pl.DataFrame | None = None
    ) -> None:
        """Periods are counted from just before the first spell of `span`, by default the `risks` themselves."""
        if risks.is_empty():
            raise WarehouseError(
                "No price was seen after a change, so none has a known age. Load more periods, or widen the sample."
            )
        self.con, self.costs, self.evidence = con, costs, evidence
        self.calendar = survey_calendar(con) or require_quotes(con)
        self.risks = {column.name: column.to_numpy() for column in risks}
        period, age = self.risks["period"], self.risks["age"]
        ends = (risks if span is None else span).select(
            first=(pl.col("period") - pl.col("age")).min(), last=pl.max("period")
        )
        self.first = ends["first"][0] - _LEAD_IN
        self.length, ages = ends["last"][0] - self.first + 1, int(age.max()) + 1
        codes, self.row = ranked((period.astype(np.int64) - self.first) * ages + age)
        self.period, self.age = np.divmod(codes, ages)
        if "own_cost" in self.risks:
            self.row, self.period, self.age = np.arange(risks.height), period - self.first, age
        self.notes: list[str] = []
        self._terms: dict[str, dict[str, Floats]] = {}

    def usual_terms(self) -> list[str]:
        """Log age, with accumulated inflation and cost growth where macro series give them, and own costs."""
        terms = ["log_age"]
        given = {"inflation": self.costs.price_index, "costs": self.costs.weights, "own_cost": "own_cost" in self.risks}
        for name, is_set in given.items():
            with suppress(WarehouseError):
                terms += [name] if is_set and np.isfinite(self._columns(name)[name]).mean() > 0.5 else []
        return terms

    def regressors(self, terms: Sequence[str]) -> dict[str, Floats]:
        columns = {name: values for term in terms for name, values in self._columns(term).items()}
        known = np.isfinite(np.sum(list(columns.values()), axis=0))[self.row]
        if not known.all():
            lost = self.risks["at_risk"][~known].sum()
            missing = "a series, or their own cost," if "own_cost" in terms else "a series"
            self.notes.append(
                f"{lost:,} pairs are left out of the regressions, as {missing} is missing in their periods."
            )
        return columns

    def cells(self, outcome: Outcome) -> Cells:
        rises, cuts = self.risks["rises"], self.risks["cuts"]
        events = {"change": rises + cuts, "rise": rises, "cut": cuts}[outcome]
        item, cluster, block, at_risk = (self.risks[name] for name in ("item", "cluster", "block", "at_risk"))
        return Cells(self.row, item, cluster, block, at_risk, events)

    def regression(self, terms: Sequence[str], outcome: Outcome, link: Link, item_effects: bool) -> pl.DataFrame:
        fit = fit_hazard(self.cells(outcome), self.regressors(terms), link, item_effects)
        labels = {"specification": ", ".join(terms), "outcome": outcome, "link": link, "item_effects": item_effects}
        table = tidy_terms(fit.terms()).with_columns(observations=pl.lit(fit.observations, pl.Int64))
        return table.select(*(pl.lit(value).alias(name) for name, value in labels.items()), pl.all())

    def _columns(self, term: str) -> dict[str, Floats]:
        if term not in self._terms:
            self._terms[term] = self._built(term)
        return self._terms[term]

    def _built(self, term: str) -> dict[str, Floats]:
        if term in hazard_terms.AGE_TERMS:
            return hazard_terms.age_terms(term, self.age)
        if term == "own_cost":
            if term not in self.risks:
                raise WarehouseError(
                    "The term own_cost is for `hazard`, on quotes that were loaded with the role cost. Leave it out, "
                    "or load them again with cost=COLUMN in --columns."
                )
            return {term: self.risks[term]}
        if term == "huang-willis":
            return hazard_terms.huang_willis_terms(self._huang_willis_levels(), self.period, self.age)
        if term == "inflation" and not self.costs.price_index:
            self.notes.append(
                "Inflation is that of the quotes' own index, up to the period before, as no other is named."
            )
            return {term: hazard_terms.accumulated(self._level_of_quotes(), self.period - 1, self.age - 1)}
        level = self.level(self.costs.price_index or "" if term == "inflation" else term)
        return {term: hazard_terms.accumulated(level, self.period, self.age)}

    def _huang_willis_levels(self) -> dict[str, Floats]:
        names = [self.costs.price_index, self.evidence.producer_prices, self.evidence.money, self.evidence.demand]
        if not all(names):
            raise WarehouseError(
                "Huang and Willis's equation needs four series. Name price_index under [costs], and producer_prices, "
                "money and demand under [evidence]."
            )
        return {role: self.level(name or "") for role, name in zip(hazard_terms.HUANG_WILLIS, names, strict=True)}

    def level(self, name: str) -> Floats:
        if self.calendar.numbered:
            raise WarehouseError(f"These quotes have no dates, so '{name}' cannot be joined to them. Leave it out.")
        if name == "costs":
            shared = self._log_levels(list(self.costs.weights), patchy=True).drop_nulls()
            table = macro.index_of(shared, self.costs.weights, self.costs.invert, self.calendar.frequency)
            logs = table["cost_index"].log()
        else:
            table = self._log_levels([name])
            logs = table[name]
        return self._on_grid([self.calendar.number(day) for day in table["period"]], logs)

    def _log_levels(self, names: list[str], patchy: bool = False) -> pl.DataFrame:
        for name in names:
            macro.check_series(self.con, name, self.calendar.frequency)
        table = macro.log_levels(self.con, names, self.calendar.frequency, patchy)
        return held(table) if self.calendar.frequency == "day" else table

    def _level_of_quotes(self) -> Floats:
        if survey_calendar(self.con):
            raise WarehouseError("A survey gives no inflation of its own. Name a price_index under [costs].")
        rates = of_quotes.inflation(self.con)
        return np.nancumsum(self._on_grid(rates["number"].to_list(), rates["inflation"]))

    def _on_grid(self, numbers: list[int], values: pl.Series) -> Floats:
        known = dict(zip(numbers, values.to_numpy(), strict=True))
        return np.array([known.get(self.first + step, np.nan) for step in range(self.length)])
