"""The one sentence that a folded section shows. Each is asked for only if its section has something to fold."""

import polars as pl

from .. import model_names
from ..blocks import bold, keyed, sentences
from ..report_data import ReportData
from ..wording import counted, growth, in_words, number, percent, points
from . import asymmetry, backtest, costs, events, facts, outlet_costs, responses, scenarios


def of_sources(report: ReportData) -> str:
    rows = report["inflation_sources"]
    year = rows.filter("projected")["period"].n_unique()
    past = rows.filter(~pl.col("projected")).filter(pl.col("period").rank("dense", descending=True) <= year)
    sums = past.group_by("source", maintain_order=True).agg(pl.sum("contribution"))
    named = sums.filter(~pl.col("source").str.starts_with("(") | (pl.col("source") == "(taxes)"))
    source, part = max(named.rows(), key=lambda row: abs(row[1]))
    return (
        f"In the last year of observed costs, inflation was {points(sum(sums['contribution']))} log points; the "
        f"largest part from a cost or a tax was {points(part)}, from {source.strip('()').replace('_', ' ')}."
    )


def of_facts(report: ReportData) -> str:
    whole = keyed(report["facts"].filter(dimension="all", weights="none"), "fact")
    duration, size = (whole.get(name, {}).get("estimate") for name in ("implied_duration", "size"))
    if size is None:
        return "No price in the sample changes."
    if duration is None:  # as when every price changes in every period
        return f"Unweighted, a change averages {points(size)} log points."
    lasts = f"{number(duration, 2)} {report.about['unit']}s"
    return f"Unweighted, a price lasts about {lasts}, and a change averages {points(size)} log points."


def of_hazards(report: ReportData) -> str:
    ages, unit = report["hazards"], report.about["unit"]
    last = ages.row(-1, named=True)
    lasting = f"{percent(last['survival'], 0)} of new prices are unchanged after {counted(last['age'], unit)}."
    return facts.median_age(ages, unit) or lasting


def of_own_costs(report: ReportData) -> str:
    fits = report["own_cost_passthrough"]
    return outlet_costs.headline(fits) if fits.height else "Only the chance of a change at each price gap is known."


def of_asymmetry(report: ReportData) -> str:
    if report["error_correction"].height:
        return f"{asymmetry.rockets_verdict(report['error_correction'])}."
    tests = report["asymmetry_tests"].filter(term="difference").to_dicts()
    rejected = [row for row in tests if asymmetry.significance(row).look]
    return f"Their effects differ, at the 5% level, in {len(rejected) or 'none'} of {counted(len(tests), 'test')}."


def of_fits(report: ReportData) -> str:
    moments = report.in_use("calibration_moments").drop_nulls("matches")
    missed = [in_words(name).lower() for name in moments.filter(~pl.col("matches"))["moment"]]
    start = f"The model in use, {model_names.name(report.fits['model'][0])},"
    matched = f"matches {moments.height - len(missed)} of {counted(moments.height, 'moment')}"
    return f"{start} {matched}" + (f", and misses the {missed[0]}." if len(missed) == 1 else ".")


def of_costs(report: ReportData) -> str:
    errors = costs.errors(costs.path(report))
    if errors is None:
        return "There is no observed inflation to set beside the model's."
    return (
        f"Run through observed costs, the model misses inflation by {points(errors.model, 2)} log points a "
        f"{errors.unit}, where a constant misses by {points(errors.constant, 2)}."
    )


def of_backtest(report: ReportData) -> str:
    found = backtest.contest(report["backtests"], "combination") or backtest.contest(report["backtests"])
    return found.sentence() if found else ""


def of_events(report: ReportData) -> str:
    paths, moves = report["event_paths"], report["one_way_periods"]
    if paths.is_empty():
        return f"Most prices moved one way in {counted(moves.height, 'period')}, the last being {moves['period'][-1]}."
    episode = paths.partition_by("event", "start")[-1]
    first = episode.filter(ahead=0).row(0, named=True)
    moved = growth(first["observed_price_level"])
    seen = f"At the last event, {events.title(episode)}, prices moved by {moved} at first"
    if first["model"] is None:
        return f"{seen}."
    return f"{seen}, where {model_names.the_model(first['model'])} predicted {growth(first['price_level'])}."


def of_responses(report: ReportData) -> str:
    month = report.in_use("passthrough").filter(month=1).sort(pl.col("shock").abs(), "shock")
    if month.height < 2:
        return responses.speed(report.in_use("passthrough")) or ""
    small, large = (
        f"{percent(row['passthrough'], 0)} of a shock of {growth(row['shock'])}" for row in month[[0, -1]].to_dicts()
    )
    over = " Over 100% is only timing." if max(month["passthrough"]) >= responses.OVER_ALL else ""
    return f"Within a month, prices take in {small} to retailers' costs, and {large}.{over}"


def of_trend(report: ReportData) -> str:
    rows = report["trend_responses"].drop_nulls("frequency")
    solved = [name for name in (*report.fits["model"], *rows["model"]) if name in rows["model"]]
    own = rows.filter(model=next((name for name in solved if name not in ("calvo", "calvo-fat")), solved[0]))
    low, high = own.sort("inflation")[[0, -1]].to_dicts()
    unit = report.fits["frequency"][0]
    calm, fast = (growth(row["inflation"], 0, sign="") for row in (low, high))
    return (
        f"In {model_names.the_model(low['model'])}, {percent(low['frequency'], 0)} of prices change in a "
        f"{unit} if inflation is {calm} a year, and {percent(high['frequency'], 0)} if it is {fast}."
    )


def of_scenarios(report: ReportData) -> str:
    row, others = scenarios.pipeline(report) or {}, report["scenarios"]["scenario"].n_unique() - 1
    more = f", and there {'is' if others == 1 else 'are'} {counted(others, 'other scenario')}" if others else ""
    return f"“{row['scenario']}” moves prices by " + bold(growth(row["effect"])) + f" within a year{more}."


def of_foreseen(report: ReportData) -> str:
    rows = report["foreseen_shocks"].to_dicts()
    peak = max(rows, key=lambda row: abs(row["prices"]))
    size, months = growth(peak["prices"]), number(peak["month"], 3)
    if peak is rows[-1]:
        return f"Prices have moved by {size} when the path ends, {months} months after the news."
    return f"Prices move by at most {size}, {months} months after the news."


def of_equilibrium(report: ReportData) -> str:
    rows = report["equilibrium_paths"]
    prices, output = (growth(max(rows[name], key=abs), 2) for name in ("prices", "output"))
    moves = f"the shock moves prices by at most {prices}, and output by at most {output}"
    return f"With policy responding, {moves}, in the {counted(rows.height, 'month')} shown."


def of_economies(report: ReportData) -> str:
    verdicts = report["posteriors"]["verdict"].to_list()
    if not verdicts:
        return "No estimate can be shown."
    learnt = f"The data, and not the priors, set {verdicts.count('data')} of {counted(len(verdicts), 'parameter')}."
    return sentences(bold("Stale.") if "settings" in report["economies"]["stale"] else None, learnt)


def of_methods(report: ReportData) -> str:
    warnings = counted(report["findings"].filter(severity="warning").height, "warning")
    files = counted(report["files"].filter(status="loaded").height, "file")
    return f"The report rests on {files}, and the checks on the data raised {warnings}."
