"""A tax change, by its rates or by its amount on a unit."""

import math
from typing import Annotated, Any, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from ...warehouse.queries.selection import Period
from .section import Section

Rate = Annotated[float | None, Field(ge=0, lt=3)]


class Tax(Section):
    """A change in a tax.

    Attributes:
        period: the period or day in which it starts, or the name of an event, whose earliest period is then used. With
            none, the tax is a scenario. A future tax is in the forecast and the baseline, spread over all sectors.
        before: the rate before, such as "5%".
        after: the rate after, such as "0%".
        per_unit: in place of rates, the change in money on each unit, such as a litre, with any tax that is charged on
            it.
        price: the price before, against which `per_unit` is set; by default, the mean of the covered quotes.
        categories: those that it covers; by default, all prices.
        share: the share of prices that it covers; by default, that of its categories in the year before.
    """

    period: Period | None = None
    before: Annotated[Rate, Field(alias="from")] = None
    after: Annotated[Rate, Field(alias="to")] = None
    per_unit: float | None = None
    price: PositiveFloat | None = None
    categories: list[str] = []
    share: Annotated[float | None, Field(gt=0, le=1)] = None

    @field_validator("before", "after", mode="before")
    @classmethod
    def _as_fraction(cls, rate: Any) -> Any:
        if isinstance(rate, str) and rate.strip().endswith("%"):
            return float(rate.strip()[:-1]) / 100
        if rate:  # 5 and 0.05 could each mean 5%
            raise ValueError('write a rate as a percentage, such as "20%"')
        return rate

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if (self.before is None) != (self.after is None) or (self.before is None and self.per_unit is None):
            raise ValueError('give both rates, such as from = "5%" and to = "0%", or an amount `per_unit`')
        return self

    def log_change(self, price: float) -> float:
        """Of a covered `price`, if all of the tax is passed on."""
        return math.log((1 + (self.after or 0)) / (1 + (self.before or 0))) + math.log1p((self.per_unit or 0) / price)
