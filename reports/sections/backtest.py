"""Which model forecasts."""

from dataclasses import dataclass

import polars as pl

from .. import model_names
from ..blocks import (
    Block,
    Cell,
    Figure,
    Folded,
    Heading,
    Paragraph,
    Table,
    bold,
    cautions,
    keyed,
    left_out,
    link,
    sentences,
)
from ..charts import time_charts
from ..report_data import ReportData, Row
from ..wording import p_value, percent, points

_TARGETS = {
    "_costs_unknown": "Inflation summed, with costs forecast too; log points",
    "_cumulative": "Inflation summed, given future costs; log points",
    "": "Inflation in one period, given future costs; log points",
    "_freq_up": "Frequency of rises, given future costs; points",
}
_READING = (
    "Everything is fitted to data before each origin. With costs forecast too, the test is of the forecast as you get "
    "it; given future costs, it is of their pass-through alone. Errors are root mean squares. In brackets is the "
    "Diebold-Mariano p-value against the best rival at that horizon, which has none."
)
_MOST_DRAWN = 200
_AVERAGED = "Ratios are averaged over horizons. An adjusted p-value is the smallest, times the number of horizons."


@dataclass(frozen=True)
class Contest:
    """One model against another, by their errors in inflation.

    `ratio` is our error over the other's, averaged over horizons. `p` is the smallest p-value among the horizons at
    which the two were tested and differ that way, times the number of horizons (Bonferroni); None if there is none.
    """

    subject: str
    other: str
    ratio: float
    p: float | None

    @property
    def significant(self) -> bool:
        return self.p is not None and self.p < 0.05

    def sentence(self) -> str:
        if abs(self.ratio - 1) < 0.005:
            return self.subject + f" ties with {self.other}."
        gap = f"errors {percent(abs(self.ratio - 1), 0)} {'smaller' if self.ratio < 1 else 'larger'}"
        test = "not tested" if self.p is None else f"adjusted p-value {p_value(self.p)}"
        if self.significant:
            return self.subject + f" {'beats' if self.ratio < 1 else 'loses to'} {self.other}, with {gap} ({test})."
        return self.subject + f" has {gap} than {self.other}; that could be chance ({test})."


def has_costs_unknown(scores: pl.DataFrame) -> bool:
    """Earlier releases ranked models only with future costs given."""
    return "ratio_costs_unknown" in scores and scores["ratio_costs_unknown"].count() > 0


def leading(scores: pl.DataFrame) -> pl.DataFrame:
    """The scores that rank models: of inflation summed over three periods and more, with costs unknown."""
    suffix = "_costs_unknown" if has_costs_unknown(scores) else "_cumulative"
    summed = scores.filter(pl.col("horizon") > 1).drop_nulls(f"rmse{suffix}")
    names = ("rmse", "best_rival", "ratio", "p_value")
    return summed.with_columns(**{name: name + suffix for name in names}) if summed.height else scores


def ranked(scores: pl.DataFrame) -> pl.DataFrame:
    """By the geometric mean of errors, so that the longest horizon does not decide alone."""
    errors = leading(scores).group_by("model", "role", maintain_order=True).agg(pl.col("rmse").log().mean().exp())
    return errors.sort("rmse", maintain_order=True)


def best(scores: pl.DataFrame, role: str) -> Row | None:
    return next(iter(ranked(scores).filter(role=role).to_dicts()), None)


def contest(scores: pl.DataFrame, role: str = "menu cost") -> Contest | None:
    """The best model in that role, against the best rival."""
    ours, rival = best(scores, role), best(scores, "rival")
    if ours is None or rival is None:
        return None
    own, ratio = leading(scores).filter(model=ours["model"]), ours["rmse"] / rival["rmse"]
    tests = own.filter((pl.col("ratio") < 1) == (ratio < 1), best_rival=rival["model"])["p_value"]
    subject = (
        "the best menu-cost model, " + bold(model_names.name(ours["model"])) + ","
        if role == "menu cost"
        else bold("the forecast")
    )
    return Contest(
        f"Out of sample, {'with costs forecast too' if has_costs_unknown(scores) else 'but given future costs'}, "
        + subject,
        f"the best rival, {model_names.name(rival['model'])}",
        ratio,
        _adjusted(tests, own.height),
    )


def against_calvo(scores: pl.DataFrame, model: str | None, subject: str) -> Contest | None:
    """Calvo has the same cost side, so this is what state dependence adds."""
    own = leading(scores).filter(pl.col("model").is_in([model]), role="menu cost").drop_nulls("ratio_to_calvo")
    if own.is_empty():
        return None
    ratio = own.select(pl.col("ratio_to_calvo").log().mean().exp()).item()
    tests = own.filter((pl.col("ratio_to_calvo") < 1) == (ratio < 1))["p_value_to_calvo"]
    return Contest(f"Alone, and given future costs, {subject}", "Calvo", ratio, _adjusted(tests, own.height))


def in_brief(scores: pl.DataFrame) -> str | None:
    """For the first screen, with no figures from tests."""
    found = contest(scores, "combination") or contest(scores)
    if found is None:
        return None
    standing = "about as well as" if not found.significant else "better than" if found.ratio < 1 else "worse than"
    ours = "the forecast" if contest(scores, "combination") else "the best menu-cost model"
    costs = "" if has_costs_unknown(scores) else ", given future costs"
    return "In " + link("past tests", "#backtest") + f"{costs}, {ours} did {standing} {found.other}."


def section(report: ReportData) -> list[Block]:
    blocks: list[Block] = [Heading("Which model forecasts", "backtest")]
    scores = report["backtests"]
    if contest(scores) is None:
        otherwise = "Name models under [backtest], and run stickyprices refresh."
        return blocks + left_out(report.why_missing("backtests", otherwise=otherwise))
    tables = {suffix: table(scores, suffix) for suffix in _TARGETS if scores[f"ratio{suffix}"].count()}
    summed = [tables.pop(suffix) for suffix in ("_costs_unknown", "_cumulative") if suffix in tables]
    ours = ranked(scores).filter(role="menu cost")["model"][0]  # the other contest is the section's summary
    calvo = against_calvo(scores, ours, f"the best menu-cost model, {model_names.name(ours)},")
    blocks += [
        Paragraph(sentences(calvo.sentence() if calvo else None, _AVERAGED)),
        Paragraph(_READING),
        *(summed or tables.values()),
        *_bands(scores),
    ]
    blocks += [Folded("Errors in single periods", list(tables.values()))] if summed and tables else []
    ours, rival = (ranked(scores).filter((pl.col("role") == "rival") == side)["model"] for side in (False, True))
    drawn = "forecast" if "forecast" in ours else ours[0]
    forecasts = report["backtest_forecasts"].filter(target="inflation", horizon=3)
    subject = "The forecast" if drawn == "forecast" else f"Model {drawn}"
    recent = forecasts.filter(pl.col("period").rank("dense", descending=True) <= _MOST_DRAWN)
    span = f", over the last {_MOST_DRAWN} periods" if recent.height < forecasts.height else ""
    chart = time_charts.forecasts(recent, drawn, rival[0], report["events"])
    blocks.append(Figure(chart, f"{subject} and the best rival{span}, given future costs, in log changes."))
    return blocks + cautions(report.cautions.get("backtests"))


def table(scores: pl.DataFrame, suffix: str) -> Table:
    """A column for each horizon that was scored. `suffix` is that of the target's columns."""
    scored = (leading(scores) if suffix in ("_costs_unknown", "_cumulative") else scores).drop_nulls(f"rmse{suffix}")
    horizons, by_model = sorted(set(scored["horizon"])), keyed(scored, "model", "horizon")
    rows = [
        [
            Cell(model_names.label(name), None if role == "menu cost" else role),
            *(_score(by_model[name].get(h), suffix) for h in horizons),
        ]
        for name, role, _ in ranked(scores).rows()
        if name in by_model
    ]
    return Table([_TARGETS[suffix], *(f"{horizon} ahead" for horizon in horizons)], rows)


def _bands(scores: pl.DataFrame) -> list[Block]:
    own = leading(scores).filter(role="combination").sort("horizon")
    if own.is_empty():
        return []
    shares = {
        "coverage_costs_unknown": "Outcomes within its 90% band, with costs forecast too",
        "below_costs_unknown": "Below it",
        "above_costs_unknown": "Above it",
        "coverage": "Within it, given future costs",
    }
    rows = [[label, *(percent(share, 0) for share in own[name])] for name, label in shares.items() if own[name].count()]
    rows.append(["Ranked probability score then, log points", *(points(value, 3) for value in own["crps"])])
    return [Table(["The forecast, of inflation summed", *(f"{horizon} ahead" for horizon in own["horizon"])], rows)]


def _adjusted(tests: pl.Series, horizons: int) -> float | None:
    return min(min(tests.drop_nulls()) * horizons, 1) if tests.count() else None


def _score(row: Row | None, suffix: str) -> Cell:
    if row is None:
        return Cell("–")
    p = row[f"p_value{suffix}"]
    return Cell(points(row[f"rmse{suffix}"], 3), None if p is None else f"({p_value(p)})")
