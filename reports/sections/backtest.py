"""Which model forecasts."""

from dataclasses import dataclass

import polars as pl

from .. import time_charts
from ..blocks import Block, Cell, Figure, Heading, Paragraph, Table, bold, cautions, keyed, left_out, sentences
from ..shown import Row, Shown
from ..wording import p_value, percent, points

RIVALS = ("flexible", "calvo", "autoregression", "distributed-lag")
_TARGETS = {"": "Inflation, log points", "_freq_up": "Frequency of rises, points"}
_READING = (
    "Everything is fitted to data before each origin, and then given the costs that came to pass. Errors are root mean "
    "squares, for one period. In brackets is the Diebold-Mariano p-value against the best rival at that horizon, which "
    "has none."
)


@dataclass(frozen=True)
class Contest:
    """The best menu-cost model against the best rival, by their errors in inflation averaged over horizons.

    `ratio` is our error over the rival's. `p` is the smallest p-value among the horizons at which the two were tested
    and differ that way, times the number of horizons (Bonferroni); None if there is no such test.
    """

    ours: str
    rival: str
    ratio: float
    p: float | None

    @property
    def significant(self) -> bool:
        return self.p is not None and self.p < 0.05

    def sentence(self) -> str:
        start, rival = "Out of sample, the best menu-cost model, " + bold(self.ours), f"the best rival, {self.rival}"
        if abs(self.ratio - 1) < 0.005:
            return start + f", ties with {rival}."
        gap = f"errors {percent(abs(self.ratio - 1), 0)} {'smaller' if self.ratio < 1 else 'larger'}"
        test = "not tested" if self.p is None else f"adjusted p-value {p_value(self.p)}"
        if self.significant:
            return start + f", {'beats' if self.ratio < 1 else 'loses to'} {rival}, with {gap} ({test})."
        return start + f", has {gap} than {rival}; that could be chance ({test})."


def ranked(scores: pl.DataFrame) -> pl.DataFrame:
    return scores.group_by("model", maintain_order=True).agg(pl.mean("rmse")).sort("rmse", maintain_order=True)


def contest(scores: pl.DataFrame) -> Contest | None:
    overall, is_rival = ranked(scores), pl.col("model").is_in(RIVALS)
    if overall.filter(is_rival).is_empty() or overall.filter(~is_rival).is_empty():
        return None
    (ours, our_error), (rival, rival_error) = overall.filter(~is_rival).row(0), overall.filter(is_rival).row(0)
    own, ratio = scores.filter(model=ours), our_error / rival_error
    tests = own.filter((pl.col("ratio") < 1) == (ratio < 1), best_rival=rival)["p_value"].drop_nulls().to_list()
    return Contest(ours, rival, ratio, min(min(tests) * own.height, 1) if tests else None)


def section(shown: Shown) -> list[Block]:
    blocks: list[Block] = [Heading("Which model forecasts", "backtest")]
    scores = shown["backtests"]
    if (found := contest(scores)) is None:
        otherwise = "Name models under [backtest], and run stickyprices refresh."
        return blocks + left_out(shown.why_missing("backtests", otherwise=otherwise))
    averaged = "Errors are averaged over horizons. The adjusted p-value is the smallest, times the number of horizons."
    blocks += [Paragraph(sentences(found.sentence(), averaged)), Paragraph(_READING)]
    blocks += [table(scores, suffix) for suffix in _TARGETS if scores[f"rmse{suffix}"].count()]
    forecasts = shown["backtest_forecasts"].filter(target="inflation", horizon=3)
    chart = time_charts.forecasts(forecasts, found.ours, found.rival, shown["events"])
    blocks.append(Figure(chart, "The best menu-cost model and the best rival, in log changes."))
    return blocks + cautions(shown.cautions.get("backtests"))


def table(scores: pl.DataFrame, suffix: str) -> Table:
    """A column for each horizon that was scored. `suffix` is that of the target's columns."""
    scored = scores.drop_nulls(f"rmse{suffix}")
    horizons, by_model = sorted(set(scored["horizon"])), keyed(scored, "model", "horizon")
    rows = [
        [Cell(name, "rival" if name in RIVALS else None), *(_score(by_model[name].get(h), suffix) for h in horizons)]
        for name in ranked(scores)["model"]
        if name in by_model
    ]
    return Table([_TARGETS[suffix], *(f"{horizon} ahead" for horizon in horizons)], rows)


def _score(row: Row | None, suffix: str) -> Cell:
    if row is None:
        return Cell("–")
    p = row[f"p_value{suffix}"]
    return Cell(points(row[f"rmse{suffix}"], 3), None if p is None else f"({p_value(p)})")
