"""The section `[index]`: which price index a refresh stores, and how underlying inflation is measured."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from .section import Section

Method = Literal["jevons", "dutot", "carli", "official", "fisher", "tornqvist", "geks", "ccdi"]
Splice = Literal["mean", "movement", "window", "half", "window-published", "half-published"]
MULTILATERAL = ("geks", "ccdi")
WITH_QUANTITIES = ("fisher", "tornqvist", *MULTILATERAL)


class Indexing(Section):
    """All are unset by default, so that what an earlier release stored is not stale for lacking them.

    Attributes:
        method: the formula, as in the command `index`; by default "jevons".
        window: that of "geks" and "ccdi", in periods; by default two years and a period.
        splice: how those add a period to a full window; by default "mean".
        trim: the share of the basket that the trimmed mean leaves out on each side; by default 0.2.
        percentile: another percentile to store beside the median, such as 55.
        sticky_months: how long an item's prices must last to be sticky; by default 4.3, as in Bryan and Meyer (2010).
    """

    method: Method | None = None
    window: Annotated[int | None, Field(ge=2)] = None
    splice: Splice | None = None
    trim: Annotated[float | None, Field(ge=0, lt=0.5)] = None
    percentile: Annotated[float | None, Field(ge=1, le=99)] = None
    sticky_months: PositiveFloat | None = None

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        if self.method not in MULTILATERAL and (self.window or self.splice):
            raise ValueError("a window and a splice are for the methods geks and ccdi; choose one, or leave them out")
        return self

    @property
    def trimmed(self) -> float:
        return 0.2 if self.trim is None else self.trim

    @property
    def sticky(self) -> float:
        """The line that Bryan and Meyer (2010) draw, unless one is set."""
        return self.sticky_months or 4.3
