"""Published slopes of the Phillips curve, in our units: a quarter's inflation for each 1% of real marginal cost."""

import polars as pl

_DISCOUNT = 0.99  # a quarter; assumed, to turn a Calvo probability into a slope
_FAR = 2  # times the highest, or the lowest over this


def _calvo(kept: float) -> float:
    return (1 - kept) * (1 - _DISCOUNT * kept) / kept


PUBLISHED = pl.DataFrame(
    [
        ("Igityan (2021)", "Armenia: an estimated DSGE model, with a Calvo probability of 0.91", _calvo(0.91)),
        ("Gagliardone, Gertler, Lenzu and Tielens (2023)", "Belgium: manufacturers' own prices and costs", 0.05),
        ("Lie (2020)", "Indonesia: an estimated DSGE model, with a Calvo probability of 0.59", _calvo(0.59)),
    ],
    ["source", "evidence", "slope"],
    orient="row",
)


def times_published(lowest: float, highest: float) -> float | None:
    """If slopes in that range are far from all the published ones: the nearest of ours over the nearest of those."""
    above, below = lowest / max(PUBLISHED["slope"]), highest / min(PUBLISHED["slope"])
    return above if above >= _FAR else below if below <= 1 / _FAR else None
