"""Forecasts of the observed variables from the end of the data, free or held to given paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from ..arrays import Floats
from ..errors import ModelError
from .filtering import last_state
from .solution import Solution


@dataclass(frozen=True, eq=False)
class Outlook:
    """A normal forecast. Its cells are the first period's variables, then the second's, and so on.

    `loadings` are the effects on each cell of one deviation of each period's `shocks`, laid out likewise.
    """

    mean: Floats
    covariance: Floats
    loadings: Floats
    shocks: Sequence[str]

    @classmethod
    def after(cls, solution: Solution, data: pl.DataFrame, periods: int) -> Self:
        """Of the columns of `data`. It allows for what the data leave unknown of today's state."""
        observed, states = solution.indices(data.columns), solution.system.states
        count, shocks = len(states), solution.system.shocks
        # Each variable as a function of today's states, and of the shocks from then on.
        state, rows = np.eye(count, count + periods * len(shocks)), []
        for period in range(periods):
            now = solution.on_states @ state
            now[:, count + period * len(shocks) :][:, : len(shocks)] += solution.on_shocks * solution.deviations
            rows.append(now[observed])
            state = now[states]
        on_today, loadings = np.hsplit(np.vstack(rows), [count])
        today, doubt = last_state(solution, data)
        mean = np.tile(solution.steady[observed], periods) + on_today @ today
        return cls(mean, on_today @ doubt @ on_today.T + loadings @ loadings.T, loadings, shocks)

    @property
    def deviation(self) -> Floats:
        return np.sqrt(np.maximum(np.diag(self.covariance), 0))

    def held_to(self, paths: Floats, steering: Sequence[str]) -> tuple[Self, Floats]:
        """The forecast when the `steering` shocks put each cell on its value in `paths`, unless that is NaN.

        They are the smallest surprises that do so (Waggoner and Zha 1999), and offset whatever else happens. Their
        expected values come second, in deviations.
        """
        held = np.isfinite(paths)
        used = np.resize(np.isin(self.shocks, steering), self.loadings.shape[1])
        reach = self.loadings[held] * used
        if np.linalg.matrix_rank(reach, 1e-10 * np.abs(self.loadings[held]).max()) < held.sum():
            raise ModelError(
                f"The shocks {', '.join(steering)} cannot meet these paths. Name at least one shock for each path, "
                "with a deviation above 0, that moves it within the quarter."
            )
        inverse = np.linalg.pinv(reach)
        shocks, kept = inverse @ (paths - self.mean)[held], np.eye(held.size)
        kept[:, held] -= self.loadings @ inverse
        kept[held] = 0  # which it is but for rounding
        covariance = kept @ self.covariance @ kept.T
        return type(self)(self.mean_after(shocks), covariance, kept @ self.loadings, self.shocks), shocks

    def mean_after(self, shocks: Floats) -> Floats:
        return self.mean + self.loadings @ shocks
