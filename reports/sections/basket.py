"""What a report says of a break in the basket."""

from ...warehouse.queries.breaks import ONS_BREAK
from ..blocks import bold, sentences
from ..report_data import ReportData, Row
from ..wording import percent


def _last_break(report: ReportData) -> Row | None:
    return report["basket"].row(0, named=True) if "basket" in report.tables else None


def last_period(report: ReportData) -> str | None:
    """That of the whole basket, if there is a break."""
    found = _last_break(report)
    return found["last_period"] if found else None


def comparison(report: ReportData) -> str | None:
    found = _last_break(report)
    if found is None or found["before"] is None or found["since"] is None:
        return None
    return (
        f"The basket shrank after {found['last_period']}. Of the items on both sides, {percent(found['before'])} "
        f"changed in a {report.about['unit']} of the year before, and {percent(found['since'])} after, unweighted."
    )


def caveats(report: ReportData) -> list[str]:
    if (found := _last_break(report)) is None:
        return []
    items = "Many items" if found["share"] is None else f"Items with {percent(found['share'], 0)} of the pairs"
    return [
        sentences(
            bold(f"{items} end in {found['last_period']}."),
            ONS_BREAK if found["by_ons"] else None,
            "Charts and fits take each period's own basket, so a shift there need not be one in how prices are set.",
        )
    ]
