"""The price index: this period's inflation, what drove it, and what underlies it."""

import polars as pl

from ...warehouse.periods import Calendar
from ...warehouse.queries.basket import WELL_OBSERVED
from ..blocks import Block, Figure, Folded, Heading, Paragraph, Table, bold, cautions, keyed, left_out, link, sentences
from ..charts import index_charts
from ..report_data import ReportData, Row
from ..wording import in_words, percent

_METHODS = {
    "jevons": "a chained Jevons index of comparable quotes",
    "dutot": "a chained Dutot index of comparable quotes",
    "carli": "a chained Carli index of comparable quotes",
    "official": "the index of the quotes by the ONS's method",
    "fisher": "a chained Fisher index of the quotes",
    "tornqvist": "a chained Törnqvist index of the quotes",
    "geks": "a GEKS index of the quotes",
    "ccdi": "a CCDI index of the quotes",
    "components": "the weighted index of the published components",
}
_MEASURES = (
    "The trimmed mean and the median leave out the items with the largest and smallest changes in each period, so they "
    "run low if prices rise in rare steps. Trimming annual rates avoids that. Items are sticky or "
    "flexible by how often their prices changed before. Reset prices are those that firms would set if all "
    "changed; they rest on the few that do, and are noisy."
)
_MARGINS = (
    "Usual is the mean over the periods of [evidence], with each season's own frequencies where there are three years "
    "of them. The parts add up to the change of the Jevons index, in points."
)
_PARTS = {"more_rises": "More rises", "fewer_cuts": "Fewer cuts", "larger_changes": "Larger changes"}
_MOST_DRIVERS, _MOST_LISTED = 2, 15


def answer(report: ReportData) -> dict[str, str]:
    """The first question of the first screen with its answer, if an index is stored."""
    if report["price_index"].is_empty():
        return {}
    last, start = report["price_index"].row(-1, named=True), link("prices", "#inflation")
    if last["change"] is None and last["annual_rate"] is None:
        return {
            "Inflation": f"The change in {_label(report, last)} is suppressed, or not known. See the " + start + "."
        }
    when = _when(report, last)
    if last["annual_rate"] is None:
        headline = f"{when}, " + start + " " + bold(_moved(last["change"], 2)) + "."
    else:
        within = "" if last["change"] is None else f", and {_moved(last['change'], 2)} in the {last['frequency']}"
        headline = f"{when}, " + start + " " + bold(f"{_moved(last['annual_rate'])} on the year") + f"{within}."
    official = last["official_annual_rate"]
    theirs = None if official is None else f"The official index {_moved(official)} on the year."
    seen = 1 if last["observed"] is None else last["observed"]
    part = f"That rests on {percent(seen, 0)} of the basket's weight; the rest is taken to move with it."
    drivers = _drivers(report) if seen > 0.5 else None  # or they would be mostly imputed
    return {
        "Inflation": sentences(headline, part if seen < WELL_OBSERVED else None, theirs, drivers, _core(report, last))
    }


def _label(report: ReportData, row: Row) -> str:
    calendar = Calendar(report["price_index"]["frequency"][0], report.calendar.numbered)
    return calendar.label(calendar.number(row["period"]))


def _when(report: ReportData, row: Row) -> str:
    start = {"day": "On", "week": "In the week of"}.get(row["frequency"], "In")
    return f"{'In period' if report.calendar.numbered else start} {_label(report, row)}"


def _moved(change: float, digits: int = 1) -> str:
    if round(100 * change, digits) == 0:
        return "did not move" if change == 0 else "hardly moved"
    return f"{'rose' if change > 0 else 'fell'} {percent(abs(change), digits)}"


def _latest_parts(report: ReportData) -> pl.DataFrame:
    """Of the index's last period, the largest first. Those that are suppressed make one part, which is safe to show."""
    last = report["price_index"].row(-1, named=True)
    rows = report["category_indices"].filter(period=last["period"]).drop_nulls("contribution")
    if rows.height and abs(rest := (last["annual_rate"] or 0) - rows["contribution"].sum()) > 1e-9:
        hidden = pl.DataFrame({"category": "suppressed categories", "contribution": rest})
        rows = pl.concat([rows, hidden], how="diagonal")
    return rows.sort(pl.col("contribution").abs(), descending=True, maintain_order=True)


def _drivers(report: ReportData) -> str | None:
    rows = _latest_parts(report)
    if rows.height < 2:
        return None
    named = [f"{name} ({_signed(part)})" for name, part in rows["category", "contribution"].head(_MOST_DRIVERS).rows()]
    return f"The largest contributions to that year, in points, were from {' and '.join(named)}."


def _signed(part: float | None, digits: int = 1) -> str:
    return percent(part, digits, "+").removesuffix("%")


def _core(report: ReportData, last: Row) -> str | None:
    rows = report["underlying_inflation"]
    rates = dict(rows.filter(period=last["period"]).drop_nulls("annual_rate")["measure", "annual_rate"].rows())
    found = []
    if (trimmed := rates.get("trimmed_annual_rates")) is not None and _differs(trimmed, last):
        found.append(f"{percent(trimmed)} by the trimmed mean of annual rates")
    if {"sticky", "flexible"} <= rates.keys():
        found.append(f"{percent(rates['sticky'])} in sticky prices")
    return f"Underlying inflation is {', and '.join(found)}." if found else None


def _differs(rate: float, last: Row) -> bool:
    """With one item, every measure is the index itself."""
    return last["annual_rate"] is None or abs(rate - last["annual_rate"]) > 1e-9


def section(report: ReportData) -> list[Block]:
    index = report["price_index"]
    if index.is_empty():
        reasons = report.why_missing("price_index") if "by_period" in report.tables else []
        return [Heading("Inflation", "inflation"), *left_out(reasons)] if reasons else []
    blocks: list[Block] = [Heading("Inflation", "inflation")]
    if index["change"].count() > 1 and not report.calendar.numbered:
        chart = index_charts.rates(index, report["underlying_inflation"], report["events"])
        blocks.append(Figure(chart, f"From {_METHODS[index['method'][0]]}."))
    blocks += [*_contributions(report), *_underlying(report), *_margins(report)]
    return [*blocks, *cautions(report.cautions.get("price_index"))] if blocks[1:] else []


def summary(report: ReportData) -> str:
    return f"It is {_METHODS[report['price_index']['method'][0]]}, with its parts, underlying measures and margins."


def _contributions(report: ReportData) -> list[Block]:
    rows = _latest_parts(report)
    if rows.height < 2:
        return []
    listed = [
        [name, percent(rate), _signed(part, 2)]
        for name, rate, part in rows["category", "annual_rate", "contribution"].rows()
    ]
    table = Table(["Category", "Annual rate", "Contribution, points"], listed)
    return [Folded("Contributions to the latest annual rate", [table], len(listed) <= _MOST_LISTED)]


def _underlying(report: ReportData) -> list[Block]:
    last = report["price_index"].row(-1, named=True)
    known = pl.coalesce("change", "annual_rate").is_not_null()
    found = keyed(report["underlying_inflation"].filter(known, period=last["period"]), "measure")
    rose = found.pop("diffusion", None)
    if not found:
        return []
    rows = [[in_words(name), percent(row["change"], 2), percent(row["annual_rate"])] for name, row in found.items()]
    spread = None if rose is None else f"{percent(rose['change'], 0)} of items rose."
    headings = [f"Underlying inflation, {_label(report, last)}", f"In the {last['frequency']}", "On the year"]
    return [Table(headings, rows), Paragraph(sentences(spread, _MEASURES), "quiet")]


def _margins(report: ReportData) -> list[Block]:
    rows = report["inflation_margins"]
    if rows["change"].count() < 3 or rows["change"][-1] is None:
        return []
    last = rows.row(-1, named=True)
    parts = "; ".join(f"{name.lower()}, {_signed(last[part], 2)}" for part, name in _PARTS.items())
    words = (
        f"In {_label(report, last)}, the change of {_signed(last['change'], 2)} points was the usual "
        f"{_signed(last['usual'] + last['seasonal'], 2)}, and: {parts}. Had prices changed only as often as usual, it "
        f"would have been {_signed(last['at_usual_frequency'], 2)}."
    )
    if not rows["seasonal"].abs().sum():
        words += " There are too few years to tell what is usual for the season."
    blocks: list[Block] = [Heading("Why it differs from usual", level=3), Paragraph(words)]
    if report.calendar.numbered:
        return blocks
    return [*blocks, Figure(index_charts.margins(rows, _PARTS, report["price_index"]["frequency"][0]), _MARGINS)]
