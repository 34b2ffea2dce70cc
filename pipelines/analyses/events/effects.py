"""An event's effect on the items that it treats, against the others. No pricing model is needed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import polars as pl
from scipy import stats

from ....calibration.costs.taxes import USUAL_SHARE
from ....models.arrays import Floats
from ....models.econometrics.did import Comparison, Outcome
from ....warehouse import WarehouseError
from ....warehouse.periods import Calendar
from ....warehouse.queries import item_panel
from ....warehouse.queries.item_panel import ItemPanel
from ....warehouse.queries.selection import Period, period_numbers, require_quotes
from ....warehouse.store.statements import Connection
from ...settings import Settings
from ...settings.taxes import Tax
from ..series.taxes import tax_change
from .episodes import usual_span
from .groups import Assignment, assign

_FEW_ITEMS = 10
_NO_CONTROLS = (
    "There is no control group: the event covers every item at once, so its effect cannot be told from anything else "
    "that happened then. Load quotes of items that it did not cover; or leave out --treated, to compare with a model."
)
_ERRORS = "Errors are clustered by item. A shock that hits only the treated items at that time counts as the effect."


def estimate_effects(
    con: Connection,
    settings: Settings,
    event: tuple[str, Sequence[Period]],
    treated: Sequence[str],
    span: tuple[int | None, int | None],
    cost_terms: Mapping[str, float],
) -> tuple[pl.DataFrame, list[str]]:
    """The table and its notes. `event` is a name with its periods, and `span` the periods before and after it."""
    calendar, (name, periods) = require_quotes(con), event
    groups, tax = assign(item_panel.labels(con), treated, periods, calendar), _tax_of(name, settings)
    before, after = (usual_span(calendar) if each is None else each for each in span)
    window = range(groups.starts[0] - before + 1, groups.starts[-1] + after + 1)
    groups, notes = _without_taxed_controls(groups, _taxes_in(window, settings, calendar), tax)
    if not groups.items["start"].has_nulls() and len(groups.starts) == 1:
        raise WarehouseError(_NO_CONTROLS)
    horizons = [horizon for horizon in range(-before, after + 1) if horizon != -1]
    table = _table(con, settings, groups, horizons, calendar)
    notes += _cautions(table, groups, calendar)
    if tax:
        table, said = _with_passthrough(con, settings, table, tax, groups, cost_terms)
        notes += said
    labels = {"event": name, "treated": ", ".join(groups.names), "frequency": calendar.frequency}
    return table.with_columns(pl.lit(text).alias(column) for column, text in labels.items()), notes


def _tax_of(event: str, settings: Settings) -> tuple[str, Tax] | None:
    """The tax of that name, or else the only one whose period is given as that event."""
    if event in settings.taxes:
        return event, settings.taxes[event]
    found = [(name, tax) for name, tax in settings.taxes.items() if str(tax.period) == event]
    return found[0] if len(found) == 1 else None


def _taxes_in(window: range, settings: Settings, calendar: Calendar) -> dict[str, Tax]:
    dated = {name: tax for name, tax in settings.taxes.items() if tax.period is not None}
    return {name: tax for name, tax in dated.items() if min(period_numbers(calendar, [str(tax.period)])) in window}


def _without_taxed_controls(
    groups: Assignment, nearby: dict[str, Tax], own: tuple[str, Tax] | None
) -> tuple[Assignment, list[str]]:
    """Its `own` tax and those `nearby` in time spoil a control. Another tax on treated items can only be named."""
    notes, is_control = [], pl.col("start").is_null()
    for name, tax in (nearby | dict([own] if own else [])).items():
        taxed = groups.within(tax.categories)
        if groups.items.filter(taxed & is_control).height:
            groups = replace(groups, items=groups.items.filter(~(taxed & is_control)))
            notes.append(f"Untreated items that tax '{name}' covers are left out of the control group.")
        if (own is None or name != own[0]) and groups.items.filter(taxed).height:
            notes.append(f"Tax '{name}' also changes on treated items in {tax.period}, and counts in the effect.")
    return groups, notes


def _table(
    con: Connection, settings: Settings, groups: Assignment, horizons: list[int], calendar: Calendar
) -> pl.DataFrame:
    """As around any event, the price level has sales in it, and the frequencies are of the calibration's sample."""
    periods = range(groups.starts[0] + min(horizons[0], -1), groups.starts[-1] + horizons[-1] + 1)
    prices, moves = (ItemPanel(con, sample, periods) for sample in ("comparable", settings.calibration.sample))
    found = [*_effects(prices, groups, horizons, ["price_level"])]
    if not any((each["horizon"] >= 0).any() for each in found):
        raise WarehouseError(
            f"No treated item and control both have pairs of quotes in {calendar.label(groups.starts[0])}, so there "
            "is nothing to compare. Check the date against `stickyprices stats --by period`."
        )
    table = pl.concat([*found, *_effects(moves, groups, horizons, ["freq_up", "freq_down"])])
    reach = table["std_error"] * stats.t.ppf(0.95, _freedom(table))
    band = {"lower": table["estimate"] - reach, "upper": table["estimate"] + reach}
    table = table.with_columns(**band).fill_nan(None)
    return table.select("outcome", "horizon", "estimate", "std_error", *band, "^.*_items$", "outlets", "top_share")


def _freedom(table: pl.DataFrame) -> Floats:
    """The smaller side decides how well the error is known."""
    return np.maximum(np.minimum(table["treated_items"].to_numpy(), table["control_items"].to_numpy()) - 1.0, 1)


def _effects(panel: ItemPanel, groups: Assignment, horizons: list[int], names: list[str]) -> Iterator[pl.DataFrame]:
    """A table for each of those outcomes that can be estimated. An item counts by its share of prices beforehand."""
    means = panel.means().join(groups.items.with_row_index("unit"), "item_id", maintain_order="left")
    unit, place = means["unit"].to_numpy(), means["period_number"].to_numpy() - panel.periods[0]
    count, starts = groups.items.height, (groups.items["start"] - panel.periods[0]).cast(pl.Float64).fill_null(np.inf)
    early = pl.col("share").filter(pl.col("period_number") < groups.starts[0])
    shares = means.group_by("unit").agg(share=early.mean().fill_null(pl.first("share")))
    weights = np.bincount(shares["unit"].to_numpy(), shares["share"].to_numpy(), count)
    for name in names:
        is_level, values = name == "price_level", np.full((count, len(panel.periods)), np.nan)
        values[unit, place] = means["change" if is_level else name].to_numpy()
        outcome = Outcome.of_changes(values) if is_level else Outcome.of_levels(values)
        samples = {horizon: Comparison.at(outcome, starts.to_numpy(), horizon).informative() for horizon in horizons}
        if samples := {horizon: sample for horizon, sample in samples.items() if sample.unit.size}:
            rows = [(name, horizon, *sample.effect(weights), *sample.units) for horizon, sample in samples.items()]
            columns = ["outcome", "horizon", "estimate", "std_error", "treated_items", "control_items"]
            outlets = _outlets(panel, groups, samples, is_level)
            yield pl.DataFrame(rows, columns, orient="row").join(outlets, "horizon", maintain_order="left")


def _outlets(panel: ItemPanel, groups: Assignment, samples: dict[int, Comparison], is_level: bool) -> pl.DataFrame:
    """By `horizon`, those of its thinner side, in the periods that it adds to the nearer horizons."""
    cells, horizons, ids = [], list[int](), groups.items["item_id"].to_numpy()
    for horizon, sample in samples.items():
        for step in [horizon if horizon >= 0 else horizon + 1] if is_level else [horizon, -1]:
            keys = {"key": len(horizons) + sample.treated, "item_id": ids[sample.unit]}
            cells.append(pl.DataFrame(keys | {"period_number": panel.periods[0] + sample.period + step}))
            horizons += [horizon, horizon]
    counts = panel.outlets(pl.concat(cells))
    counts = counts.with_columns(horizon=pl.Series(horizons).gather(counts["key"]))
    return counts.group_by("horizon").agg(pl.min("outlets"), pl.max("top_share"))


def _cautions(table: pl.DataFrame, groups: Assignment, calendar: Calendar) -> Iterator[str]:
    yield f"Horizon 0 is {', '.join(map(calendar.label, groups.starts))}. {_ERRORS}"
    levels = table.filter(outcome="price_level")
    earlier, later = levels.filter(pl.col("horizon") < 0), levels.filter(pl.col("horizon") >= 0)
    treated, controls = later.select("treated_items", "control_items").row(0)
    if not groups.items["start"].has_nulls():
        yield "Every item is treated in the end, so the only controls are those that are treated later."
    if min(treated, controls) < _FEW_ITEMS:
        fate = "there are no standard errors" if min(treated, controls) < 2 else "the errors may be far too small"
        yield f"With {treated:,} treated item(s) and {controls:,} control(s), {fate}."
    if later["treated_items"][-1] < treated:
        yield "Later horizons have fewer treated items: an item drops out when its quotes or its controls run out."
    if earlier.is_empty():
        yield f"No earlier {calendar} are compared, so nothing shows whether the two groups moved together before."
    elif _drift_apart(earlier.drop_nulls("std_error")):
        yield (
            "Before the event, the treated items' prices already moved apart from the others'. It was foreseen, or "
            "those are poor controls: do not read the estimates as its effect alone."
        )


def _drift_apart(earlier: pl.DataFrame) -> bool:
    """At 5%, by Bonferroni's bound over the horizons."""
    limits = earlier["std_error"].to_numpy() * stats.t.ppf(1 - 0.025 / max(earlier.height, 1), _freedom(earlier))
    return bool((earlier["estimate"].abs().to_numpy() > limits + 1e-9).any())


def _with_passthrough(
    con: Connection,
    settings: Settings,
    table: pl.DataFrame,
    named: tuple[str, Tax],
    groups: Assignment,
    cost_terms: Mapping[str, float],
) -> tuple[pl.DataFrame, list[str]]:
    """Add the effect on the price level over the size of the tax, with the model's `tax_at_once` at horizon 0."""
    (name, tax), calendar = named, require_quotes(con)
    if tax.per_unit and tax.price is None and not tax.categories:
        return table, [f"Pass-through is left out. Tax '{name}' is an amount per unit: give its `price`."]
    size = tax_change(con, name, tax, calendar.start(groups.starts[0])).size
    if tax.per_unit and tax.price is None:  # an amount is more of a cheap price than of a dear one
        panel = ItemPanel(con, "comparable", range(groups.starts[0], groups.starts[-1] + 1))
        prices = panel.prices_before(groups.items.drop_nulls("start").select("item_id", period_number="start"))
        size = np.average([tax.log_change(price) for price in prices["price"]], weights=prices["share"].to_numpy())
    if not size:
        return table, [f"Pass-through is left out, as tax '{name}' changes nothing."]
    at_once, source = _tax_at_once(settings, cost_terms)
    ends = pl.col("lower") / size, pl.col("upper") / size
    rows = table.filter(outcome="price_level").with_columns(
        pl.col("estimate") / size,
        pl.col("std_error") / abs(size),
        outcome=pl.lit("passthrough"),
        lower=pl.min_horizontal(ends),
        upper=pl.max_horizontal(ends),
        tax_at_once=pl.when(pl.col("horizon") == 0).then(at_once),
    )
    notes = [
        f"Pass-through is the effect on the price level over the log change of tax '{name}'. The model's tax_at_once "
        f"is {source}. It counts only prices that are changed for the tax: the usual changes pass on more."
    ]
    if tax.categories and groups.items.drop_nulls("start").filter(~groups.within(tax.categories)).height:
        notes.append("Some treated items are outside the tax's categories, so its pass-through is understated.")
    if not tax.categories and tax.share in (None, 1):
        notes.append(f"Tax '{name}' has no `categories`. If it covers the controls too, this is not its pass-through.")
    return pl.concat([table, rows], how="diagonal"), notes


def _tax_at_once(settings: Settings, cost_terms: Mapping[str, float]) -> tuple[float, str]:
    if settings.costs.tax_at_once is not None:
        return settings.costs.tax_at_once, "set under [costs]"
    if "tax_at_once" in cost_terms:
        return cost_terms["tax_at_once"], "estimated from all prices, at every tax that the last calibration saw"
    return USUAL_SHARE, "assumed, since no stored calibration has estimated it"
