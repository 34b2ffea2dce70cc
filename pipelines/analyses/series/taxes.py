"""The taxes of the settings, as changes in log costs and the share of prices that they cover."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import polars as pl

from ....models.arrays import Floats
from ....warehouse.periods import Calendar
from ....warehouse.queries.basket import Categories
from ....warehouse.queries.selection import Period, Selection
from ....warehouse.queries.tax_base import MeanPrice, mean_price
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...errors import SettingsError
from ...settings import Settings
from ...settings.taxes import Tax

_ASSUMED_COVER = 0.5  # of a tax that is given only as a change in log costs


@dataclass(frozen=True)
class TaxChange:
    """A log change of `size` in a share `covered` of prices, from the day `start`.

    Where prices are `averaged` over a period, one that starts within a period shows partly in the next. Unless
    the settings have the `share_given`, the tax covers all of its `categories`. `quoted` is the price of the
    quotes that an amount per unit was set against.
    """

    start: date
    size: float
    covered: float
    categories: tuple[str, ...] = ()
    averaged: bool = False
    share_given: bool = False
    name: str | None = None
    quoted: MeanPrice | None = None

    @property
    def effect(self) -> float:
        return self.size * self.covered


def tax_changes(con: Connection, settings: Settings, averaged: bool) -> Iterator[TaxChange]:
    """Those with a date."""
    for period, change in settings.costs.taxes.items():
        yield TaxChange(_first_day(period, settings), change / _ASSUMED_COVER, _ASSUMED_COVER, (), averaged)
    for name, tax in settings.taxes.items():
        if tax.period is not None:
            yield replace(tax_change(con, name, tax, _first_day(tax.period, settings)), averaged=averaged)


def tax_next_period(con: Connection, settings: Settings, name: str, start: date) -> TaxChange:
    """That tax of the settings, as if it came on the day `start`."""
    if name not in settings.taxes:
        raise SettingsError(f"There is no tax '{name}'. Describe it under [taxes.{name}] in stickyprices.toml.")
    return tax_change(con, name, settings.taxes[name], start)


def tax_change(con: Connection, name: str, tax: Tax, start: date) -> TaxChange:
    """What the settings leave open is read from the quotes before `start`."""
    eve, price, share = start - timedelta(1), tax.price, tax.share
    if tax.categories:
        shares = Categories(con, "all").weights_before(eve)
        if unknown := [category for category in tax.categories if category not in shares]:
            raise SettingsError(
                f"Tax '{name}' covers '{unknown[0]}', which is no category here. `stickyprices stats --by category` "
                "lists them; or give the tax a `share` of prices in place of categories."
            )
        share = share or sum(shares[category] for category in set(tax.categories))
    quoted = mean_price(con, tax.categories, eve) if tax.per_unit and price is None else None
    price = quoted.price if quoted else price
    if tax.per_unit and (price is None or price + tax.per_unit <= 0):
        raise SettingsError(f"Tax '{name}' has an amount per unit, and no price to set it against. Give `price`.")
    change = TaxChange(start, tax.log_change(price or 1), 1 if share is None else share, tuple(tax.categories))
    return replace(change, share_given=tax.share is not None, name=name, quoted=quoted)


def record_prices(con: Connection, run_id: int, changes: Iterable[TaxChange], scenario: str | None = None) -> None:
    """For the report, since the size of a tax per unit tells the price that it was set against."""
    rows = [{"tax": each.name, "scenario": scenario, **vars(each.quoted)} for each in changes if each.quoted]
    results.save(con, "tax_prices", run_id, pl.DataFrame(rows))


def by_period(changes: tuple[TaxChange, ...], calendar: Calendar, first: int, count: int) -> tuple[Floats, Floats]:
    """Their effect on log costs, and the share of prices covered, in `count` periods from that numbered `first`."""
    taxes, rising, falling = np.zeros((3, count + 1))
    for change in changes:
        if change.size and 0 <= (place := calendar.number(change.start) - first) < count:
            start, end = (calendar.start(first + place + step) for step in (0, 1))
            late = (change.start - start) / (end - start) if change.averaged else 0
            taxes[place : place + 2] += change.effect * np.array([1 - late, late])
            (rising if change.size > 0 else falling)[place] += change.covered
    return taxes[:count], np.minimum(np.where(taxes > 0, rising, falling), 1)[:count]


def tax_notes(changes: tuple[TaxChange, ...], calendar: Calendar, first: int) -> Iterator[str]:
    """What a history that starts in the period numbered `first` makes less of than a user might think."""
    numbers = [calendar.number(change.start) for change in changes]
    for number in sorted(set(numbers)):
        label = calendar.label(number)
        if number < first:
            yield f"The tax of {label} is left out, as costs start in {calendar.label(first)}. Check its period."
        elif len({change.size > 0 for change, own in zip(changes, numbers, strict=True) if own == number}) > 1:
            yield f"Taxes both rise and fall in {label}. Frequencies and sizes there follow only their net effect."


def _first_day(period: Period, settings: Settings) -> date:
    """An event stands for the earliest of its periods."""
    periods = settings.events.get(str(period), [period])
    if not periods:
        raise SettingsError(f"A tax starts at the event '{period}', which has no period. Give it one under [events].")
    return min(Selection("all", each, each).days()[0] for each in periods)
