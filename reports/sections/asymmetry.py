"""Whether rises and falls, and large and small shocks, have the same effects."""

import polars as pl

from ..blocks import Block, Cell, Figure, Folded, Heading, Paragraph, Table, cautions, estimate, keyed, left_out
from ..charts import evidence_charts
from ..report_data import ReportData, Row
from ..wording import counted, in_words, number, p_value

_OF_COSTS = pl.col("impulse") == "costs"
_TESTS = {
    "difference": "p, signs",
    "size_difference": "p, sizes",
    "slope_test": "p, VAR slopes",
    "response_test": "p, VAR responses",
}
_READING = (
    "Each effect is a sum over lags, in points per point of the shock, so symmetry means that the two are equal. A "
    "small p-value rejects symmetry; those for signs and sizes are from a bootstrap through both stages. Among many "
    "tests, one in twenty falls under 0.05 by chance."
)
_COINCIDE = "Under symmetry the two lines coincide."
#: For each state: its heading, and whose growth it goes by.
_STATES = {"cycle": ("in booms and slumps", "output"), "inflation": ("at high and low inflation", "prices")}
_BY_STATE = pl.col("split").is_in(list(_STATES))


def section(report: ReportData) -> list[Block]:
    blocks: list[Block] = [Heading("Do rises and falls have the same effects?", "asymmetry")]
    tests = report["asymmetry_tests"]
    if tests.is_empty():
        return blocks + left_out(report.why_missing("asymmetry_tests", otherwise="Run stickyprices refresh."))
    blocks += [Paragraph(_READING), *cautions(report.cautions.get("asymmetry_tests"))]
    if tests.filter(_OF_COSTS).height:
        blocks += _costs(report)
    if tests.filter(~_OF_COSTS).height:
        blocks += _policy(report)
    blocks += map(_by_state, report["projections"].filter(_BY_STATE).partition_by("impulse", "split"))
    if not tests.filter(_OF_COSTS).height:  # or the part on costs has said so
        blocks += left_out(report.why_missing("projections"))
    return blocks + left_out(report.why_missing("asymmetry_tests"))


def _costs(report: ReportData) -> list[Block]:
    title = "Cost shocks, in the synthetic data" if report.about["synthetic"] else "Cost shocks"
    blocks: list[Block] = [Heading(title, level=3), _table(report["asymmetry_tests"].filter(_OF_COSTS))]
    for position, rows in enumerate(report["projections"].filter(_OF_COSTS, ~_BY_STATE).partition_by("split", "panel")):
        panel = rows["panel"][0]
        bands = "90% bands from Driscoll-Kraay errors" if panel else "90% bands"
        caption = f"Local projections on surprises in cost growth, with {bands}. {_COINCIDE}"
        figure = Figure(evidence_charts.projections(rows), caption)
        summary = f"Projections by {rows['split'][0]}{', in the panel of categories' if panel else ''}"
        blocks.append(Folded(summary, [figure]) if position else figure)
    return blocks + left_out(report.why_missing("projections")) + _error_correction(report["error_correction"])


def _by_state(rows: pl.DataFrame) -> Folded:
    first, tests = rows.row(0, named=True), rows.filter(term="mean_difference").to_dicts()
    (title, series), of_costs = _STATES[first["split"]], first["impulse"] == "costs"
    text = (
        f"The state is '{in_words(first['term']).lower()}' when {series} grew by more than the median, "
        f"{number(first['threshold'], 2)}%, in the year before the shock. The test is of its response less that in the "
        f"other state, averaged over horizons 0 to {tests[0]['horizon']}."
    )
    cells: list[list[Cell | str]] = [[in_words(row["outcome"]), estimate(row), significance(row)] for row in tests]
    figure = Figure(evidence_charts.projections(rows), "Local projections in each state, with 90% bands.", of_costs)
    summary = f"{'Cost shocks' if of_costs else in_words(first['impulse'])}, {title}"
    return Folded(summary, [Paragraph(text), Table(["Outcome", "Mean difference", "p"], cells), figure])


def _error_correction(table: pl.DataFrame) -> list[Block]:
    if table.is_empty():
        return []
    caption = (
        "The error-correction equation of Borenstein, Cameron and Gilbert (1997), in logs and net of known taxes, "
        f"with 90% bands. {_COINCIDE}"
    )
    figure = Figure(evidence_charts.error_correction(table), caption)
    return [Heading("Rockets and feathers", level=3), Paragraph(rockets(table)), figure]


def rockets(table: pl.DataFrame) -> str:
    """Whether rises in costs reach the price level sooner than falls."""
    last, test = max(table["horizon"].drop_nulls()), keyed(table, "term")["mean_difference"]
    paths, span = keyed(table.filter(horizon=last), "term"), counted(last, test["frequency"])
    verdict = rockets_verdict(table)
    return (
        f"{verdict}. After {span}, 1% on costs has added {number(paths['rise']['estimate'], 2)}% to prices, and 1% off "
        f"has taken away {number(paths['fall']['estimate'], 2)}%. The gap averages {number(test['estimate'], 2)} until "
        f"then, with a standard error of {number(test['std_error'], 2)} and a p-value of {p_value(test['p_value'])}."
    )


def rockets_verdict(table: pl.DataFrame) -> str:
    test = keyed(table, "term")["mean_difference"]
    if test["p_value"] < 0.05:
        return f"Rises in costs reach prices {'faster' if test['estimate'] > 0 else 'more slowly'} than falls"
    return "There is no clear sign that rises in costs reach prices faster than falls, or slower"


def _policy(report: ReportData) -> list[Block]:
    blocks: list[Block] = [Heading("Monetary shocks", level=3)]
    if source := report.evidence_settings["asymmetry"]["source"]:
        blocks.append(Paragraph(f"{source.rstrip('.')}.", "notice"))
    blocks.append(_table(report["asymmetry_tests"].filter(~_OF_COSTS)))
    if rule := keyed(report["shock_equations"].filter(impulse="taylor"), "term"):
        blocks.append(Paragraph(taylor_rule(rule), "quiet"))
    responses = report["asymmetry_responses"].filter(~_OF_COSTS).filter(pl.col("impulse") == pl.col("impulse").first())
    if responses.height:
        blocks.append(Figure(evidence_charts.responses(responses, "Points"), var_caption(responses), of_quotes=False))
    return blocks


def taylor_rule(terms: dict[str, Row]) -> str:
    smoothing, inflation, gap = (terms[n]["estimate"] for n in ("smoothing", "inflation_response", "gap_response"))
    return (
        f"The Taylor rule, by GMM, has smoothing {number(smoothing, 2)}, and responds by {number(inflation, 3)} to "
        f"expected inflation and {number(gap, 2)} to the output gap. The p-value of its J test is "
        f"{p_value(terms['j_test']['p_value'])}."
    )


def var_caption(responses: pl.DataFrame) -> str:
    drawn = responses.filter(deviations=2).row(0, named=True)
    moved = {"money": "money growth", "supplied": "the supplied shock"}.get(drawn["impulse"], "the interest rate")
    return (
        f"Censored VAR: a shock of two standard deviations, {number(drawn['shock'], 2)} points, to {moved}, with 90% "
        f"bootstrap bands. {_COINCIDE}"
    )


def significance(row: Row | None) -> Cell:
    """The bootstrap's p-value where there is one, marked if it is under 0.05."""
    p = row and (row["p_value"] if row.get("bootstrap_p_value") is None else row["bootstrap_p_value"])
    return Cell(p_value(p), look="miss" if p < 0.05 else None) if isinstance(p, float) else Cell("–")


def _table(tests: pl.DataFrame) -> Table:
    rows: list[list[Cell | str]] = []
    for impulse, outcomes in keyed(tests, "impulse", "outcome", "term").items():
        for position, (outcome, terms) in enumerate(outcomes.items()):
            effects = (estimate(terms.get(name)) for name in ("sum_positive", "sum_negative"))
            chances = (significance(terms.get(name)) for name in _TESTS)
            rows.append(["" if position else in_words(impulse), in_words(outcome), *effects, *chances])
    return Table(["Shock", "Outcome", "Effect of positive", "Effect of negative", *_TESTS.values()], rows, ["Outcome"])
