"""When a shock comes and goes."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Floats
from ..errors import ModelError

_LONGEST = 600  # months


@dataclass(frozen=True)
class Timing:
    """The course of a shock, all of which is known from month 0. By default it comes at once, and stays.

    Attributes:
        announced: months until it starts.
        phase_in: months over which it builds up, in equal parts.
        fade: its half-life in months, once it is whole.
        lasting: months from its start until it is undone at a stroke.

    Raises:
        ModelError: if one is negative or over 600, or `fade` or `lasting` is 0.
    """

    announced: float = 0.0
    phase_in: float = 0.0
    fade: float | None = None
    lasting: float | None = None

    def __post_init__(self) -> None:
        for name, months in vars(self).items():
            may_be_zero = name in ("announced", "phase_in")
            if months is not None and not (0 < months <= _LONGEST or (months == 0 and may_be_zero)):
                least = "0" if may_be_zero else "above 0"
                raise ModelError(f"{name} is {months:g}. Give a number of months, from {least} to {_LONGEST}.")

    def levels(self, count: int, months: float) -> Floats:
        """The share of the shock that is in force at `count` dates, `months` apart, from month 0."""
        dates = np.arange(count) - math.ceil(self.announced / months - 1e-6)
        parts = max(self.phase_in / months, 1)
        levels = np.clip((dates + 1) / parts, 0, 1)
        if self.fade is not None:
            levels *= 0.5 ** (np.maximum(dates + 1 - parts, 0) * months / self.fade)
        if self.lasting is not None:
            levels[dates >= self.lasting / months - 1e-6] = 0
        return levels

    def in_periods(self, months: int) -> Self:
        """What `levels` follows at dates so many `months` apart: it starts and ends at the next of them."""

        def whole(span: float) -> float:
            return months * math.ceil(span / months - 1e-6)

        return replace(self, announced=whole(self.announced), lasting=self.lasting and whole(self.lasting))

    def __str__(self) -> str:
        parts = [
            f"announced {_months(self.announced)} ahead" if self.announced else None,
            f"phased in over {_months(self.phase_in)}" if self.phase_in else None,
            f"fading by half every {_months(self.fade)}" if self.fade else None,
            f"lasting {_months(self.lasting)}" if self.lasting else None,
        ]
        return ", ".join(filter(None, parts)) or "at once and for good"


def _months(count: float) -> str:
    return "1 month" if count == 1 else f"{count:g} months"
