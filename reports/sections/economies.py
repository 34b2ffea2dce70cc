"""The published economies that have been estimated. Each has a run of its own, and so goes stale on its own."""

from collections.abc import Iterator

import polars as pl

from ...warehouse.periods import Calendar
from ...warehouse.queries.estimations import odds, odds_in_words
from ...warehouse.store.result_tables import shown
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
    code,
    keyed,
    left_out,
    link,
    sentences,
)
from ..charts import economy_charts
from ..charts.style import SERIES, Chart
from ..report_data import ReportData, Row
from ..wording import counted, in_words, number, percent

_TITLES = {
    "baranowski": "Baranowski and others, with menu costs",
    "baranowski-hybrid": "Baranowski and others, with a hybrid Calvo curve",
    "lie": "Lie (2020), with menu costs",
    "lie-calvo": "Lie (2020), with Calvo prices",
    "igityan": "Igityan (2021)",
}
_VERDICTS = {"data": "The data", "prior": "Its prior", "unsettled": "Chains too short"}
_NAMES = {"gap": "Output gap", "gdp_growth": "GDP growth", "cpi_inflation": "Inflation", "rate": "Interest rate"}
_OUTPUT_AND_PRICES, _RATES = ["gap", "gdp_growth", "inflation", "cpi_inflation"], ["rate", "interest_rate"]
_MAIN = pl.col("variable").is_in(_OUTPUT_AND_PRICES + _RATES)
_UNFOLDED, _MOST_DENSITIES = 15, 16


def section(report: ReportData) -> list[Block]:
    blocks: list[Block] = []
    for run in _runs(report):
        blocks += [Heading(_TITLES[run["economy"]], level=3), *_economy(report, run)]
    return [Heading("Estimated economies", "economies"), *blocks, *_side_by_side(report)] if blocks else []


def caveats(report: ReportData) -> Iterator[str]:
    for run in _runs(report):
        name = link(f"estimate of {_TITLES[run['economy']].replace(',', '')}", "#economies")
        verdicts = report["posteriors"].filter(economy=run["economy"])["verdict"].to_list()
        if run["stale"]:
            yield "The " + name + f" is stale, as its {run['stale']} have changed."
        elif "unsettled" in verdicts:
            yield "The " + name + " needs longer chains."
        elif "prior" in verdicts:
            yield "In the " + name + f", priors set {verdicts.count('prior')} of the {len(verdicts)} parameters."


def _runs(report: ReportData) -> list[Row]:
    return report["economies"].to_dicts() if "economies" in report.tables else []


def _economy(report: ReportData, run: Row) -> list[Block]:
    again = "Run " + code(f"stickyprices estimate {run['economy']}") + "."
    own = {name: report[name].filter(economy=run["economy"]) for name in shown("estimates")}
    about, parameters, history = own["estimations"], own["posteriors"], own["posterior_decompositions"]
    if run["stale"] == "data":
        return left_out([sentences("The data have changed since this was computed.", again)])
    if about.is_empty():
        return left_out(["Its prior comes from a fit to the quotes that this report does not show."])
    stale = Paragraph(sentences(bold("Stale."), "Its settings have changed since this was computed.", again), "warning")
    summary = f"The {counted(parameters.height, 'parameter')}"
    return [
        *([stale] if run["stale"] else []),
        Paragraph(sampling(about.row(0, named=True), history["variable"].n_unique())),
        *cautions(report.cautions.get(f"estimations of {run['economy']}")),
        Folded(summary, [table(parameters)], open=parameters.height <= _UNFOLDED),
        *_figures(own["posterior_responses"], history, _direction(run["economy"])),
        *_forecast(own["posterior_forecasts"]),
        *_variances(own["posterior_variances"].filter(_MAIN)),
        *_densities(own["posterior_densities"]),
    ]


def _direction(economy: str) -> str:
    return "an easing" if economy.startswith("lie") else "a tightening"


def _folded(summary: str, chart: Chart, caption: str) -> list[Block]:
    return [Folded(summary, [Figure(chart, caption, of_quotes=False)])]


def _forecast(rows: pl.DataFrame) -> list[Block]:
    rows = rows.filter(_MAIN | pl.col("given").any().over("variable"))
    if rows.is_empty():
        return []
    caption = "Means, with 90% bands over shocks and parameters. Each trend is assumed to stay at its last value."
    caption += " Dots mark the given paths." if rows["given"].any() else ""
    summary = "Forecasts, free and on given paths" if rows["given"].any() else "The forecast"
    return _folded(summary, economy_charts.forecasts(_in_words(rows)), caption)


def _variances(rows: pl.DataFrame) -> list[Block]:
    if rows.is_empty():
        return []
    caption = "Posterior means of each shock's share of the variance of forecast errors."
    return _folded("Variance decompositions", economy_charts.variance_shares(_in_words(leading_shares(rows))), caption)


def _densities(rows: pl.DataFrame) -> list[Block]:
    if rows.is_empty():
        return []
    names, caption = rows["parameter"].unique(maintain_order=True), "Where the two coincide, the data add nothing."
    if len(names) > _MOST_DENSITIES:
        caption += f" These are the first {_MOST_DENSITIES} parameters; the table posterior_densities has all."
    first = rows.filter(pl.col("parameter").is_in(names.head(_MOST_DENSITIES).implode()))
    return _folded("Priors beside posteriors", economy_charts.densities(first), caption)


def _side_by_side(report: ReportData) -> list[Block]:
    """Each set of economies that were fitted to the same observations."""
    groups = report["estimations"].drop_nulls("data_digest").partition_by("data_digest")
    return [_compared(report, odds(group, report["posteriors"])) for group in groups if group.height > 1]


def _compared(report: ReportData, ranked: pl.DataFrame) -> Folded:
    names = ranked["economy"].to_list()
    likelihoods = [
        [
            row["economy"],
            number(row["log_marginal_likelihood"], 5),
            number(row["log_laplace"], 5),
            percent(row["probability"]),
        ]
        for row in ranked.to_dicts()
    ]
    blocks: list[Block] = [
        Paragraph(odds_in_words(ranked)),
        Table(
            ["Economy", "Log marginal likelihood", "By Laplace's method", "Probability, from even odds"], likelihoods
        ),
        _parameters_across(report["posteriors"], names),
    ]
    responses = report["posterior_responses"].filter(_MAIN, pl.col("economy").is_in(names), shock="e_policy")
    if responses.height and len(directions := set(map(_direction, names))) == 1:
        caption = f"One standard deviation of each economy's policy shock, {directions.pop()}: medians and 90% bands."
        blocks.append(Figure(economy_charts.rival_responses(_in_words(responses)), caption, of_quotes=False))
    return Folded(f"Side by side: {', '.join(names)}", blocks)


def _parameters_across(posteriors: pl.DataFrame, economies: list[str]) -> Table:
    def cell(row: Row | None) -> Cell:
        if row is None:
            return Cell("–")
        return Cell(number(row["estimate"], 3), f"({number(row['lower'], 3)} to {number(row['upper'], 3)})")

    found = keyed(posteriors.filter(pl.col("economy").is_in(economies)), "parameter", "economy")
    rows = [[name, *(cell(each.get(economy)) for economy in economies)] for name, each in found.items()]
    return Table(["Mean, and 90% interval", *economies], rows)


def sampling(about: Row, series: int) -> str:
    quarters = Calendar("quarter")
    first, last = (quarters.label(quarters.number(about[end])) for end in ("first_period", "last_period"))
    return (
        f"Fitted to {series} series from {first} to {last}, with {counted(about['chains'], 'chain')} of "
        f"{about['draws']:,} draws that accepted {percent(about['acceptance'], 0)} of proposals. The log marginal "
        f"likelihood is {number(about['log_marginal_likelihood'], 5)}; compare it only on the same data."
    )


def table(parameters: pl.DataFrame) -> Table:
    def cells(row: Row) -> list[str]:
        spans = (f"{number(row[f'{kind}lower'], 3)} to {number(row[f'{kind}upper'], 3)}" for kind in ("", "prior_"))
        formats = {"r_hat": ".2f", "effective_size": ",.0f"}
        diagnostics = ("–" if row[name] is None else format(row[name], form) for name, form in formats.items())
        return [row["parameter"], number(row["estimate"], 3), *spans, *diagnostics, _VERDICTS[row["verdict"]]]

    headings = ["Parameter", "Mean", "90% interval", "Prior's", "R-hat", "Effective draws", "Set by"]
    return Table(headings, [cells(row) for row in parameters.to_dicts()], text=["Set by"])


def _figures(responses: pl.DataFrame, history: pl.DataFrame, direction: str) -> list[Block]:
    """Of output, inflation and the interest rate, as far as they are observed. The warehouse has the rest."""
    blocks: list[Block] = []
    policy = responses.filter(_MAIN, shock="e_policy")
    if policy.height:
        caption = f"One standard deviation of the policy shock, which is {direction}: medians and 90% bands. "
        caption += "Rates are for one quarter."
        blocks.append(Figure(economy_charts.policy_responses(_in_words(policy)), caption, of_quotes=False))
    history = history.filter(pl.col("variable").is_in(_OUTPUT_AND_PRICES))
    if history.height:
        caption = "Each shock's part, at the posterior means. The total is the data, or the model's guess in a gap."
        blocks.append(Figure(economy_charts.shock_history(_in_words(leading(history))), caption, of_quotes=False))
    return blocks


def leading(history: pl.DataFrame, value: str = "contribution", time: str = "period") -> pl.DataFrame:
    """The shocks that count most, each variable weighing alike, with the others and the initial state as one."""
    size = pl.col(value).abs()
    shares = history.with_columns(share=size / size.sum().over("variable")).filter(pl.col("source") != "initial state")
    ranked = shares.group_by("source", maintain_order=True).agg(pl.sum("share")).sort("share", descending=True)
    names = {name: in_words(name.removeprefix("e_")) for name in ranked["source"].head(len(SERIES))}
    source = pl.col("source").replace_strict(names, default=economy_charts.OTHERS)
    return history.group_by("variable", time, source, maintain_order=True).agg(pl.sum(value))


def leading_shares(variances: pl.DataFrame) -> pl.DataFrame:
    return leading(variances.rename({"shock": "source"}), "share", "horizon")


def _in_words(rows: pl.DataFrame) -> pl.DataFrame:
    names = {name: _NAMES.get(name) or in_words(name) for name in rows["variable"]}
    return rows.with_columns(pl.col("variable").replace(names))
