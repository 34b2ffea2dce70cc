"""Binary regressions on counts. Prices that share an item, a cluster, a period and their regressors are one cell.

statsmodels fits the pooled model. It cannot absorb item effects, so Newton's method goes on from its estimate and
eliminates them from each step. Coefficients and clustered errors are those of the raw rows with item dummies.
"""

import warnings
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..errors import ModelError
from .clustered import covariance_of, fixed, ranked
from .hazard_kernels import LINKS, Risks, derivatives, largest_move, summed_scores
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


class _Derivatives(NamedTuple):
    """Of the log likelihood. `gradient` and `information` are in the slopes, once the intercepts are fitted.

    Each cell has its `score`. Each group has its sum of those, its weight in `totals`, and its `means` of regressors.
    """

    score: Floats
    by_group: Floats
    totals: Floats
    means: Floats
    gradient: Floats
    information: Floats


class _Absorbing:
    """The likelihood with an intercept for each group, which is profiled out of every derivative."""

    def __init__(self, cells: Cells, design: Floats, link: Link, group: Ints) -> None:
        distinct, group = ranked(group)
        self.cells, self.design, self.link, self.groups = cells, design, link, distinct.size
        counts = fixed(cells.at_risk, float), fixed(cells.events, float)
        self.risks = Risks(fixed(cells.row, np.int64), fixed(group, np.int64), *counts, fixed(design, float))

    def check_rank(self, names: list[str]) -> None:
        within = self._derivatives(np.zeros(self.groups), np.zeros(len(names)), "linear").information
        values, vectors = np.linalg.eigh(within)
        sizes = np.sqrt(np.bincount(self.risks.row, self.risks.at_risk, len(self.design)) @ self.design**2)
        check_rank((vectors * np.sqrt(np.maximum(values, 0))).T, names, 10 * sizes)

    def maximise(self, effects: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        for _ in range(60):
            found = self._derivatives(effects, slopes, self.link)
            step = np.linalg.lstsq(found.information, found.gradient)[0]
            shift = found.by_group / found.totals - found.means @ step
            moves = largest_move(self.risks, self.design @ step, shift)
            damping = min(1, 2 / max(moves, 1e-300))  # far from the maximum a full step can overshoot
            effects, slopes = effects + damping * shift, slopes + damping * step
            if moves < 1e-7:
                return effects, slopes
        raise ModelError(_NO_MAXIMUM)

    def regression(self, names: list[str], effects: Floats, slopes: Floats, with_constant: bool) -> Regression:
        score, _, totals, means, _, information = self._derivatives(effects, slopes, self.link)
        bread, count = np.linalg.inv(information), int(self.cells.at_risk.sum())

        def influence(by: Ints) -> Floats:
            sums = summed_scores(self.risks, score, means, fixed(by, np.int64))
            return np.column_stack([sums[:, 0] / totals[0], sums[:, 1:] @ bread])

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

    def _derivatives(self, effects: Floats, slopes: Floats, link: Link) -> _Derivatives:
        score, of_rows, of_groups = derivatives(self.risks, LINKS.index(link), self.design @ slopes, effects)
        by_group, totals = of_groups[:, 0], np.maximum(of_groups[:, 1], 1e-300)
        means = of_groups[:, 2:] / totals[:, None]
        gradient = of_rows[:, 0] @ self.design - by_group @ means
        information = self.design.T * of_rows[:, 1] @ self.design - means.T * totals @ means
        return _Derivatives(score, by_group, totals, means, gradient, information)
