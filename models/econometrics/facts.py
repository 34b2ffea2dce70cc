"""Facts about price changes, with clustered standard errors. Groups, clusters and blocks are numbered from 0."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from ..arrays import Floats, Ints
from .clustered import FEWEST_BLOCKS, Errors, Layout, estimates, linearised, within

Estimates = dict[str, tuple[Floats, Errors]]

_QUANTILES = {"change_p10": 0.1, "change_p25": 0.25, "change_p50": 0.5, "change_p75": 0.75, "change_p90": 0.9}
_FEWEST_PERIODS = 8
_ACROSS_OUTLETS = ("synchronisation", "fisher_konieczny")


def price_facts(sums: pl.DataFrame, changes: pl.DataFrame, by_period: pl.DataFrame | None, count: int) -> pl.DataFrame:
    """One row for each `grp` and `fact` that can be computed, with the `clusters` and `blocks` behind its error.

    `sums` has a row for each group, cluster and block; `by_period`, for each group, cluster and period; and
    `changes`, for each change, in order of group and size, with its `cell`, which is a row of `sums`.
    """
    layout = _layout(sums, count)
    by_outlet = np.bincount(layout.group, sums["by_outlet"].to_numpy(), count) > 0
    if by_period is not None:
        sums = sums.with_columns(_with_estimated_frequency())
    smooth = estimates(_formulas, _columns(sums.drop("grp", "cluster", "block", "by_outlet", "tilt")), layout)
    # Facts that compare outlets with each other have no independent draws among them.
    found = {
        name: (value, layout.errors(influence, by_outlet if name in _ACROSS_OUTLETS else None))
        for name, (value, influence) in smooth.items()
    }
    if changes.height:
        found |= _quantiles(changes, layout)
    if by_period is not None:
        found |= _margins(by_period, count)
    tables = [
        pl.DataFrame({"grp": np.arange(count), "fact": name, "estimate": values}).with_columns(
            std_error=errors.values, clusters=errors.clusters, blocks=errors.blocks
        )
        for name, (values, errors) in found.items()
    ]
    return pl.concat(tables).filter(pl.col("estimate").is_finite()).fill_nan(None).sort("grp", maintain_order=True)


def _with_estimated_frequency() -> pl.Expr:
    """Over an item's whole history, a cell also moves `spread` through the item's frequency. Totals stay the same."""
    spread, tilt = pl.col("spread"), pl.col("tilt")
    return (spread + tilt - spread * (tilt.sum() / spread.sum()).over("grp")).fill_nan(0)


def _layout(rows: pl.DataFrame, count: int) -> Layout:
    return Layout(rows["grp"].to_numpy(), rows["cluster"].to_numpy(), rows["block"].to_numpy(), count)


def _columns(frame: pl.DataFrame) -> dict[str, Floats]:
    return {column.name: column.cast(pl.Float64).to_numpy() for column in frame}


def _formulas(t: Mapping[str, Any]) -> dict[str, Any]:
    moved = t["up"] + t["down"]
    standardised = kurtosis_of(t["z0"], t["z1"], t["z2"], t["z3"], t["z4"])
    a_period = t["moved_1"] / t["n_1"]  # a pair that bridges a gap has had longer to change
    return {
        "frequency": moved / t["n"],
        "freq_up": t["up"] / t["n"],
        "freq_down": t["down"] / t["n"],
        "implied_duration": np.where(a_period.real < 1 - 1e-12, -1 / np.log(1 - a_period), np.nan),
        "spell_duration": t["ages"] / t["spells"],
        "size": (t["sum_up"] + t["sum_down"]) / moved,
        "size_up": t["sum_up"] / t["up"],
        "size_down": t["sum_down"] / t["down"],
        "mean_change": (t["sum_up"] - t["sum_down"]) / t["n"],
        "small_share": t["small"] / moved,
        "kurtosis": kurtosis_of(moved, t["sum_up"] - t["sum_down"], t["d2"], t["d3"], t["d4"]),
        "kurtosis_standardised": standardised,
        "sufficient_statistic": standardised / (6 * a_period),
        "synchronisation": t["together"] / t["spread"],
        "fisher_konieczny": np.sqrt(t["swings"] / t["spread"]),
    }


def kurtosis_of(total: Any, *powers: Any) -> Any:
    """From a count, and the sums of the first four powers."""
    m1, m2, m3, m4 = (power / total for power in powers)
    variance = m2 - m1**2
    fourth = m4 - 4 * m3 * m1 + 6 * m2 * m1**2 - 3 * m1**4
    return np.where(variance.real > 1e-6 * m2.real, fourth / variance**2, np.nan)


def _quantiles(changes: pl.DataFrame, layout: Layout) -> Estimates:
    """The lowest change with at least the given share at or below it. Errors are Woodruff's (1952)."""
    ladder, count = _Ladder(changes, layout.count), layout.count
    # Each change lies between two of its group's quantiles, so one count by cell and band serves them all.
    bands, cell = len(_QUANTILES) + 1, changes["cell"].to_numpy()
    shares = np.bincount(
        ladder.bands(_QUANTILES.values()) * layout.group.size + cell, ladder.share, bands * layout.group.size
    )
    *below_each, in_cell = np.cumsum(shares.reshape(bands, -1), axis=0)
    found = {}
    for (name, level), below in zip(_QUANTILES.items(), below_each, strict=True):
        of_share = layout.errors(below - in_cell * np.bincount(layout.group, below, count)[layout.group])
        reach = 2 * of_share.values
        error = (ladder.at(level + reach) - ladder.at(level - reach)) / 4
        found[name] = ladder.at(level), replace(of_share, values=error)
    return found


class _Ladder:
    """Changes in order of group and size, each with its `share` of its group's weight."""

    def __init__(self, changes: pl.DataFrame, count: int) -> None:
        group, self.value, weight = (changes[name].to_numpy() for name in ("grp", "change", "weight"))
        edges = np.searchsorted(group, np.arange(count + 1, dtype=group.dtype))
        self.first, self.end, self.sizes = edges[:-1], edges[1:], np.diff(edges)
        self.share = weight / np.repeat(np.bincount(group, weight, count), self.sizes)
        self.running = np.append(0, np.cumsum(self.share))

    def at(self, levels: Floats | float) -> Floats:
        return np.where((self.sizes > 0) & np.isfinite(levels), self.value[self._index(levels)], np.nan)

    def bands(self, levels: Iterable[float]) -> Ints:
        """For each change, how many of its group's quantiles are below it."""
        steps = np.append(np.flatnonzero(self.value[1:] != self.value[:-1]) + 1, self.value.size)
        past_ties = (steps[np.searchsorted(steps, self._index(level), "right")] for level in levels)
        cuts = [np.minimum(cut, self.end) for cut in past_ties]
        widths = np.diff(np.column_stack([self.first, *cuts, self.end]))
        return np.repeat(np.tile(np.arange(widths.shape[1]), len(widths)), widths.ravel())

    def _index(self, levels: Floats | float) -> Ints:
        """One search of the running total serves all groups. Each is measured by its own ends, as rounding adds up."""
        start, end = self.running[self.first], self.running[self.end]
        found = np.searchsorted(self.running, start + (levels - 1e-9) * (end - start)) - 1
        return np.clip(found, self.first, self.end - 1)


def _margins(sums: pl.DataFrame, count: int) -> Estimates:
    """Shares of the variance of inflation, for groups in which nine periods in ten have a price change."""
    has_change = (pl.col("moved").sum() > 0).over("grp", "period")
    usable = pl.col("period").filter("has_change").n_unique()
    enough = (usable >= _FEWEST_PERIODS) & (usable >= 0.9 * pl.col("period").n_unique())
    sums = sums.with_columns(has_change=has_change).filter(pl.col("has_change") & enough.over("grp"))
    if sums.is_empty():
        return {}
    layout, moves = _layout(sums, count), _columns(sums.select("n", "moved", "sum_up", "sum_down"))
    group, (dates, date_groups) = layout.group, within(layout.group, sums["period"].to_numpy())
    totals = {name: np.bincount(dates, values).astype(float) for name, values in moves.items()}
    with np.errstate(all="ignore"):
        terms, periods = _period_terms(totals), np.bincount(date_groups, None, count)
        means = {name: np.bincount(date_groups, values, count) / periods for name, values in terms.items()}
        shares = _variance_shares(means)
    # A row moves its period's terms. Where periods are sampled too, it also bears its part of how far they stand out.
    part = np.where(layout.blocks[group] >= FEWEST_BLOCKS, moves["n"] / totals["n"][dates], 0)
    shifts = {
        name: (effect + part * (terms[name][dates] - means[name][group])) / periods[group]
        for name, effect in linearised(_period_terms, totals, moves, dates).items()
    }
    influences = linearised(_variance_shares, means, shifts, group)
    return {name: (share, layout.errors(influences[name])) for name, share in shares.items()}


def _period_terms(t: Mapping[str, Any]) -> dict[str, Any]:
    up, down, size = t["sum_up"] / t["n"], t["sum_down"] / t["n"], (t["sum_up"] - t["sum_down"]) / t["moved"]
    levels = {"frequency": t["moved"] / t["n"], "size": size, "up": up, "inflation": up - down}
    return levels | {"size2": size**2, "inflation2": (up - down) ** 2, "up_inflation": up * (up - down)}


def _variance_shares(m: Mapping[str, Any]) -> dict[str, Any]:
    """Klenow and Kryvtsov (2008): the extensive margin takes all terms that involve changes in frequency."""
    variance = m["inflation2"] - m["inflation"] ** 2
    intensive = (m["size2"] - m["size"] ** 2) * m["frequency"] ** 2 / variance
    rises = (m["up_inflation"] - m["up"] * m["inflation"]) / variance
    return {
        "variance_intensive": intensive,
        "variance_extensive": 1 - intensive,
        "variance_rises": rises,
        "variance_cuts": 1 - rises,
    }
