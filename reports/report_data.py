"""All that a report is drawn from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import polars as pl

from ..warehouse.periods import Calendar
from ..warehouse.queries.editions import Tables

Row = dict[str, Any]

POOLED = pl.col("category").is_null()


@dataclass(frozen=True, eq=False)
class RunInputs:
    """What one run's results were made from: its `settings`, and its rows of the two tables of these names."""

    settings: Row
    thin_periods: set[date]
    tax_prices: pl.DataFrame


@dataclass(frozen=True, eq=False)
class ReportData:
    """Tables, and what their runs recorded.

    `settings` are those of the run that fitted the models. `omitted` and `cautions` are by table, and so is `withheld`,
    which says why stored rows are not here. `inputs` are by group of results.
    """

    tables: Tables
    settings: Row = field(default_factory=dict)
    evidence_settings: Row = field(default_factory=dict)
    omitted: dict[str, list[str]] = field(default_factory=dict)
    cautions: dict[str, list[str]] = field(default_factory=dict)
    withheld: dict[str, str] = field(default_factory=dict)
    inputs: dict[str, RunInputs] = field(default_factory=dict)

    def __getitem__(self, name: str) -> pl.DataFrame:
        return self.tables[name]

    @property
    def about(self) -> Row:
        return self["about"].row(0, named=True)

    @property
    def is_survey(self) -> bool:
        """The editions of earlier releases do not say."""
        return bool(self.about.get("survey"))

    @property
    def costs(self) -> Row:
        return self.settings.get("costs", {})

    @property
    def calendar(self) -> Calendar:
        numbered = "by_period" in self.tables and self["by_period"]["time"].dtype != pl.Date
        return Calendar(self.about["unit"].replace("period", "month"), numbered)

    @property
    def fits(self) -> pl.DataFrame:
        """The fits to all the data. That of the model in use is first."""
        return self["calibration_fits"].filter(POOLED)

    @property
    def model(self) -> str | None:
        """The model in use, which is "by category" if it was fitted so."""
        if self.fits.is_empty():
            return None
        name, mixed = self.fits["model"][0], f"{self.fits['model'][0]} by category"
        return mixed if mixed in self["passthrough"]["model"] else name

    def in_use(self, name: str) -> pl.DataFrame:
        """The rows of a table that are of the model in use: of its categories' mixture, if the table has that."""
        models = [self.model] if self.model in self[name]["model"] else self.fits["model"].head(1).to_list()
        rows = self[name].filter(pl.col("model").is_in(models))
        return rows.filter(POOLED) if "category" in rows else rows

    def withhold(self, names: Iterable[str], reason: str, which: pl.Expr | None = None) -> None:
        """Take all the rows out of these tables, or just `which`."""
        for name in names:
            kept = self[name].clear() if which is None else self[name].filter(~which)
            if kept.height < self[name].height:
                self.withheld.setdefault(name, reason)
            self.tables[name] = kept

    def why_missing(self, *names: str, otherwise: str | None = None) -> list[str]:
        """Why the first of these tables that has a reason lacks rows."""
        for name in names:
            if reasons := [self.withheld[name]] if name in self.withheld else self.omitted.get(name):
                return list(dict.fromkeys(reasons))
        return [otherwise] if otherwise else []
