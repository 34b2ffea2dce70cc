"""Runs, and the results that they store."""

import json
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Any, Literal

import polars as pl

from .result_tables import NOT_READ, TABLES, Group, shown
from .statements import Connection, append, fetch, scalar

Result = Literal["evidence", "backtest", "fits", "scenarios"]
Staleness = Literal["data", "settings"]
#: The experiments that a refresh does not run.
REQUESTED = ("foresight", "equilibrium", "effects")
_LOADED_HASHES = "(SELECT coalesce(list(sha256 ORDER BY file_id), []) FROM store.files)"
_MOST_PRICES = 0.8
_FAR_WORSE = 100  # in distance: as if the shape of changes were missed by half, in all four of its moments


def start_run(con: Connection, command: str, package_version: str, settings: str, seed: int, synthetic: bool) -> int:
    run_id = scalar(con, "SELECT coalesce(max(run_id), 0) + 1 FROM runs")
    started = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    run = {"run_id": run_id, "started_at": started, "command": command, "package_version": package_version}
    append(con, "runs", pl.DataFrame([run | {"settings": settings, "seed": seed, "synthetic": synthetic}]))
    return run_id


def record_inputs(con: Connection, run_id: int) -> None:
    con.execute(f"UPDATE runs SET input_hashes = {_LOADED_HASHES} WHERE run_id = ?", [run_id])


def save(con: Connection, table: str, run_id: int, rows: pl.DataFrame, **constants: object) -> None:
    if table not in TABLES:
        raise KeyError(f"Declare the table {table} in result_tables.py, with its rule for suppression.")
    labels = {name: pl.lit(value) for name, value in constants.items()}
    if rows.height:
        append(con, f"main.{table}", rows.with_columns(run_id=run_id, **labels))


def omit(con: Connection, run_id: int, result: str, reason: str) -> None:
    con.execute("INSERT INTO omissions VALUES (?, ?, ?)", [run_id, result, reason])


def caution(con: Connection, run_id: int, result: str, cautions: Iterable[str]) -> None:
    for text in cautions:
        con.execute("INSERT INTO cautions VALUES (?, ?, ?)", [run_id, result, text])


def sort_notes(con: Connection, run_id: int) -> None:
    """By the result that they concern, so that steps which ran side by side leave them in one order."""
    for table in ("omissions", "cautions"):
        rows = stored(con, table, run_id).sort("result", maintain_order=True)
        con.execute(f"DELETE FROM {table} WHERE run_id = ?", [run_id])
        append(con, table, rows)


def notes(con: Connection, table: str, run_id: int | None) -> dict[str, list[str]]:
    """A run's omissions or cautions, by the result that they concern."""
    return {result: rows[:, -1].to_list() for (result,), rows in stored(con, table, run_id).group_by("result")}


def latest_evidence(con: Connection) -> int | None:
    """The last run that computed the evidence, or tried to."""
    return _last_attempt(con, "facts")


def latest_analysis(con: Connection) -> int | None:
    """The last run that fitted a model to all the data, or tried to."""
    return _last_attempt(con, "calibration_fits", where="category IS NULL")


def _last_attempt(con: Connection, table: str, where: str = "true") -> int | None:
    runs = f"SELECT run_id FROM {table} WHERE {where} UNION ALL SELECT run_id FROM omissions WHERE result = $table"
    return scalar(con, f"SELECT max(run_id) FROM ({runs})", table=table)


def analysis_is_due(con: Connection, run_id: int) -> bool:
    """Whether a refresh has work to do: a result is missing or stale, is of other code, or was fitted by hand."""
    settings, runs = settings_of(con, run_id), latest_runs(con)
    versions = "SELECT count(DISTINCT package_version) FROM runs WHERE run_id IN ($last, $run)"
    return any(
        last is None
        or data_changed_since(con, last)
        or _read_by(result, settings_of(con, last)) != _read_by(result, settings)
        or settings_of(con, last).get("report") != settings["report"]  # which decides what the fits leave out
        or scalar(con, versions, last=last, run=run_id) > 1
        or scalar(con, "SELECT command FROM runs WHERE run_id = $last", last=last) != "refresh"
        for result, last in runs.items()
    )


def latest_runs(con: Connection) -> dict[Result, int | None]:
    """The run that last computed each kind of result, or tried to."""
    evidence, analysis = latest_evidence(con), latest_analysis(con)
    return {"evidence": evidence, "backtest": evidence, "fits": analysis, "scenarios": analysis}


def requested_runs(con: Connection, settings: Mapping[str, Any], fitted: bool) -> dict[str, int]:
    """The last run of each experiment that only a command makes, while it holds.

    An event's effects hold until their data or settings change. The others hold while the same models are `fitted`.
    """

    def holds(name: str, run: int) -> bool:
        if name == "effects":
            return staleness(con, "effects", run, settings) is None
        return fitted and run > (latest_analysis(con) or 0)

    last = {name: scalar(con, f"SELECT max(run_id) FROM {shown(name)[0]}") for name in REQUESTED}
    return {name: run for name, run in last.items() if run is not None and holds(name, run)}


def staleness(con: Connection, result: Group, run_id: int, settings: Mapping[str, Any]) -> Staleness | None:
    """Which inputs of a run's `result` are no longer today's. `settings` are today's, in the form that runs record."""
    if data_changed_since(con, run_id):
        return "data"
    then, now = (given(_read_by(result, each)) for each in (settings_of(con, run_id), settings))
    return None if then == now else "settings"


def _read_by(result: Group, settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if name not in NOT_READ[result]}


def given(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Without those that are unset, which an earlier release may not have had."""
    known = {name: given(value) if isinstance(value, dict) else value for name, value in settings.items()}
    return {name: value for name, value in known.items() if value not in (None, {})}


def stored(con: Connection, table: str, run_id: int | None) -> pl.DataFrame:
    return fetch(con, f"SELECT * FROM main.{table} WHERE run_id = $run ORDER BY rowid", run=run_id)


def settings_of(con: Connection, run_id: int | None) -> dict[str, Any]:
    return json.loads(next(iter(stored(con, "runs", run_id)["settings"]), "{}"))


def ranked(fits: pl.DataFrame) -> pl.DataFrame:
    """Those rows of `calibration_fits` that are to all the data, the best first."""
    pooled = fits.filter(pl.col("category").is_null())
    return pooled.sort(penalised(pl.col("distance"), pl.col("parameters")), maintain_order=True)


def of_credible_models(rows: pl.DataFrame, fits: pl.DataFrame) -> pl.DataFrame:
    """The `rows` whose model fits or, failing any, is not rejected; unless it is far worse than the closest.

    By category, the verdict must hold of most prices.
    """
    label = pl.when(pl.col("category").is_null()).then("model").otherwise(pl.col("model") + " by category")
    weight = pl.col("weight").fill_null(1)
    distance = (weight * pl.col("distance")).sum() / weight.sum()
    for allowed in (["fits"], ["fits", "cannot be rejected"]):
        share = weight.filter(pl.col("verdict").is_in(allowed)).sum() / weight.sum()
        models = fits.group_by(label).agg(share=share, distance=distance)
        passing = models.filter(pl.col("share") >= _MOST_PRICES, pl.col("distance") <= pl.min("distance") + _FAR_WORSE)
        if (found := rows.filter(pl.col("model").is_in(passing["model"].implode()))).height:
            return found
    return rows.clear()


def penalised(distance: Any, parameters: Any) -> Any:
    """What fits are ranked by. Akaike's penalty makes each parameter earn its place."""
    return distance + 2 * parameters


def data_changed_since(con: Connection, run_id: int) -> bool:
    """Whether files were loaded, read again or removed after a run, or the quotes were measured again."""
    return scalar(
        con,
        f"SELECT (SELECT input_hashes FROM runs WHERE run_id = $run) IS DISTINCT FROM {_LOADED_HASHES} "
        "OR EXISTS (FROM store.files WHERE run_id > $run) OR EXISTS (FROM store.period_counts WHERE run_id > $run)",
        run=run_id,
    )
