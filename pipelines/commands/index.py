"""The command `index`."""

import logging
from typing import Annotated, Literal, get_args

import polars as pl

from ...models.indices.aggregation import ancestors
from ...warehouse import WarehouseError
from ...warehouse.queries.selection import Period, Sample, Selection, check_choice
from ...warehouse.store.registry import quote_calendar
from ..analyses.index.indices import PriceIndex
from ..analyses.index.levels import By
from ..errors import SettingsError
from ..options import WHICH_PAIRS, Folder, spelt_out
from ..settings.indexing import MULTILATERAL, WITH_QUANTITIES, Indexing, Method, Splice
from ..workspace import Workspace

log = logging.getLogger("stickyprices")

Shown = Literal["contributions", "underlying", "margins"]
Source = Literal["quotes", "components"]


@spelt_out
def index(
    *,
    workspace: Folder = ".",
    method: Method | None = None,
    direct: bool = False,
    by: By | None = None,
    level: int | None = None,
    category: str | None = None,
    window: int | None = None,
    splice: Splice | None = None,
    show: Shown | None = None,
    trim: float | None = None,
    percentile: float | None = None,
    sticky_months: float | None = None,
    source: Source | None = None,
    sample: Annotated[Sample, WHICH_PAIRS] = "comparable",
    start: Period | None = None,
    end: Period | None = None,
) -> pl.DataFrame:
    """A price index, with its first period at 100; or its contributions, underlying inflation or margins.

    Options left out come from `[index]` in the settings.

    The methods are:

    - `jevons`: the geometric mean of price relatives.
    - `dutot`: the ratio of mean prices, which needs items in like units.
    - `carli`: the arithmetic mean of relatives. Chained, it drifts upwards.
    - `official`: the ONS's method, for its quote files. It is geometric within strata on January's base prices,
      arithmetic across them, and chained each January.
    - `fisher`, `tornqvist`: over the series sold in both periods. They need the role `quantity`.
    - `geks`, `ccdi`: the mean of those two over every route between two periods, within the window.

    Args:
        method: "jevons", the default, "dutot" or "carli"; "official", as the ONS computes it; or with quantities
            "fisher", "tornqvist", "geks" or "ccdi".
        direct: whether to compare each period with the first, and not to chain.
        by: "item" or "category" gives an index for each.
        level: of the hierarchy of categories, from 1 for the top; by default the lowest.
        category: the one category to take as the whole basket.
        window: of "geks" and "ccdi", in periods; by default two years and a period.
        splice: how those add a period to a full window, revising nothing: through the last period ("movement"), the
            first ("window"), the middle one ("half"), or all of them ("mean", the default). The two that end in
            "-published" link to the published levels.
        show: "contributions", "underlying" or "margins" gives that table instead.
        trim: the share of the basket that the trimmed mean leaves out on each side; by default 0.2.
        percentile: another to give beside the median, such as 55.
        sticky_months: how long an item's prices must last to be sticky; by default 4.3.
        source: "quotes", or published "components" with their weights; by default the quotes, if there are any.
        start: the first period, such as 2022 or "2022-01".
        end: the last period, which is included.

    Returns:
        For each `period`, the `index`, and as fractions its `change` on the period before and its `annual_rate`. Beside
        the whole are `official` and `official_annual_rate`, if `[costs]` names a price index. An `item` or `category`
        is `imputed` where it took its parent's change, and the whole then has the share that was `observed`. The
        official method adds the index `on_january`.
        Contributions add each part's `contribution` to the annual rate, and `period_contribution` to the change.
        Underlying inflation has a row for each `measure`; for diffusion, `change` is the share of items that rose.
        The margins have `usual`, `seasonal`, `more_rises`, `fewer_cuts` and `larger_changes`, which add up to `change`;
        the change `at_usual_frequency`; and `frequency`, `adjusted_frequency`, `freq_up`, `freq_down`, `size_up` and
        `size_down`.

        A year is 52 weeks or 365 days. The measures of underlying inflation are:

        - `trimmed_mean`: the weighted mean change of items, without `trim` of the basket on each side.
        - `trimmed_annual_rates`: the same of the items' annual rates, which the report's first screen gives.
        - `median`: the weighted median change.
        - `diffusion`: the unweighted share of items that rose.
        - `sticky`, `flexible`: the index of items whose regular prices had lasted over `sticky_months`, or under, by
          their frequency up to the period before. An item needs half a year of history.
        - `reset`: the growth of the prices that firms would set if all reset (Bils, Klenow and Malin 2012), within
          categories, from the sample of `[evidence]`.

    Raises:
        WarehouseError: if the warehouse lacks the quotes, quantities, base prices or weights that are needed.
        SettingsError: if an option is wrong, or two contradict each other.
    """
    for name, value, kind in (("by", by, By), ("show", show, Shown), ("source", source, Source)):
        check_choice(name, value, (None, *get_args(kind)))
    place = Workspace.at(workspace)
    usual = place.settings.index
    if method not in (None, *MULTILATERAL):
        usual = usual.model_copy(update={"window": None, "splice": None})
    given = {"window": window, "splice": splice, "trim": trim, "percentile": percentile, "sticky_months": sticky_months}
    options = usual.changed(method=method, **given)
    _check(options, direct, by, level, show)
    if level and level < len(ancestors(category)):
        raise SettingsError(f"Level {level} is above category '{category}'. Leave out one of the two.")
    if sample == "regular" and options.method in WITH_QUANTITIES:
        raise SettingsError(f"Method {options.method} counts all that was sold. Leave out --sample, or choose jevons.")
    with place.reading() as con:
        components = source == "components" or (source is None and quote_calendar(con) is None)
        if components and (method or direct):
            raise SettingsError(
                "Published components are added up by their weights. Leave out the method and --direct."
            )
        found = PriceIndex(con, place.settings, options, Selection(sample, start, end), components, direct, category)
        table = _table(found, show, "category" if level else by, level)
        for note in dict.fromkeys(found.notes):
            log.warning("%s", note)
        return table


def _check(options: Indexing, direct: bool, by: By | None, level: int | None, show: Shown | None) -> None:
    if direct and options.method in ("official", *MULTILATERAL):
        raise SettingsError(f"Method {options.method} has its own way of linking periods. Leave out --direct.")
    if level is not None and (level < 1 or by == "item"):
        raise SettingsError("level counts the categories' hierarchy from 1 at the top. Give 1 or more, by category.")
    if (by or level) and show in ("underlying", "margins"):
        raise SettingsError(f"--show {show} is of the whole basket. Leave out --by, or name one --category.")


def _table(found: PriceIndex, show: Shown | None, by: By | None, level: int | None) -> pl.DataFrame:
    """In the periods asked for, with each series at 100 in its first."""
    name: str | None = by
    if show == "contributions":
        table, name = found.contributions(by, level), by or found.parts
    elif show == "underlying":
        table, name = found.underlying().drop("outlets", "top_share"), "measure"
    else:
        table = found.margins().with_columns(key=pl.lit("")) if show else found.levels(by, level)
    table = table.filter(pl.col("number").is_between(*found.span.numbers(found.calendar)))
    if table.is_empty():
        raise WarehouseError("There is no index in these periods. Widen them.")
    if "index" in table:
        base = pl.col("index").drop_nulls().first().over("key")
        table = table.with_columns(pl.col("^(index|official)$") / base * 100)
    labels = {number: found.calendar.label(number) for number in table["number"].unique()}
    period = pl.col("number").replace_strict(labels, return_dtype=pl.String).alias("period")
    first = [column for column in ("index", "change", "annual_rate") if column in table]
    return table.select(
        *([pl.col("key").alias(name)] if name else []), period, *first, pl.exclude("key", "number", *first)
    )
