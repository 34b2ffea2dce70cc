"""Stored estimates of published economies, side by side."""

import polars as pl

from ..errors import WarehouseError
from ..store import results
from ..store.statements import Connection, scalar


def last_estimate(con: Connection, economy: str) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Its rows of `estimations` and of `posteriors`."""
    run_id = scalar(con, "SELECT max(run_id) FROM estimations WHERE economy = $economy", economy=economy)
    if run_id is None:
        raise WarehouseError(f"No estimate of {economy} is stored. Run `stickyprices estimate {economy}` first.")
    return results.stored(con, "estimations", run_id), results.stored(con, "posteriors", run_id)


def odds(estimations: pl.DataFrame, posteriors: pl.DataFrame) -> pl.DataFrame:
    """Of economies that were fitted to the same data, from even prior odds. The likeliest is first."""
    counts = posteriors.group_by("economy").agg(parameters=pl.len(), unsettled=(pl.col("verdict") == "unsettled").sum())
    behind = pl.col("log_marginal_likelihood") - pl.max("log_marginal_likelihood")
    rows = estimations.select(
        "economy",
        "log_marginal_likelihood",
        "log_laplace",
        log_bayes_factor=behind,
        probability=behind.exp() / behind.exp().sum(),
    )
    return rows.join(counts, "economy").sort("log_bayes_factor", "economy", descending=[True, False], nulls_last=True)


def odds_in_words(table: pl.DataFrame) -> str:
    """The first two rows of `odds`, on Kass and Raftery's (1995) scale."""
    best, second = table.head(2).to_dicts()
    if second["log_bayes_factor"] is None:
        return f"The chains of {second['economy']} give no marginal likelihood. Raise its draws."
    lead = -second["log_bayes_factor"]
    strength = "very strong" if lead > 5 else "strong" if lead > 3 else "positive" if lead > 1 else "too weak to count"
    text = f"The data favour {best['economy']} over {second['economy']} by {lead:.1f} log points: evidence that is "
    doubt = " The chains are too short to trust this." if best["unsettled"] or second["unsettled"] else ""
    return f"{text}{strength}.{doubt}"
