"""Indirect inference (Gouriéroux, Monfort and Renault 1993), with a linear-probability hazard as the auxiliary model.

The regression on simulated firms takes the data's count of prices in each period and age, so that gaps and censoring
weigh on both sides alike.
"""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl
from scipy import linalg, stats

from ...models import ModelError
from ...models.arrays import Floats, Ints
from ...models.display import Excerpt, Result, View
from ...models.econometrics.hazard_regression import Cells, fit_hazard
from ...models.econometrics.regression import Columns, Regression
from ...models.pricing import PricingModel
from ...models.pricing.base import Parametric
from ...models.pricing.results import NO_CHANGE
from ..checkpoint import Checkpoint
from ..moments.distance import UNCONVERGED, Coordinates, Search

log = logging.getLogger("stickyprices")

#: For each panel, the simulated firms at risk and those that changed price, by period and by age from 1.
Simulator = Callable[[Parametric], Sequence[tuple[Floats, Floats]]]


@dataclass(frozen=True, eq=False)
class HazardPanel:
    """The data's regression, and for each of its periods and ages the regressors and the prices at risk."""

    name: str
    regression: Regression
    period: Ints
    age: Ints
    at_risk: Floats
    design: Floats

    @classmethod
    def of(cls, name: str, cells: Cells, terms: Columns, period: Ints, age: Ints) -> Self:
        """`period`, `age` and the `terms` are indexed by the cells' `row`."""
        regression = fit_hazard(cells, terms, "linear", item_effects=False)
        if regression.freedom <= len(regression.names) or np.unique(cells.cluster).size <= len(regression.names):
            raise ModelError(
                f"The {name} prices have too few items and outlets to weigh {len(regression.names)} coefficients. "
                "Use fewer terms, or load more."
            )
        design = np.column_stack([np.ones(len(age)), *terms.values()])
        known, at_risk = np.isfinite(design.sum(axis=1)), np.bincount(cells.row, cells.at_risk, len(age))
        return cls(name, regression, period[known], age[known], at_risk[known], design[known])

    @property
    def prices_a_period(self) -> float:
        return float(self.at_risk.sum() / np.unique(self.period).size)

    @cached_property
    def _projection(self) -> Floats:
        root = np.sqrt(self.at_risk)
        return np.linalg.pinv(self.design * root[:, None]) * root

    def coefficients(self, at_risk: Floats, changed: Floats) -> Floats:
        """An age that hardly any simulated firm reaches takes the hazard of the age before."""
        hazards, before, prior = np.empty(at_risk.shape), np.ones(len(at_risk)), 1e-5 * at_risk.sum(axis=1) + 1e-300
        for age in range(at_risk.shape[1]):
            hazards[:, age] = before = (changed[:, age] + prior * before) / (at_risk[:, age] + prior)
        return self._projection @ hazards[self.period, np.minimum(self.age, at_risk.shape[1]) - 1]


@dataclass(frozen=True, eq=False, repr=False)
class IndirectFit(Result):
    """A model fitted to a hazard regression.

    Attributes:
        model: the model at the estimate.
        std_errors: of each fitted parameter; NaN for one that is not pinned down.
        auxiliary: each `panel` and `term` of the regression, with its `data_value`, `std_error` and `model_value`.
        chi_square: the statistic of the test that the two sets of coefficients are equal.
        freedom: its degrees of freedom.
        notes: what to beware of.
    """

    model: Parametric
    std_errors: dict[str, float]
    auxiliary: pl.DataFrame
    chi_square: float
    freedom: int
    notes: tuple[str, ...]

    @property
    def p_value(self) -> float:
        """Of that test, or NaN if it has no degrees of freedom."""
        return float(stats.chi2.sf(self.chi_square, self.freedom)) if self.freedom else math.nan

    def tidy(self) -> pl.DataFrame:
        """Each `parameter`, its `estimate` and `std_error`, and whether it is `fitted`.

        Every row repeats the test's `chi_square`, `freedom` and `p_value`.
        """
        rows = [
            (name, float(value), self.std_errors.get(name, math.nan), name in self.std_errors)
            for name, value in self.model.parameters().items()
        ]
        table = pl.DataFrame(rows, ["parameter", "estimate", "std_error", "fitted"], orient="row")
        return table.with_columns(chi_square=self.chi_square, freedom=self.freedom, p_value=self.p_value).fill_nan(None)

    def _view(self) -> View:
        test = f"Chi-square is {self.chi_square:.2f} on {self.freedom} degrees of freedom: p = {self.p_value:.3f}."
        tables = [
            Excerpt("Parameters", self.tidy().drop("chi_square", "freedom", "p_value"), ".tidy()"),
            Excerpt("The regression in the data and in the model", self.auxiliary, ".auxiliary"),
        ]
        notes = [test, *self.notes] if self.freedom else self.notes
        return View(f"Indirect inference on model {self.model.name}", tables, notes)


class _Binding(Search):
    """Errors in the auxiliary coefficients, whitened by their covariance. Each point tried is kept on disk."""

    def __init__(
        self, axes: Coordinates, panels: Sequence[HazardPanel], simulate: Simulator, noise: float, saved: Checkpoint
    ) -> None:
        self.panels, self.simulate, self.saved = panels, simulate, saved
        self.data = np.concatenate([panel.regression.coefficients for panel in panels])
        self.covariance = linalg.block_diag(*(panel.regression.covariance for panel in panels))
        self.root = np.linalg.cholesky(self.covariance * (1 + noise))
        super().__init__(axes, self.data.size)
        if kept := saved.load():
            log.info("Resuming after %d simulations", len(kept["points"]))
            self.known = {point.tobytes(): row for point, row in zip(kept["points"], kept["errors"], strict=True)}

    def errors(self, model: Parametric) -> Floats:
        simulated = [panel.coefficients(*risks) for panel, risks in zip(self.panels, self.simulate(model), strict=True)]
        return linalg.solve_triangular(self.root, np.concatenate(simulated) - self.data, lower=True)

    def residuals(self, point: Floats) -> Floats:
        count, found = len(self.known), super().residuals(point)
        if len(self.known) > count:
            points, errors = np.array(list(map(np.frombuffer, self.known))), np.array(list(self.known.values()))
            self.saved.save(points=points, errors=errors)
            if count % 10 == 0:
                log.info("Simulation %d: the best chi-square so far is %.4g", count + 1, (errors**2).sum(axis=1).min())
        return found

    def jacobian(self, point: Floats) -> Floats:
        """By wide central steps, as simulated counts move in jumps."""
        moves = np.diag(0.1 * np.where(self.coordinates.positive, 1, 0.3))
        return np.column_stack([(self.slope(point, move) + self.slope(point, -move)) / 2 for move in moves])


def indirect_inference(
    panels: Sequence[HazardPanel],
    simulate: Simulator,
    start: Parametric,
    free: Sequence[str],
    replications: float = math.inf,
    checkpoint: Checkpoint | None = None,
) -> IndirectFit:
    """`simulate` must use the same random numbers at every call. `replications` is its firms over the data's."""
    search = _Binding(Coordinates(start, free), panels, simulate, 1 / replications, checkpoint or Checkpoint(None))
    if not 0 < len(free) <= search.size:
        raise ModelError(f"{search.size} coefficients cannot fix {len(free)} parameters. Add terms, or use --set.")
    best = search.search(search.coordinates.of(start), 12, tolerance=2e-3)
    model = search.solved(best)
    loose = search.loose(best)
    firm, errors = [index for index, name in enumerate(free) if name not in loose], np.full(len(free), np.nan)
    slopes = search.jacobian(best)[:, firm]
    errors[firm] = np.sqrt(np.diag(np.linalg.inv(slopes.T @ slopes))) * search.coordinates.slopes(best)[firm]
    auxiliary = pl.DataFrame(
        {
            "panel": [panel.name for panel in panels for _ in panel.regression.names],
            "term": [name for panel in panels for name in panel.regression.names],
            "data_value": search.data,
            "std_error": np.sqrt(np.diag(search.covariance)),
            "model_value": search.data + search.root @ search.residuals(best),
        }
    )
    caution = f"These hazards do not pin down {' and '.join(loose)}; other errors take that as given."
    notes = [caution] if loose else []
    if not search.converged:
        notes.append(UNCONVERGED)
    named = dict(zip(free, errors.tolist(), strict=True))
    return IndirectFit(model, named, auxiliary, search(best), search.size - len(firm), tuple(notes))


def firm_risks(model: PricingModel, growth: Floats, firms: int, seed: int, period: float) -> tuple[Floats, Floats]:
    """Simulated firms at risk and those that changed, by period and age. An age is known from the first change."""
    moved = np.abs(np.diff(model.simulate(growth, firms, seed, period).log_prices, axis=0)) > NO_CHANGE
    age, counts = np.zeros(firms, int), []
    for row in moved:
        counts.append([np.bincount(age, weights, len(moved))[1:] for weights in (None, row)])
        age = np.where(row, 1, age + (age > 0))
    at_risk, changed = np.array(counts).transpose(1, 0, 2)
    return at_risk, changed
