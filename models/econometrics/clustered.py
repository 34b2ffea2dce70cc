"""Standard errors of smooth functions of totals, by the delta method, with clusters."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..arrays import Floats, Ints

FEWEST_CLUSTERS = 5
#: Named arrays in, named arrays out, element by element. It must accept complex numbers.
Formulas = Callable[[Mapping[str, Any]], Mapping[str, Any]]


def linearised(
    formulas: Formulas, totals: Mapping[str, Floats], moves: Mapping[str, Floats], rows: Ints
) -> dict[str, Floats]:
    """The first-order effect on each formula when the `totals` at `rows` change by `moves`."""
    with np.errstate(all="ignore"):
        stepped = formulas({name: total[rows] + 1e-30j * moves[name] for name, total in totals.items()})
    return {name: value.imag * 1e30 for name, value in stepped.items()}


def clustered_errors(influence: Floats, groups: Ints, count: int) -> Floats:
    """The standard error in each of `count` groups, from one row for each of its clusters."""
    clusters = np.bincount(groups, minlength=count)
    with np.errstate(all="ignore"):
        variances = np.bincount(groups, influence**2, count) * clusters / (clusters - 1)
    return np.where(clusters >= FEWEST_CLUSTERS, np.sqrt(variances), np.nan)


def estimates(
    formulas: Formulas, sums: Mapping[str, Floats], groups: Ints, count: int
) -> dict[str, tuple[Floats, Floats]]:
    """Values and standard errors by group. The formulas must not change when all totals are scaled alike."""
    totals = {name: np.bincount(groups, values, count).astype(float) for name, values in sums.items()}
    with np.errstate(all="ignore"):
        values = formulas(totals)
    influences = linearised(formulas, totals, sums, groups)
    return {name: (value, clustered_errors(influences[name], groups, count)) for name, value in values.items()}
