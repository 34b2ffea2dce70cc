"""The moments that a model is fitted to, and how precisely they are known."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import polars as pl

from ..models import ModelError
from ..models.arrays import Floats
from ..models.pricing import Moments
from ..models.pricing.base import MONTH

MOMENTS = [field.name for field in fields(Moments)]
_FEWEST_CHANGES = 30
_ENOUGH_CHANGES = 200
_FEWEST_CLUSTERS = 5
_ENOUGH_CLUSTERS = 30


@dataclass(frozen=True, eq=False)
class Target:
    """Moments sampled every `period` years. `covariance` is their sampling covariance, where it is known."""

    moments: Moments
    period: float = MONTH
    covariance: Floats | None = None
    pairs: int | None = None
    cautions: tuple[str, ...] = ()

    @classmethod
    def typed(cls, values: Mapping[str, float], period: float = MONTH) -> Self:
        """From published or typed figures. Any may be left out."""
        for name, value in values.items():
            if name not in MOMENTS:
                raise ModelError(f"There is no moment '{name}'. Choose from: {', '.join(MOMENTS)}.")
            if not (0 <= value <= 1 if name.startswith("freq") else 0 < value < 3):
                raise ModelError(f"{name} is {value:g}. Give a positive fraction, such as 0.12 for 12%.")
        moments = Moments(**values)
        if moments.freq_up + moments.freq_down > 1:
            raise ModelError("freq_up and freq_down add to more than 1. Give the shares of prices in one period.")
        if moments.freq_up + moments.freq_down == 0:
            raise ModelError("freq_up and freq_down are both 0. A model needs some price changes to fit.")
        return cls(moments, period)

    @classmethod
    def of_clusters(cls, sums: pl.DataFrame, period: float = MONTH, cluster: str = "cluster") -> Self:
        """From each cluster's pairs, increases, decreases, and summed sizes `sum_up` and `sum_down`.

        Each moment is a ratio of totals, so its clustered covariance follows from the delta method.
        """
        tops = sums.select("increases", "decreases", "sum_up", "sum_down").to_numpy().astype(float)
        bottoms = sums.select("pairs", pl.col("pairs").alias("again"), "increases", "decreases").to_numpy()
        pairs, changes = int(sums["pairs"].sum()), int(tops[:, :2].sum())
        if changes < _FEWEST_CHANGES:
            raise ModelError(
                f"The data are too thin to calibrate: {changes} price changes in {pairs:,} pairs, and at least "
                f"{_FEWEST_CHANGES} are needed. Load more periods, widen the sample, or type --moments."
            )
        with np.errstate(invalid="ignore"):
            ratios = tops.sum(axis=0) / bottoms.sum(axis=0)
            influence = np.nan_to_num((tops - ratios * bottoms) / bottoms.sum(axis=0))
        count = sums.height
        covariance = influence.T @ influence * count / (count - 1) if count >= _FEWEST_CLUSTERS else None
        return cls(Moments(*map(float, ratios)), period, covariance, pairs, _cautions(changes, count, cluster))

    def std_errors(self) -> Floats:
        if self.covariance is None:
            return np.full(len(MOMENTS), math.nan)
        return np.where(np.isnan(self.moments.to_array()), math.nan, np.sqrt(np.diag(self.covariance)))


def _cautions(changes: int, clusters: int, cluster: str) -> tuple[str, ...]:
    cautions = []
    if changes < _ENOUGH_CHANGES:
        cautions.append(f"The data are thin, with only {changes} price changes: treat the estimates as rough.")
    if clusters < _FEWEST_CLUSTERS:
        cautions.append(f"There are no standard errors, as the data have only {clusters} {cluster}(s).")
    elif clusters < _ENOUGH_CLUSTERS:
        cautions.append(f"Standard errors rest on only {clusters} {cluster}s, and may be too small.")
    return tuple(cautions)
