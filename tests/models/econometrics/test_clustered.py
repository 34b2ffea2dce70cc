import numpy as np
import polars as pl
import pytest
import statsmodels.api as sm
from panels import FREQUENCY, shared_timing
from statsmodels.stats.sandwich_covariance import cov_cluster_2groups

from stickyprices.models.econometrics.clustered import Layout, added_by_time, covariance_of, estimates
from stickyprices.models.econometrics.life_table import hazards_by

ITEMS, PERIODS = 30, 48
BLOCK, CLUSTER = np.divmod(np.arange(ITEMS * PERIODS), ITEMS)


def test_covariance_equals_that_of_statsmodels_in_two_ways():
    rng = np.random.default_rng(0)
    cluster, block = CLUSTER, BLOCK // 4
    x, e = (rng.normal(size=cluster.size) + rng.normal(size=30)[cluster] + rng.normal(size=12)[block] for _ in "xe")
    fit = sm.OLS(x + e, sm.add_constant(x)).fit()
    influence = fit.model.exog * fit.resid[:, None] @ fit.normalized_cov_params
    found, _ = covariance_of(lambda by: np.column_stack([np.bincount(by, c) for c in influence.T]), cluster, block)
    for_parameters = (x.size - 1) / (x.size - 2)
    assert found * for_parameters == pytest.approx(cov_cluster_2groups(fit, cluster, block)[0], rel=1e-10)
    errors = Layout(np.zeros_like(cluster), cluster, block, 1).errors(influence[:, 1])
    assert errors.values[0] ** 2 == pytest.approx(found[1, 1], rel=1e-10)


def test_what_time_adds_is_a_covariance_whose_variances_do_not_depend_on_the_other_estimates():
    by_block, by_cell = np.array([[3.0, 2, 0], [2, 2, 0.5], [0, 0.5, 0.5]]), np.eye(3)
    added = added_by_time(by_block, by_cell)
    assert np.diag(added) == pytest.approx([2, 1, 0])
    assert np.linalg.eigvalsh(added).min() > -1e-12


@pytest.mark.parametrize(("swing", "one_way"), [(0.15, (0, 0.5)), (0, (0.91, 0.97))])
def test_intervals_cover_with_common_shocks_and_without(swing, one_way):
    """Each of 400 panels is a group. The band on a share of 0.95 is then about 0.02 either way."""
    moved = [np.diff(shared_timing(PERIODS, 10 * ITEMS, seed, swing), axis=0) != 0 for seed in range(400)]
    sums = {"moved": np.reshape(moved, (-1, 10)).sum(axis=1).astype(float), "n": np.full(400 * CLUSTER.size, 10.0)}

    def coverage(block):
        layout = Layout(np.arange(400).repeat(CLUSTER.size), np.tile(CLUSTER, 400), np.tile(block, 400), 400)
        value, influence = estimates(lambda t: {"f": t["moved"] / t["n"]}, sums, layout)["f"]
        return np.mean(abs(value - FREQUENCY) < 1.96 * layout.errors(influence).values)

    assert one_way[0] < coverage(0 * BLOCK) < one_way[1]
    assert 0.9 < coverage(BLOCK // 3) < 0.98


def test_bin_that_few_blocks_reach_has_a_wide_band():
    """In the rare bin, all prices rise in one of its three blocks, and none in the others."""
    cells = {"cluster": CLUSTER, "block": BLOCK, "gap": np.where(BLOCK < 3, 1, 0), "rises": np.where(BLOCK % 3, 0, 10)}
    rare = hazards_by(pl.DataFrame(cells).with_columns(at_risk=10, cuts=0), "gap").row(1, named=True)
    assert rare["std_error"] == pytest.approx(1 / 3, rel=0.05)
    assert rare["upper"] - rare["lower"] > 0.9
