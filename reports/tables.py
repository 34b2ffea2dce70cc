"""Every table that a report is drawn from. Cells with too few outlets are taken out here, before anything sees them."""

import polars as pl

from ..warehouse.queries.editions import Tables
from ..warehouse.store import results
from ..warehouse.store.statements import Connection

_FACTS = ("facts", "hazards", "gap_hazards", "hazard_regressions")
_TESTS = ("shock_equations", "asymmetry_tests", "asymmetry_responses", "projections")
_BACKTESTS = ("backtests", "backtest_forecasts")
_FITS = ("calibration_fits", "calibrations", "calibration_moments", "calibration_sensitivities")
_RESPONSES = ("change_distribution", "passthrough", "cost_estimates", "cost_path", "scenarios")
_MEASURES = pl.col("pairs", "increases", "decreases", "freq_up", "freq_down", "size_up", "size_down", "outlets")


def report_tables(con: Connection, edition: Tables, fewest: int) -> Tables:
    """`suppressed` counts the cells with fewer than `fewest` outlets in each table."""
    about = edition["about"].row(0, named=True)
    analysis, evidence = about["analysis_run"], about["evidence_run"]
    tables = edition | {name: results.stored(con, name, evidence) for name in (*_FACTS, *_TESTS, *_BACKTESTS)}
    tables |= {name: results.stored(con, name, analysis) for name in (*_FITS, *_RESPONSES, "cost_index")}
    tables["facts"] = tables["facts"].filter(~pl.col("dimension").is_in(["item", "period", "year"]))
    tables["calibration_fits"] = pl.concat(
        [results.ranked_fits(con, analysis), tables["calibration_fits"].drop_nulls("category")]
    )
    thin = (pl.col("outlets") < fewest).fill_null(False)
    counts = [(name, table.filter(thin).height) for name, table in tables.items() if "outlets" in table]
    named_index = bool(results.settings_of(con, analysis).get("costs", {}).get("price_index"))
    hidden = pl.DataFrame([row for row in counts if row[1]], {"table": pl.String, "cells": pl.Int64}, orient="row")
    tables |= _derived(tables, thin, named_index)
    return tables | _direct(tables, thin) | {"suppressed": hidden}


def _direct(tables: Tables, thin: pl.Expr) -> Tables:
    """The tables that count their own outlets."""
    blanked = {
        name: table.with_columns(pl.when(~thin).then(_MEASURES), suppressed=thin)
        for name, table in tables.items()
        if name.startswith("by_")
    }
    bins = tables["change_distribution"].with_columns(pl.when(~thin).then(pl.col("data_share", "outlets")))
    dropped = {name: tables[name].filter(~thin) for name in ("facts", "hazards", "gap_hazards", "calibration_fits")}
    return blanked | dropped | {"change_distribution": bins}


def _derived(tables: Tables, thin: pl.Expr, named_index: bool) -> Tables:
    """The tables from which a suppressed cell could be read back."""
    fits, found = tables["calibration_fits"].filter(thin), {}
    for name in _FITS[1:]:
        found[name] = tables[name].join(
            fits, on=["model", "category"], how="anti", nulls_equal=True, maintain_order="left"
        )
    sectors = fits["category"].drop_nulls().replace("all", "all (category)")  # sector "all" is the whole economy
    found["scenarios"] = tables["scenarios"].filter(~pl.col("sector").is_in(sectors.implode()))
    if fits["category"].has_nulls():
        found |= {name: tables[name].clear() for name in _RESPONSES}
    if tables["facts"].filter(thin, dimension="all").height:
        found |= {name: tables[name].filter(pl.col("impulse") != "costs") for name in _TESTS}
        found |= {name: tables[name].clear() for name in (*_BACKTESTS, "hazard_regressions")}
    periods = tables.get("by_period")
    if periods is not None and periods["time"].dtype == pl.Date:
        secret = pl.col("period").is_in(periods.filter(thin)["time"].implode())
        public = ~secret | named_index
        found["cost_index"] = tables["cost_index"].with_columns(pl.when(public).then("inflation"))
        forecasts = found.get("backtest_forecasts", tables["backtest_forecasts"])
        shown = ~secret | (public & (pl.col("target") == "inflation"))
        found["backtest_forecasts"] = forecasts.with_columns(pl.when(shown).then("actual"))
    return found
