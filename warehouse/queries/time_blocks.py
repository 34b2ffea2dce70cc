"""Blocks of consecutive periods, within which shocks that many outlets share may last."""

import math
from dataclasses import dataclass

from ..periods import Frequency

_IN_A_MONTH = {"day": 30, "week": 4}
_BLOCKS_WANTED = 12


@dataclass(frozen=True)
class Blocks:
    """A wish for errors that are clustered by time. Without `periods`, the sample decides how long a block is."""

    periods: int | None = None

    def length(self, sample: int, frequency: Frequency) -> int:
        """The cube root of a `sample`'s months, in months; or less, if that would leave under a dozen blocks."""
        month = _IN_A_MONTH.get(frequency, 1)
        usual = month * max(int(math.cbrt(sample / month) + 1e-9), 1)
        return self.periods or max(min(usual, sample // _BLOCKS_WANTED), 1)


def numbered(periods: list[int], length: int) -> dict[int, int]:
    """The block of each of `periods`, which are in order. Those left over are spread among the blocks."""
    count = max(len(periods) // length, 1)
    return {period: position * count // len(periods) for position, period in enumerate(periods)}


def in_words(length: int, frequency: Frequency) -> str:
    return frequency if length == 1 else f"blocks of {length} {frequency}s"
