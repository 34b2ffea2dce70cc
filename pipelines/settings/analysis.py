"""The sections that say what is estimated, and on which data."""

import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from ...warehouse.periods import Frequency
from ...warehouse.queries.selection import Filter, Period, Sample, Selection
from ...warehouse.queries.statistics import Weights
from ...warehouse.queries.time_blocks import Blocks
from ..errors import SettingsError
from .section import Section

if TYPE_CHECKING:  # loading SciPy would slow every command
    from ...calibration.costs.priors import CostOptions

#: A log change, or a percentage such as "20%".
Size = float | str
#: The states of the economy by which projections can part a shock.
State = Literal["cycle", "inflation"]
#: In place of a model's name: whichever of those compared fits best.
BEST = "best"
GENERALISED = "generalised-hazard"


def log_change(size: Size) -> float:
    try:
        percent = isinstance(size, str) and size.strip().endswith("%")
        change = math.log1p(float(str(size).strip()[:-1]) / 100) if percent else float(size)
    except ValueError:
        change = math.nan
    if not abs(change) < 3:
        raise SettingsError(
            f"Cannot take '{size}' as a shock. Give a percentage such as 20%, or a log change such as 0.2."
        )
    return change


class Costs(Section):
    """The cost series, and how they are linked to inflation.

    Attributes:
        weights: macro series and their weights in the cost index, as in `{ wages = 0.6, oil = 0.4 }`. They must add to
            1. The fit takes them as a first guess.
        invert: series that fall when costs rise, such as dollars per pound.
        price_index: the series of observed prices; by default, the chained Jevons index of the quotes.
        frequency: the period of the cost side, scenarios and forecasts; by default a month, or longer if the data are.
            Finer series and quotes are averaged over each period, and a price has risen if it ends the period higher
            than the one before. A series of business days keeps its value over weekends and holidays.
        estimate: whether to estimate the cost side. If false, the weights pass through in full.
        upstream: whether the series reach retailers through suppliers with sticky prices; or a list of those that do.
        feedback: whether the costs that no series measures may follow past prices; by default, yes.
        seasonal: whether inflation has seasonal effects; by default, the data decide. They are for days of the week
            with daily data, and for runs of four weeks with weekly data.
        taxes: known changes in log costs, by period or event, as in `{ "2011-01" = 0.0105 }`. Each is assumed to cover
            half of prices.
        tax_at_once: the share of covered prices that pass a tax on at once. By default it is estimated, and is a half
            until the data include a tax change.
        measured_share: the share of all costs that the series measure, if you know it; 1 says that they cover all, as
            wages and import prices together may. By default it is estimated.
        complementarity: the weight on rivals' prices, from 0 to 0.9. By default it is estimated from outlets' own
            costs, and without those it is 0.
    """

    weights: dict[str, PositiveFloat] = {}
    invert: list[str] = []
    price_index: str | None = None
    frequency: Literal["day", "week", "month", "quarter"] | None = None
    estimate: bool = True
    upstream: bool | list[str] = True
    feedback: bool | None = None
    seasonal: bool | None = None
    taxes: dict[str, Annotated[float, Field(gt=-0.5, lt=0.5)]] = {}
    tax_at_once: Annotated[float | None, Field(ge=0, le=1)] = None
    measured_share: Annotated[float | None, Field(gt=0, le=1)] = None
    complementarity: Annotated[float | None, Field(ge=0, le=0.9)] = None

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.weights and not math.isclose(sum(self.weights.values()), 1, abs_tol=1e-6):
            raise ValueError(f"the weights add to {sum(self.weights.values()):g}; make them add to 1")
        if self.measured_share not in (None, 1) and not self.estimate:
            raise ValueError("with estimate = false the series are all of costs; leave out measured_share")
        for setting, names in (("invert", self.invert), ("upstream", self.upstream)):
            if strays := [name for name in (names if isinstance(names, list) else []) if name not in self.weights]:
                raise ValueError(f"{setting} names '{strays[0]}', which has no weight; give it one, or take it out")
        return self

    def options(self) -> "CostOptions":
        from ...calibration.costs.priors import CostOptions

        feedback = self.feedback is not False
        held = self.tax_at_once, self.measured_share, self.complementarity or 0.0
        return CostOptions(self.estimate, self.upstream, self.seasonal, feedback, *held)

    def jumps(self, shocks: Mapping[str, Size]) -> dict[str, float]:
        """What shocks to the series, in their published units, do to the logs of costs."""
        return {name: log_change(size) * (-1 if name in self.invert else 1) for name, size in shocks.items()}

    def series(self) -> list[str]:
        """The macro series named, or none if there is no cost index."""
        return [*self.weights, *filter(None, [self.price_index])] if self.weights else []


class Span(Section):
    """The periods to use.

    Attributes:
        start: the first period to use, such as "2015-01".
        end: the last period to use.
        exclude: periods, or names under `[events]`, to leave out.
    """

    start: Annotated[Period | None, Field(alias="from")] = None
    end: Annotated[Period | None, Field(alias="to")] = None
    exclude: list[Period] = []

    def excluded(self, events: Mapping[str, list[Period]]) -> tuple[Period, ...]:
        """`exclude`, with each event's name replaced by its periods."""
        for entry in self.exclude:
            if isinstance(entry, str) and entry not in events and not re.search(r"^\d|\d{4}$", entry):
                raise SettingsError(f"'{entry}' is neither a period nor an event. Name it under [events].")
        return tuple(period for entry in self.exclude for period in events.get(str(entry), [entry]))


class Pairs(Span):
    """The pairs of quotes to use, and how their errors are clustered.

    Attributes:
        sample: which pairs count.
        filter: how to take out sales that have no flags. With "v", a price that falls and is back at its old level
            within `window` periods has not moved. With "reference", each price becomes the commonest within `window`
            periods on either side. Both use later prices, so the last periods' figures can change when new data arrive.
        window: the reach of the sales filter, in periods.
        cluster_time: whether errors are also clustered by time; by default, wherever there are enough periods. It
            changes no estimate.
        block_periods: the periods in a block of time. By default a block lasts the cube root of the sample's months,
            rounded down, and less if that would leave under twelve blocks: 3 months in three years of data. Set it
            longer if you expect shocks to outlast a block.
    """

    sample: Sample = "regular"
    filter: Filter = "none"
    window: Annotated[int, Field(ge=1, le=60)] = 3
    cluster_time: bool | None = None
    block_periods: PositiveInt | None = None

    def blocks(self) -> Blocks | None:
        return None if self.cluster_time is False else Blocks(self.block_periods)

    def whole_sample(self) -> Selection:
        return Selection(self.sample, filter=self.filter, window=self.window)

    def selection(self, events: Mapping[str, list[Period]]) -> Selection:
        return Selection(self.sample, self.start, self.end, self.filter, self.window, self.excluded(events))


class Evidence(Pairs):
    """How facts and hazards are computed.

    Attributes:
        small: a log change under this size counts as small.
        gap_width: the width of a bin of price gaps.
        terms: the regressors of the hazard regressions, as in the command `hazard`; by default log age, inflation,
            costs and own cost, where the data have them.
        horizons: those of the pass-through of outlets' own costs, in periods. By default they are 1, 7, 30 and 91 days;
            1, 4, 13 and 26 weeks; 1, 3, 6 and 12 months; or else 1, 2 and 4.
        producer_prices: the series of producer prices, for the term "huang-willis".
        money: the series of money, for that term. It also drives the model "chain".
        demand: the series of demand, for that term.
    """

    small: PositiveFloat = 0.025
    gap_width: PositiveFloat = 0.02
    terms: list[str] | None = None
    horizons: Annotated[list[Annotated[int, Field(ge=1, le=10_000)]], Field(min_length=1)] | None = None
    producer_prices: str | None = None
    money: str | None = None
    demand: str | None = None


class Impulses(Span):
    """The macro series of the asymmetry tests, and how those are run.

    Attributes:
        rate: the series of the policy rate, in percent a year.
        prices: the series of the price level.
        output: the series of the level of output.
        money: the series of the stock of money.
        shock: a series of your own shocks.
        instruments: more series whose growth enters the Taylor rule's instruments and the money equation, such as the
            fiscal and labour-market predictors of Cover (1992).
        frequency: that at which the series are tested; by default the finest that all have.
        lags: the last lag of the shock in the second stage, and the number of lags of costs in the error-correction
            test.
        first_lag: the earliest lag of the shock that may affect the outcome: by default 1 for measures of the interest
            rate, and otherwise 0.
        var_lags: the lags of the censored VAR.
        horizon: the periods for which responses are followed.
        draws: bootstrap draws. The VAR takes at most 199.
        seasonal: whether to add seasonal dummies. Tests of cost shocks have them anyway, given eight years of data.
        detrend: whether to take a local level out of the outcomes, as Igityan (2021) does.
        states: the projections by state that a refresh stores, for cost shocks and for the first monetary impulse.
        source: a line about the data, for the report.
    """

    rate: str | None = None
    prices: str | None = None
    output: str | None = None
    money: str | None = None
    shock: str | None = None
    instruments: list[str] = []
    frequency: Frequency | None = None
    lags: Annotated[int, Field(ge=0, le=60)] = 4
    first_lag: Annotated[int, Field(ge=0, le=60)] | None = None
    var_lags: Annotated[int, Field(ge=1, le=24)] = 2
    horizon: Annotated[int, Field(ge=1, le=60)] = 12
    draws: Annotated[int, Field(ge=19, le=100_000)] = 499
    seasonal: bool = False
    detrend: bool = False
    states: list[State] | None = None
    source: str | None = None


class Fitting(Pairs):
    """Which pricing models are fitted, and to which data.

    Attributes:
        model: the pricing model in use: that of the scenarios, the forecast and the report. "best" takes the best fit
            of those compared.
        compare: more models that a refresh fits. They are ranked after a penalty for parameters.
        moments: monthly moments to fit in place of those of the quotes, such as `freq_up` and `size_up`.
        histogram: pairs of a bin's centre, as a log change, and its share of changes. `moments` is then just the
            `frequency`.
        weights: whether moments are weighted as the CPI is. By default a refresh and the backtest use CPI weights where
            they are loaded, and `calibrate` uses none.
        hazard: whether to fit the hazards at ages 1 to 6 too.
        draws: bootstrap draws.
        by_category: whether to fit `model` to each category too.
        cost_volatility: whether to hold `volatility` at that of outlets' own costs; by default, no.
        assumed: parameters to hold at given values, as in `{ elasticity = 7 }`.
    """

    model: str = "ss"
    compare: list[str] = ["ss", "calvo", "calvo-plus", "random-menu-cost", "random-menu-cost-fat", GENERALISED]
    moments: dict[str, float] | None = None
    histogram: list[tuple[float, float]] | None = None
    weights: Weights | None = None
    hazard: bool = False
    draws: Annotated[int, Field(ge=20, le=10_000)] = 200
    by_category: bool = False
    cost_volatility: bool | None = None
    assumed: Annotated[dict[str, float], Field(alias="set")] = {}

    @property
    def models(self) -> list[str]:
        """Those to fit. With none to compare, the best is chosen from the usual ones."""
        if self.model == BEST:
            return list(dict.fromkeys(self.compare or Fitting().compare))
        return list(dict.fromkeys([self.model, *self.compare]))

    def named(self, model: str | None = None, fat_tails: bool = False) -> str:
        """The model that a command's options name."""
        name = model or self.model
        if fat_tails and name == BEST:
            raise SettingsError("--fat-tails needs a model by name, and not the best. Add --model NAME.")
        return f"{name.removesuffix('-fat')}-fat" if fat_tails and name != GENERALISED else name


class Backtesting(Section):
    """The backtest.

    Attributes:
        models: the pricing models to test. With an empty list, a refresh forecasts but runs no backtest.
        training: periods of data before the first forecast, at least 24; by default 36, or a year of days or weeks.
    """

    models: list[str] = ["ss", "calvo-plus", "random-menu-cost"]
    training: Annotated[int | None, Field(ge=24)] = None


class Shocks(Section):
    """The responses that a refresh computes.

    Attributes:
        shocks: the changes in log costs that the report shows.
        months: months to follow.
    """

    shocks: Annotated[list[float], Field(min_length=1)] = [0.01, 0.1, -0.1]
    months: Annotated[int, Field(ge=1, le=600)] = 24
