"""Binary regressions on counts. Prices that share an item, a cluster, a period and their regressors are one cell.

statsmodels fits the pooled model. It cannot absorb item effects, so Newton's method goes on from its estimate and
eliminates them from each step. Coefficients and clustered errors are those of the raw rows with item dummies.
"""

import warnings
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from scipy import sparse
from scipy.special import expit

from ..arrays import Floats, Ints, Mask
from ..errors import ModelError
from .clustered import covariance_of, ranked
from .regression import Columns, Regression, check_rank

Link = Literal["linear", "logit", "cloglog"]

_NO_MAXIMUM = (
    "The hazard regression has no finite estimate: some regressor predicts perfectly which prices change. Use fewer "
    "terms, or --link linear."
)


@dataclass(frozen=True, eq=False)
class Cells:
    """In each cell, `events` of the `at_risk` prices changed. `row` points into the table of regressors."""

    row: Ints
    item: Ints
    cluster: Ints
    block: Ints
    at_risk: Floats
    events: Floats

    def only(self, keep: Mask) -> Self:
        return self if keep.all() else type(self)(**{name: values[keep] for name, values in vars(self).items()})


def fit_hazard(cells: Cells, terms: Columns, link: Link, item_effects: bool) -> Regression:
    """Cells whose regressors have a NaN are left out; so are items with no variation, if they would fit perfectly."""
    design = np.column_stack(list(terms.values()))
    cells = cells.only(np.isfinite(design.sum(axis=1))[cells.row])
    if item_effects and link != "linear":
        events, at_risk = np.bincount(cells.item, cells.events), np.bincount(cells.item, cells.at_risk)
        cells = cells.only(((events > 0) & (events < at_risk))[cells.item])
    if not 0 < cells.events.sum() < cells.at_risk.sum():
        raise ModelError(
            "Among the prices of known age that have every regressor, none changes, or all do. Load longer series."
        )
    design = np.nan_to_num(design)
    intercept, slopes = _pooled(cells, design, list(terms), link)
    problem = _Absorbing(cells, design, link, cells.item if item_effects else np.zeros_like(cells.item))
    effects = np.full(problem.groups, intercept)
    if item_effects:
        problem.check_rank(list(terms))
        effects, slopes = problem.maximise(effects, slopes)
    return problem.regression(list(terms), effects, slopes, with_constant=not item_effects)


def _pooled(cells: Cells, design: Floats, names: list[str], link: Link) -> tuple[float, Floats]:
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    at_risk, events = (np.bincount(cells.row, counts, len(design)) for counts in (cells.at_risk, cells.events))
    seen = at_risk > 0
    regressors = np.column_stack([np.ones(seen.sum()), design[seen]])
    check_rank(regressors, ["constant", *names])
    links = {"logit": families.links.Logit(), "cloglog": families.links.CLogLog()}
    family = families.Binomial(links[link]) if link in links else families.Gaussian()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it mistakes a saturated model for separation, so that is judged below
        model = GLM(events[seen] / at_risk[seen], regressors, family, var_weights=at_risk[seen])
        fit = model.fit(scale=1.0, tol_criterion="params", atol=1e-11, rtol=1e-10)
    if link != "linear" and (not fit.converged or (regressors @ fit.params).min() < -30):
        raise ModelError(_NO_MAXIMUM)
    return fit.params[0], fit.params[1:]


class _Absorbing:
    """The likelihood with an intercept for each group, which is profiled out of every derivative."""

    def __init__(self, cells: Cells, design: Floats, link: Link, group: Ints) -> None:
        self.cells, self.design, self.link = cells, design, link
        distinct, self.group = ranked(group)
        self.groups = distinct.size

    def check_rank(self, names: list[str]) -> None:
        within = self._information(self.cells.at_risk)[0]
        values, vectors = np.linalg.eigh(within)
        sizes = np.sqrt(np.bincount(self.cells.row, self.cells.at_risk, len(self.design)) @ self.design**2)
        check_rank((vectors * np.sqrt(np.maximum(values, 0))).T, names, 10 * sizes)

    def maximise(self, effects: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        for _ in range(60):
            score, weight = self._derivatives(effects, slopes)
            information, means, totals = self._information(weight)
            by_group = np.bincount(self.group, score)
            gradient = np.bincount(self.cells.row, score, len(self.design)) @ self.design - by_group @ means
            step = np.linalg.lstsq(information, gradient)[0]
            shift = by_group / totals - means @ step
            moves = np.abs((self.design @ step)[self.cells.row] + shift[self.group]).max()
            damping = min(1, 2 / max(moves, 1e-300))  # far from the maximum a full step can overshoot
            effects, slopes = effects + damping * shift, slopes + damping * step
            if moves < 1e-7:
                return effects, slopes
        raise ModelError(_NO_MAXIMUM)

    def regression(self, names: list[str], effects: Floats, slopes: Floats, with_constant: bool) -> Regression:
        score, weight = self._derivatives(effects, slopes)
        information, means, totals = self._information(weight)
        bread, count = np.linalg.inv(information), int(self.cells.at_risk.sum())

        def influence(by: Ints) -> Floats:
            scores = _summed(by, self.cells.row, score, self.design) - _summed(by, self.group, score, means)
            return np.column_stack([np.bincount(by, score) / totals[0], scores @ bread])

        covariance, clustering = covariance_of(influence, self.cells.cluster, self.cells.block)
        if covariance is not None:
            covariance *= (count - 1) / max(count - len(names) - self.groups, 1)
            freedom = clustering.freedom
        else:
            share = self.cells.events.sum() / count
            covariance, freedom = np.diag([1 / totals[0], *np.zeros(len(names))]), count
            covariance[1:, 1:] = bread
            covariance *= share * (1 - share) if self.link == "linear" else 1
        if not with_constant:
            return Regression(names, slopes, covariance[1:, 1:], count, freedom)
        uncentre = np.eye(len(names) + 1)  # the first row and column are those of the index at the mean regressors
        uncentre[0, 1:] = -means[0]
        covariance = uncentre @ covariance @ uncentre.T
        return Regression(["constant", *names], np.append(effects, slopes), covariance, count, freedom)

    def _derivatives(self, effects: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """Of each cell's log likelihood in its index: the first, and minus the second."""
        index = (self.design @ slopes)[self.cells.row] + effects[self.group]
        at_risk, events = self.cells.at_risk, self.cells.events
        if self.link == "linear":
            return events - at_risk * index, at_risk
        if self.link == "logit":
            chance = expit(index)
            return events - at_risk * chance, at_risk * chance * (1 - chance)
        rate = np.exp(np.clip(index, -40, 6))
        odds = rate / np.expm1(rate)
        return events * odds - (at_risk - events) * rate, events * odds * (odds + rate - 1) + (at_risk - events) * rate

    def _information(self, weight: Floats) -> tuple[Floats, Floats, Floats]:
        """The information in the slopes once the intercepts are fitted; each group's mean regressors, and weight."""
        totals = np.maximum(np.bincount(self.group, weight), 1e-300)
        means = _summed(self.group, self.cells.row, weight, self.design) / totals[:, None]
        whole = self.design.T * np.bincount(self.cells.row, weight, len(self.design)) @ self.design
        return whole - means.T * totals @ means, means, totals


def _summed(by: Ints, index: Ints, weight: Floats, table: Floats) -> Floats:
    """For each value of `by`, the weighted sum of the rows of `table` that its cells point to."""
    return sparse.coo_array((weight, (by, index)), shape=(by.max() + 1, len(table))) @ table
