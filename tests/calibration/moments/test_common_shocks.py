import numpy as np
import polars as pl
import pytest

from stickyprices.calibration import Target


def target(seed, draws):
    """Thirty items in 40 months. The spread of changes and their frequency are both common to a month."""
    rng = np.random.default_rng(seed)
    block, cluster = np.divmod(np.arange(12_000) // 10, 30)
    moved = rng.random(block.size) < rng.uniform(0.2, 0.6, 40)[block]
    changes = moved * rng.normal(size=block.size) * rng.uniform(0.05, 0.15, 40)[block]
    terms = {"pairs": np.ones(block.size), "increases": changes > 0, "decreases": changes < 0}
    terms |= {"sum_up": changes.clip(0), "sum_down": (-changes).clip(0), **{f"d{n}": changes**n for n in (2, 3, 4)}}
    pairs = pl.DataFrame({"cluster": cluster, "block": block, **terms})
    sizes = pairs.select("cluster", "block", size=np.abs(changes).round(4), count=1).filter(moved)
    return Target.of_clusters(pairs.group_by("cluster", "block").sum().sort("cluster", "block"), sizes, draws=draws)


def test_errors_of_moments_are_their_spread_over_histories():
    histories, estimates = [target(seed, 0).values for seed in range(100)], [target(seed, 200) for seed in range(8)]
    for name in histories[0]:
        truth = np.std([values[name] for values in histories])
        assert np.mean([each.std_error(name) for each in estimates]) == pytest.approx(truth, rel=0.2), name
