"""The published economies that have been estimated. Each has a run of its own, and so goes stale on its own."""

from collections.abc import Iterator

import polars as pl

from ...warehouse.periods import Calendar
from ...warehouse.store.result_tables import shown
from ..blocks import Block, Figure, Folded, Heading, Paragraph, Table, bold, cautions, code, left_out, link, sentences
from ..charts import economy_charts
from ..charts.style import SERIES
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
_UNFOLDED = 15


def section(report: ReportData) -> list[Block]:
    blocks: list[Block] = []
    for run in _runs(report):
        blocks += [Heading(_TITLES[run["economy"]], level=3), *_economy(report, run)]
    return [Heading("Estimated economies", "economies"), *blocks] if blocks else []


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
    about, parameters, responses, history = (report[name].filter(economy=run["economy"]) for name in shown("estimates"))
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
        *_figures(responses, history, "an easing" if run["economy"].startswith("lie") else "a tightening"),
    ]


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
    policy = responses.filter(pl.col("variable").is_in(_OUTPUT_AND_PRICES + _RATES), shock="e_policy")
    if policy.height:
        caption = f"One standard deviation of the policy shock, which is {direction}: medians and 90% bands. "
        caption += "Rates are for one quarter."
        blocks.append(Figure(economy_charts.policy_responses(_in_words(policy)), caption, of_quotes=False))
    history = history.filter(pl.col("variable").is_in(_OUTPUT_AND_PRICES))
    if history.height:
        caption = "Each shock's part, at the posterior means. The total is the data, or the model's guess in a gap."
        blocks.append(Figure(economy_charts.shock_history(_in_words(leading(history))), caption, of_quotes=False))
    return blocks


def leading(history: pl.DataFrame) -> pl.DataFrame:
    """The shocks that count most, each variable weighing alike, with the others and the initial state as one."""
    size = pl.col("contribution").abs()
    shares = history.with_columns(share=size / size.sum().over("variable")).filter(pl.col("source") != "initial state")
    ranked = shares.group_by("source", maintain_order=True).agg(pl.sum("share")).sort("share", descending=True)
    names = {name: in_words(name.removeprefix("e_")) for name in ranked["source"].head(len(SERIES))}
    source = pl.col("source").replace_strict(names, default=economy_charts.OTHERS)
    return history.group_by("variable", "period", source, maintain_order=True).agg(pl.sum("contribution"))


def _in_words(rows: pl.DataFrame) -> pl.DataFrame:
    names = {name: _NAMES.get(name) or in_words(name) for name in rows["variable"]}
    return rows.with_columns(pl.col("variable").replace(names))
