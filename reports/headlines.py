"""The figures of a report's first screen, and how they differ from an earlier report's."""

import polars as pl

from ..warehouse.queries.editions import Tables
from .pages import Content

RIVALS = ("flexible", "calvo", "autoregression", "distributed-lag")


def headlines(tables: Tables) -> Content:
    fits, whole = (
        tables["calibration_fits"].filter(pl.col("category").is_null()),
        tables["scenarios"].filter(sector="all"),
    )
    ranked = ranked_forecasters(tables["backtests"])
    return {
        "latest": _latest(tables),
        "periods": set(tables["by_period"].drop_nulls("pairs")["period"]) if "by_period" in tables else set(),
        "model": fits["model"][0] if fits.height else None,
        "forecaster": ranked["model"][0] if ranked.height else None,
        "pipeline": whole.filter(pl.col("ahead") == pl.max("ahead")).row(0, named=True) if whole.height else None,
        "files": set(tables["files"].filter(status="loaded")["sha256"]),
    }


def ranked_forecasters(scores: pl.DataFrame) -> pl.DataFrame:
    """By their errors in inflation, averaged over horizons."""
    return scores.group_by("model", maintain_order=True).agg(pl.mean("rmse")).sort("rmse", maintain_order=True)


def changes(before: Content, now: Content) -> Content:
    return {
        "before": before,
        "new_periods": len(now["periods"] - before["periods"]),
        "new_files": len(now["files"] - before["files"]),
        "removed_files": len(before["files"] - now["files"]),
    }


def _latest(tables: Tables) -> Content | None:
    """The last period that can be shown, and where its frequency stands among the earlier ones."""
    if "by_period" not in tables or not tables["by_period"]["pairs"].count():
        return None
    periods = tables["by_period"].drop_nulls("pairs").with_columns(frequency=pl.col("freq_up") + pl.col("freq_down"))
    latest, earlier = periods.row(-1, named=True), periods["frequency"][:-1]
    rank = (earlier < latest["frequency"]).mean() if len(earlier) >= 6 else None
    return latest | {
        "rank": rank,
        "rank_below": (earlier > latest["frequency"]).mean(),
        "usual": tables["by_sample"].filter(sample=latest["sample"]).row(0, named=True),
    }
