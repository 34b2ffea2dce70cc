"""What the report shows of facts, hazards and asymmetry."""

import polars as pl

from ..warehouse.queries.editions import Tables
from ..warehouse.store import results
from ..warehouse.store.statements import Connection
from . import evidence_charts as charts
from .pages import Content, keyed


def evidence_content(con: Connection, stored: Tables, run_id: int | None, unit: str) -> Content:
    return {
        "settings": results.settings_of(con, run_id),
        "omitted": results.notes(con, "omissions", run_id),
        "cautions": results.notes(con, "cautions", run_id),
        "facts": _facts(stored["facts"]),
        "hazard": _hazard(stored, unit),
        "policy": _asymmetry(stored, pl.col("impulse") != "costs"),
        "costs": _asymmetry(stored, pl.col("impulse") == "costs"),
    }


def _facts(facts: pl.DataFrame) -> Content | None:
    if facts.is_empty():
        return None
    plain = facts.filter(weights="none")
    seasons = plain.filter(dimension="season")
    return {
        "all": keyed(facts.filter(dimension="all"), "weights", "fact"),
        "events": keyed(plain.filter(dimension="event"), "label", "fact"),
        "categories": keyed(plain.filter(dimension="category"), "label", "fact"),
        "seasons": charts.seasons(seasons) if seasons["label"].n_unique() >= 4 else None,
    }


def _hazard(stored: Tables, unit: str) -> Content | None:
    ages, fits = stored["hazards"], stored["hazard_regressions"].filter(pl.col("term") != "constant")
    if ages.is_empty():
        return None
    halved = ages.filter(pl.col("survival") <= 0.5)["age"]
    tables = [
        {
            "terms": table["term"].unique(maintain_order=True).to_list(),
            "fits": [keyed(fit, "term") for fit in table.partition_by("outcome", "link", "item_effects")],
        }
        for table in fits.partition_by("specification")
    ]
    chart = charts.hazards(ages, stored["gap_hazards"], unit)
    return {"chart": chart, "median": halved[0] if len(halved) else None, "regressions": tables}


def _asymmetry(stored: Tables, which: pl.Expr) -> Content | None:
    tests, responses, projections = (
        stored[n].filter(which) for n in ("asymmetry_tests", "asymmetry_responses", "projections")
    )
    if tests.is_empty():
        return None
    shown = responses.filter(pl.col("impulse") == pl.col("impulse").first())
    return {
        "tests": keyed(tests, "impulse", "outcome", "term"),
        "taylor": keyed(stored["shock_equations"].filter(which, impulse="taylor"), "term"),
        "responses": (shown.row(0, named=True), charts.responses(shown, "Points")) if shown.height else None,
        "projections": [
            (rows.row(0, named=True), charts.projections(rows)) for rows in projections.partition_by("split", "panel")
        ],
    }
