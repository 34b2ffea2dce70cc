import numpy as np
import pytest

from stickyprices.models.pricing import SSModel
from stickyprices.models.pricing.menu_costs import CalvoPlusModel
from stickyprices.models.pricing.shocked_gaps import shocked_gaps


def test_with_no_inflation_the_share_past_the_band_is_the_corner_of_a_triangle():
    model = SSModel(0.0, 0.2, 0.02)
    shock = 0.6 * model.bands.size_up
    assert shocked_gaps(model, [(shock, 1)])["pushed_share"][0] == pytest.approx(0.6**2 / 2, abs=1e-3)
    table = shocked_gaps(model, [(-shock, 0.25), (0, 0.75)])
    assert table["pushed_share"][0] == pytest.approx(0.25 * 0.6**2 / 2, abs=1e-3)
    areas = [np.trapezoid(table[name], table["gap"]) for name in ("before", "after", "pushed")]
    assert areas == pytest.approx([1, 1, table["pushed_share"][0]], abs=5e-3)


def test_in_discrete_time_the_share_is_that_of_simulated_firms():
    model = CalvoPlusModel.from_parameters({"inflation": 0.05, "volatility": 0.15, "menu_cost": 0.01})
    gaps = model.simulate([0.05 / 12], 100_000, seed=0).gaps[-1]
    gaps = gaps + np.random.default_rng(1).normal(-0.05 / 12, 0.15 / np.sqrt(12), gaps.size)
    pushed = np.maximum(model.hazard(gaps - 0.08) - model.hazard(gaps), 0).mean()
    assert pushed > 0.1
    assert shocked_gaps(model, [(0.08, 1)])["pushed_share"][0] == pytest.approx(pushed, abs=0.005)
