"""The passes over all cells that `hazard_regression.py` makes. There can be millions, so each pass does much."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..compiled import kernel

LINKS = ("linear", "logit", "cloglog")


class Risks(NamedTuple):
    """Each cell has a `row` of the `design`, and a `group` with its own intercept."""

    row: Ints
    group: Ints
    at_risk: Floats
    events: Floats
    design: Floats


@kernel(inline="always")
def _of_cell(link: int, index: float, at_risk: float, events: float) -> tuple[float, float]:
    """The derivative of a cell's log likelihood in its index, and minus the second."""
    if link == 0:
        return events - at_risk * index, at_risk
    if link == 1:
        chance = 1 / (1 + math.exp(-index))
        return events - at_risk * chance, at_risk * chance * (1 - chance)
    rate = math.exp(min(max(index, -40.0), 6.0))
    odds = rate / math.expm1(rate) if events else 0.0
    return events * odds - (at_risk - events) * rate, events * odds * (odds + rate - 1) + (at_risk - events) * rate


@kernel()
def derivatives(risks: Risks, link: int, offsets: Floats, effects: Floats) -> tuple[Floats, Floats, Floats]:
    """Each cell's score, at the index that its row's offset and its group's effect add up to.

    Also the sums of scores and weights for each row; and for each group those, and then its weighted regressors.
    """
    rows, groups, at_risk, events, design = risks
    scores, of_rows = np.empty(rows.size), np.zeros((offsets.size, 2))
    of_groups = np.zeros((effects.size, 2 + design.shape[1]))
    for cell in range(rows.size):
        row, group = rows[cell], groups[cell]
        score, weight = _of_cell(link, offsets[row] + effects[group], at_risk[cell], events[cell])
        scores[cell] = score
        of_rows[row, 0] += score
        of_rows[row, 1] += weight
        of_groups[group, 0] += score
        of_groups[group, 1] += weight
        for term in range(design.shape[1]):
            of_groups[group, 2 + term] += weight * design[row, term]
    return scores, of_rows, of_groups


@kernel()
def largest_move(risks: Risks, of_rows: Floats, of_groups: Floats) -> float:
    """Of any cell's index. It is NaN if any is."""
    largest = 0.0
    for cell in range(risks.row.size):
        largest = np.maximum(largest, abs(of_rows[risks.row[cell]] + of_groups[risks.group[cell]]))
    return largest


@kernel()
def summed_scores(risks: Risks, scores: Floats, means: Floats, by: Ints) -> Floats:
    """For each value of `by`: the sum of its scores, and then of those times each regressor less its group's mean."""
    rows, groups, _, _, design = risks
    sums = np.zeros((by.max() + 1, 1 + design.shape[1]))
    for cell in range(by.size):
        sums[by[cell], 0] += scores[cell]
        for term in range(design.shape[1]):
            sums[by[cell], 1 + term] += scores[cell] * (design[rows[cell], term] - means[groups[cell], term])
    return sums
