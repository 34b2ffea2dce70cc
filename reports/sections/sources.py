"""Methods, confidentiality, the checks on the data, and provenance."""

import json

import polars as pl
from markupsafe import Markup

from ..blocks import Block, Bullets, Folded, Heading, Paragraph, Table, Verbatim, bold, code, sentences
from ..report_data import ReportData, Row
from ..suppression.cells import Rule
from ..wording import counted, in_words

_MOST_WARNINGS = 12
_METHODS: list[Block] = [
    Paragraph(
        Markup(
            "<b>Models.</b> A firm's log price drifts from its best level with trend inflation π and its own shocks of "
            "volatility σ. It loses the square of that gap g, and weighs that loss against the cost of a reset."
        )
    ),
    Paragraph("dg = −π dt − σ dW", "formula"),
    Paragraph(
        Markup(
            "With a <i>fixed menu cost</i> (<code>ss</code>), that cost is always the same (Alvarez and Neumeyer "
            "2019). <i>Calvo</i> firms (<code>calvo</code>) get free chances at random, and no others. <i>Calvo plus "
            "menu cost</i> (<code>calvo-plus</code>) has both, and a <i>random menu cost</i> "
            "(<code>random-menu-cost</code>) is drawn afresh each time. <i>Fat tails</i> (the suffix "
            "<code>-fat</code>) add rare large shocks. The <i>generalised hazard</i> (<code>generalised-hazard</code>) "
            "takes the chance of a reset at each gap from the data, for up to four types of item. The names in "
            "brackets are for <code>--model</code>. Each is fitted by simulated moments, with errors from a clustered "
            "bootstrap. A model fits if each frequency and size is within 5%. If some are only within two standard "
            "errors, it cannot be rejected."
        )
    ),
    Paragraph(
        Markup(
            "<b>Costs.</b> A share B of costs is measured by the cost series, which grow by c. A share f follows last "
            "period's prices, and the rest a drifting trend. Both arrive through suppliers, of whom a share θ keep "
            "their prices in a period. Faster and slower sectors respond, and the trend and the seasons are filtered "
            "from inflation. The forecast combines this model with a Bayesian distributed lag."
        )
    ),
    Paragraph("u(t) = θ u(t − 1) + (1 − θ) [B c(t) + f inflation(t − 1)]", "formula"),
    Paragraph(
        "What is still to come is the path of prices with no new shock, less the path had past costs grown at "
        "today's trend. That is the forecast's: halfway between a series' own recent growth and that of prices."
    ),
]


def section(report: ReportData, rule: Rule, fitted: Row | None, kept: Row | None) -> list[Block]:
    """`fitted` is the run that fitted the models, and `kept` the one that kept this report."""
    hidden = confidentiality(report["suppressed"]["cells"].to_list(), rule, report.about["seller"])
    blocks: list[Block] = [
        Heading("Methods and provenance", "methods"),
        Paragraph(sentences(bold("Measurement."), measurement(report.settings.get("measurement", {})))),
        *_METHODS,
        Paragraph(sentences(bold("Confidentiality."), hidden), anchor="suppression"),
        Heading("Checks on the data", "quality", level=3),
        *checks(report["findings"]),
    ]
    if aside := [[reason, f"{rows:,}"] for reason, rows in report["set_aside"].rows()]:
        blocks.append(Table(["Rows set aside, by reason", "Rows"], aside))
    blocks.append(Heading("Provenance", level=3))
    if fitted:
        settings = Verbatim(json.dumps(report.settings, indent=2, ensure_ascii=False))
        blocks += [Paragraph(provenance(fitted, kept, report.about)), Folded("Settings", [settings], look="screen")]
    return [*blocks, _files(report["files"])]


def measurement(rules: Row) -> str:
    gaps = rules.get("bridge_gaps")
    apart = f"with up to {counted(gaps, 'missing period')} between them" if gaps else "in consecutive periods"
    trimmed = rules.get("trim_outliers")
    return sentences(
        f"A series is one item at one outlet. A pair is two of its quotes {apart}, and its change is their log "
        "difference. Frequency is changes over pairs; size is the mean absolute change.",
        f"Pairs that move by a factor over {rules['outlier_ratio']:g} are left out." if trimmed else None,
    )


def confidentiality(cells: list[int], rule: Rule, seller: str) -> str:
    """`cells` counts those suppressed in each table."""
    if not rule.on:
        return "Suppression is off, so this report may disclose the prices of one outlet."
    if not cells:
        return f"No cell has {rule.words(seller)}, so none is suppressed."
    return sentences(
        f"Cells with {rule.words(seller)}, are left out of this report and its exports, with others that would give "
        f"them away: {sum(cells):,} in all. Totals include them. The settings are under " + code("[report]") + "."
    )


def checks(findings: pl.DataFrame) -> list[Block]:
    """The warnings come first in `findings`."""
    texts = [sentences(bold(f"{in_words(kind)}."), message) for kind, message in findings["kind", "message"].rows()]
    first = min(findings.filter(severity="warning").height, _MOST_WARNINGS)
    clean = Paragraph("The checks on coverage, units and files raised no warning.")
    blocks: list[Block] = [Bullets(texts[:first]) if first else clean]
    if rest := texts[first:]:
        blocks.append(Folded(counted(len(rest), "more finding" if first else "note"), [Bullets(rest)], look="screen"))
    return blocks


def provenance(fitted: Row, kept: Row | None, about: Row) -> str:
    evidence = about["evidence_run"]
    return sentences(
        f"The models were fitted in run {fitted['run_id']} (" + code(fitted["command"]) + "),",
        f"started {fitted['started_at']:%Y-%m-%d %H:%M} UTC, with stickyprices {fitted['package_version']} and seed "
        f"{fitted['seed']}.",
        None if evidence in (None, fitted["run_id"]) else f"The evidence and the backtest are of run {evidence}.",
        code(f"stickyprices report --run {kept['run_id']}") + " draws this report again." if kept else None,
    )


def _files(files: pl.DataFrame) -> Folded:
    rows = [
        [name, status, kind or "", f"{read:,}" if read else "", code(sha256[:12])]
        for name, status, kind, read, sha256 in files.rows()
    ]
    table = Table(["File", "Status", "Holds", "Rows", "SHA-256"], rows, ["Status", "Holds"])
    return Folded(counted(len(rows), "file").capitalize(), [table], len(rows) <= 8)
