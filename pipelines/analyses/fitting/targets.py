"""The moments to fit: those of the quotes, of published counts, or typed ones."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property, partial

import polars as pl

from ....calibration import Target
from ....calibration.moments.target import AGES, CORE
from ....models.econometrics.item_types import MOST_TYPES, item_types
from ....warehouse import WarehouseError
from ....warehouse.periods import YEARS, Calendar
from ....warehouse.queries import macro, moment_sums, statistics
from ....warehouse.queries.basket import Categories
from ....warehouse.queries.chosen_pairs import choose, narrow
from ....warehouse.queries.grouping import Grouping, grouped
from ....warehouse.queries.selection import Selection, require_quotes
from ....warehouse.queries.unit_costs import cost_volatilities
from ....warehouse.store.registry import quote_calendar, survey_calendar
from ....warehouse.store.statements import Connection
from ...errors import SettingsError
from ...settings import Settings
from ...settings.analysis import Fitting

Sums = list[pl.DataFrame]  # by cluster and block, and by size of change
_TYPES_IN_A_CATEGORY = 2  # the categories tell most items apart already
_MANY_SALES = 0.1
_SALES = (
    "{:.0%} of the fitted price changes look like sales: a cut that is exactly undone within {} {}s. They make prices "
    'seem more flexible than they are. To take them out, set filter = "v"{} under [calibration].'
)
_NO_WEIGHTS = "None of these items has a CPI weight. Load their weights, or set weights to none."
NO_SIZES = (
    "A pricing model needs the sizes of changes, and the survey says only up, down or unchanged. Give its frequencies "
    "with sizes from elsewhere, as --moments or as `moments` under [calibration]."
)
_OUTLIERS = "{:,} price(s) that moved by a factor of over {:.3g} are left out as outliers."


class Targets:
    """`assumed` holds the settings' fixed parameters, and trend inflation where the moments cannot give it."""

    def __init__(self, con: Connection, settings: Settings, fitting: Fitting) -> None:
        self.con, self.settings, self.fitting = con, settings, fitting
        self.selection = fitting.selection(settings.events)
        self.typed = fitting.moments or (_last_typed(con) if quote_calendar(con) is None else None)
        self.source = "typed" if self.typed else statistics.default_source(con)
        self.calendar = (
            Calendar(statistics.published_frequency(con)) if self.source == "published" else Calendar("month")
        )
        if self.source == "quotes":
            self.calendar = require_quotes(con)
        self.weighted = self._choose_pairs() if self.source == "quotes" else False
        if self.source == "published" and fitting.weights == "cpi":
            raise SettingsError("Published counts have no items to weight. Leave out `weights`.")
        if fitting.cost_volatility and (self.source != "quotes" or "volatility" in fitting.assumed):
            raise SettingsError("cost_volatility needs quotes, and no other value set for volatility. Leave one out.")
        self.lacks_sizes = self.source == "published" and survey_calendar(con) is not None
        self.ages = AGES if fitting.hazard else 0
        self._logs: dict[str, pl.DataFrame] = {}
        self._block_name, self._cautions = "", tuple[str, ...]()
        self._volatilities: dict[Grouping, dict[str, float]] = {}
        self._sums: dict[Grouping, dict[str, Sums]] = {}
        self._outlets: dict[Grouping, dict[str, dict[str, float | None]]] = {}

    def __str__(self) -> str:
        if self.source != "quotes":
            return "typed moments" if self.source == "typed" else "published counts"
        pairs = f"{self.selection}, with CPI weights" if self.weighted else str(self.selection)
        return f"{pairs}, with the volatility of outlets' costs" if self.fitting.cost_volatility else pairs

    def _choose_pairs(self) -> bool:
        """Gather the pairs, and say whether they are weighted. A pair that spans a gap is not one period's change."""
        gather = partial(choose, self.con, self.selection, ages=self.fitting.hazard, bridged=False)
        if self.fitting.weights is None and statistics.has_item_weights(self.con):
            with suppress(WarehouseError):  # the weights are of other items
                gather(weighted=True)
                return True
        gather(weighted=self.fitting.weights == "cpi")
        return self.fitting.weights == "cpi"

    def first_day(self) -> date | None:
        """That of the first period with anything to fit; None for typed moments."""
        if self.source == "published":
            return min(self._published()["period"])
        return moment_sums.first_chosen_day(self.con) if self.source == "quotes" else None

    def stop_at(self, last: date) -> None:
        """Use nothing after `last`. A sales filter looks ahead, so with one the pairs stop that much earlier."""
        first, end = self.fitting.selection(self.settings.events).days()
        number = self.calendar.number(min(last, end))
        if self.source == "quotes":
            if self.selection.filter != "none":
                number = min(number, self.calendar.number(last) - self.selection.window)
            if self.calendar.start(number + 1) > last + timedelta(1):  # a week that runs past it
                number -= 1
        if self.calendar.start(number) < first:
            raise WarehouseError(
                f"The calibration starts after {last}, where the costs and prices end. Set an earlier `from`."
            )
        stopped = replace(self.selection, end=self.calendar.label(number))
        if self.source == "quotes" and stopped != self.selection:
            narrow(self.con, stopped)
            self._sums, self._volatilities, self._outlets = {}, {}, {}
        self.selection = stopped
        for cached in ("histogram", "categories"):
            vars(self).pop(cached, None)

    @cached_property
    def histogram(self) -> pl.DataFrame:
        return moment_sums.change_histogram(self.con, self.weighted)

    @cached_property
    def basket(self) -> Categories:
        return Categories(self.con, self.selection.sample)

    @cached_property
    def categories(self) -> dict[str, float]:
        """The weight of each that can be fitted."""
        weights = {} if self.source == "typed" else self.basket.weights(self.selection)
        fitted = moment_sums.chosen_categories(self.con) if self.source == "quotes" else weights.keys()
        return {name: weight for name, weight in weights.items() if name in fitted}

    def target(self, category: str | None = None) -> Target:
        return self.recipe(category)()

    def recipe(self, category: str | None = None) -> Callable[[], Target]:
        """What makes the target, bootstrap and all, with no need of the warehouse."""
        if category is not None and category not in self.categories and not self._is_weightless(category):
            raise SettingsError(
                f"No prices are in category '{category}'. `stickyprices stats --by category` lists them."
            )
        period = YEARS[self.calendar.frequency]
        if self.source == "typed":
            return partial(typed_target, self.typed or {}, self.fitting.histogram)
        if self.lacks_sizes:
            raise WarehouseError(NO_SIZES)
        if self.source == "published":
            rows = self._published().filter(pl.col("is_total") if category is None else pl.col("category") == category)
            values = rows.select(**statistics.MEASURES).fill_nan(None).row(0, named=True)
            known = {name: values[name] for name in CORE if values[name] is not None}
            return partial(replace, Target.typed(known, period), pairs=int(rows["pairs"].sum()))
        sums, sizes = self._cluster_sums(category)
        if sums.is_empty():
            raise WarehouseError(_NO_WEIGHTS)
        cluster = "outlet" if sums["by_outlet"][0] else "item"
        draws, seed = self.fitting.draws, self.settings.seed
        made = partial(Target.of_clusters, sums, sizes, period, cluster, draws, seed, self._block_name)
        return partial(_with_cautions, made, self._cautions) if category is None else made

    def sales_caution(self) -> str | None:
        """If many of the chosen changes are a cut that is soon undone, and no filter is in use."""
        if self.source != "quotes" or self.selection.filter != "none":
            return None
        window = max(self.selection.window, round(YEARS["month"] / YEARS[self.calendar.frequency]))
        if (share := moment_sums.v_shaped_share(self.con, window)) < _MANY_SALES:
            return None
        longer = f" and window = {window}" if window != self.selection.window else ""
        return _SALES.format(share, window, self.calendar.frequency, longer)

    def _is_weightless(self, category: str) -> bool:
        """Such a category is no sector of the economy, but can be fitted alone without weights."""
        return self.source == "quotes" and not self.weighted and category in moment_sums.chosen_categories(self.con)

    def outlets(self, category: str | None) -> dict[str, float | None]:
        """How many `outlets` are behind a fit, and the `top_share` of one in its pairs."""
        if self.source != "quotes":
            return {"outlets": None, "top_share": None}
        by: Grouping = "all" if category is None else "category"
        if by not in self._outlets:
            groups = grouped(self.con, by, weighted=self.weighted)
            self._outlets[by] = {groups.labels[row.pop("grp")]: row for row in groups.outlets("grp").to_dicts()}
        return self._outlets[by][category or ""]

    def assumed(self, category: str | None = None) -> dict[str, float]:
        assumed, index = dict(self.fitting.assumed), self.settings.costs.price_index
        if self.source == "published" and "inflation" not in assumed and "size_up" not in self.target(category).values:
            if index is None:
                raise WarehouseError(
                    "The published counts have no sizes, so they cannot give the trend of prices. Name a price_index "
                    "under [costs], or add --set inflation=X."
                )
            assumed["inflation"] = self._trend(index)
        if self.fitting.cost_volatility:
            assumed["volatility"] = self._volatility(category)
        return assumed

    def _volatility(self, category: str | None) -> float:
        by: Grouping = "all" if category is None else "category"
        if by not in self._volatilities:
            self._volatilities[by] = cost_volatilities(grouped(self.con, by, weighted=self.weighted), self.calendar)
        if (category or "") not in self._volatilities[by]:
            raise WarehouseError(
                "The costs give no volatility: too few are seen for long enough, or their changes do not last. Widen "
                "the sample, or leave cost_volatility out."
            )
        return self._volatilities[by][category or ""]

    def _trend(self, index: str) -> float:
        if index not in self._logs:  # a backtest asks at every origin
            self._logs[index] = macro.log_levels(self.con, [index], self.calendar.frequency)
        logs = self._logs[index]
        growth = macro.growth(logs["period"], logs[index], self.calendar.frequency)
        shared = growth.filter(logs["period"].is_in(self._published()["period"].implode())).drop_nulls()
        if shared.is_empty():
            raise WarehouseError(f"'{index}' and the published counts share no period. Add --set inflation=X.")
        return float(shared.to_numpy().mean()) / YEARS[self.calendar.frequency]

    @cached_property
    def _all_published(self) -> pl.DataFrame:
        return statistics.published_history(self.con)

    def _published(self) -> pl.DataFrame:
        spans = [Selection("all", period, period).days() for period in self.selection.excluded]
        rows = self._all_published.filter(
            pl.col("period").is_between(*self.selection.days()),
            *(~pl.col("period").is_between(*span) for span in spans),
        )
        if rows.is_empty():
            raise WarehouseError("There are no published counts in the periods chosen. Widen them.")
        return rows

    def _cluster_sums(self, category: str | None) -> Sums:
        by: Grouping = "all" if category is None else "category"
        if by not in self._sums:
            groups = grouped(self.con, by, weighted=self.weighted, blocks=self.fitting.blocks())
            self._block_name = groups.block_name
            fence, outliers = moment_sums.outlier_fence(groups)
            cells = moment_sums.item_cells(groups, fence, self.weighted)
            if cells.is_empty():
                raise WarehouseError(_NO_WEIGHTS)
            most = MOST_TYPES if category is None else _TYPES_IN_A_CATEGORY
            types = pl.concat(item_types(each, most) for each in cells.partition_by("grp"))
            types = types.hstack(cells["item_no", "period_number"])
            tables = moment_sums.cluster_sums(groups, types, fence, self.ages, self.weighted)
            self._cautions = (_OUTLIERS.format(outliers, math.exp(fence)),) if outliers else ()
            self._sums[by] = {label: [t.filter(grp=n) for t in tables] for n, label in enumerate(groups.labels)}
        return self._sums[by][category or ""]


def typed_target(moments: Mapping[str, float], histogram: Sequence[tuple[float, float]] | None) -> Target:
    """A `histogram` gives every moment but the frequency."""
    if histogram is None:
        return Target.typed(moments)
    if moments.keys() not in ({"frequency"}, {"freq_up", "freq_down"}):
        raise SettingsError(
            "A histogram needs the share of prices that change in a month, and gives all else. Make the moments just "
            "frequency=X."
        )
    return Target.of_histogram([row[0] for row in histogram], [row[1] for row in histogram], sum(moments.values()))


def _with_cautions(recipe: Callable[[], Target], cautions: tuple[str, ...]) -> Target:
    target = recipe()
    return replace(target, cautions=(*target.cautions, *cautions))


def _last_typed(con: Connection) -> dict[str, float]:
    """In a warehouse with neither quotes nor published counts, the moments last given to `calibrate`."""
    typed = """
        SELECT moment, data_value FROM calibration_moments
        WHERE run_id = (SELECT max(run_id) FROM calibration_fits WHERE target = 'typed moments')
            AND data_value IS NOT NULL AND NOT EXISTS (FROM store.published_rows) ORDER BY rowid
    """
    return dict(con.execute(typed).fetchall())
