"""Cover's (1992) test: regress an outcome on the two parts of a shock, and compare their summed effects."""

import math
from typing import Literal

import numpy as np
import polars as pl

from ..arrays import Floats
from ..errors import ModelError
from .regression import Columns, lagged, lags_of, least_squares, tidy_terms, with_constant
from .shocks import Shock

Split = Literal["sign", "size"]
PARTS = {"sign": ("positive", "negative"), "size": ("large", "small")}
DIFFERENCE = {"sign": "difference", "size": "size_difference"}
_FEWEST_OF_A_KIND = 5
#: The weight that a period keeps in a draw that misses it. Without its few large shocks, a draw is all but singular.
_LEAST_WEIGHT = 0.05


def parts_of(shock: Floats, split: Split, judged: Floats | None = None) -> dict[str, Floats]:
    """Two parts that add up to the shock, so that symmetry means equal effects. Large is beyond one deviation.

    A bootstrap sorts periods by the sample's own shocks, `judged`: sorting each draw afresh overstates the error.
    """
    judged = shock if judged is None else judged
    first = judged > 0 if split == "sign" else np.abs(judged) > np.nanstd(judged)
    return dict(zip(PARTS[split], (shock * first, shock * ~first), strict=True))


def checked_parts(shock: Floats, split: Split) -> dict[str, Floats]:
    if not np.isfinite(shock).any():
        raise ModelError("The shock has no values in the sample. Check its periods, or widen the span.")
    parts = parts_of(shock, split)
    for name, part in parts.items():
        if (count := np.count_nonzero(np.nan_to_num(part))) < _FEWEST_OF_A_KIND:
            raise ModelError(
                f"The shock has only {count} {name} value(s), and a test by {split} needs {_FEWEST_OF_A_KIND} of each "
                f"{split}. Use a longer sample, and a surprise or a change rather than a level."
            )
    return parts


def two_stage_test(
    outcome: Floats,
    shock: Shock,
    lags: int,
    split: Split = "sign",
    controls: Columns | None = None,
    draws: int = 499,
    seed: int = 0,
) -> pl.DataFrame:
    """The summed effect of each part and their difference, then each coefficient. The outcome has one own lag."""
    others = with_constant({"outcome_1": lagged(outcome, 1), **(controls or {})})
    effects = lags_of(checked_parts(shock.values, split), shock.first_lag, lags)
    fit = least_squares(outcome, others | effects)
    first, second = ({name: 1.0 for name in effects if name.startswith(part)} for part in PARTS[split])
    sums = {f"sum_{part}": names for part, names in zip(PARTS[split], (first, second), strict=True)}
    sums[DIFFERENCE[split]] = first | dict.fromkeys(second, -1.0)
    table = tidy_terms([fit.combined(term, weights) for term, weights in sums.items()])
    vectors = np.array([[weights.get(name, 0) for name in fit.names] for weights in sums.values()])
    errors = p_values = np.full(len(sums), np.nan)
    if draws:
        estimates = table["estimate"].to_numpy()
        misses = _bootstrap(outcome, shock, lags, split, others, draws, seed) @ vectors.T - estimates
        misses /= 1 - _LEAST_WEIGHT  # which has narrowed the weights by as much
        errors, p_values = misses.std(axis=0, ddof=1), (1 + (abs(misses) >= abs(estimates)).sum(axis=0)) / (draws + 1)
    table = table.with_columns(bootstrap_std_error=errors, bootstrap_p_value=p_values).fill_nan(None)
    table = pl.concat([table, tidy_terms(fit.terms(list(effects)))], how="diagonal")
    return table.with_columns(observations=pl.lit(fit.observations, pl.Int64))


def _bootstrap(
    outcome: Floats, shock: Shock, lags: int, split: Split, others: Columns, draws: int, seed: int
) -> Floats:
    """Coefficients when blocks of periods are resampled, each period keeping its own lags, and both stages refitted."""
    known = np.flatnonzero(np.isfinite(outcome) | np.isfinite(shock.values))
    counts = np.zeros((draws, outcome.size))
    counts[:, known] = _LEAST_WEIGHT + (1 - _LEAST_WEIGHT) * _block_counts(
        known.size, draws, np.random.default_rng(seed)
    )
    coefficients = []
    for batch in np.array_split(counts, math.ceil(counts.size / 100_000)):
        values = shock.first_stage.residuals(batch) if shock.first_stage else shock.values
        columns = [
            *others.values(),
            *lags_of(parts_of(values, split, shock.values), shock.first_lag, lags).values(),
            outcome,
        ]
        rows = np.stack(np.broadcast_arrays(batch, *columns)[1:], axis=-1)
        used = np.isfinite(rows[0]).all(axis=1)
        cross = (rows[:, used].mT * batch[:, None, used]) @ rows[:, used]
        coefficients.append((np.linalg.pinv(cross[:, :-1, :-1], hermitian=True) @ cross[:, :-1, -1:])[..., 0])
    return np.concatenate(coefficients)


def _block_counts(periods: int, draws: int, rng: np.random.Generator) -> Floats:
    """How often a circular block bootstrap draws each period."""
    length = max(round(periods ** (1 / 3) / 2), 1)
    starts = rng.multinomial(math.ceil(periods / length), np.full(periods, 1 / periods), draws)
    return np.sum([np.roll(starts, step, axis=1) for step in range(length)], axis=0)
