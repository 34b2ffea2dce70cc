from dataclasses import asdict

import numpy as np
import polars as pl
import pytest
from scipy.stats import kurtosis

from stickyprices.calibration.synthetic import truth
from stickyprices.calibration.synthetic.economy import price_changes, simulate_economy
from stickyprices.models.pricing import model_class


@pytest.fixture(scope="module")
def economy():
    return simulate_economy(1)


@pytest.mark.parametrize("sector", truth.SECTORS)
def test_value_iteration_finds_the_rule_of_the_estimators_solver(sector):
    pricing, gaps = truth.SECTORS[sector].pricing, np.linspace(-0.6, 0.6, 241)
    model = model_class(truth.MODEL).from_parameters(asdict(pricing))
    assert pricing.reset_gap == pytest.approx(model.bands.reset, abs=1e-5)
    assert pricing.hazard(gaps) == pytest.approx(model.hazard(gaps), abs=1e-3)


def test_costs_and_taxes_pass_through_as_the_truth_says():
    """The same random numbers serve each run, so that the firms' own shocks cancel."""
    none, impulse = np.zeros(48), np.eye(48)[0]
    calm, costs, tax = (
        price_changes(truth.TREND / 12 + shock, vat, np.random.default_rng(0))
        for shock, vat in ((none, none), (0.2 * impulse, none), (none, 0.1 * impulse))
    )
    assert 12 * calm.mean() == pytest.approx(truth.TREND, abs=0.008)
    added = [(each - calm).mean(axis=(1, 2)).sum() for each in (costs, tax)]
    assert added == pytest.approx(np.array([0.2 * truth.MEASURED_SHARE, 0.1 * 3 / 4]) / (1 - truth.FEEDBACK), abs=1e-4)
    by_the_tax_alone = (tax[0] == 0.1).sum(axis=1) / (calm[0] == 0).sum(axis=1)
    assert by_the_tax_alone == pytest.approx([0, *[truth.TAX_AT_ONCE] * 3], abs=0.03)


def test_changes_are_small_and_large_as_in_real_prices(economy):
    """In the UK's olive oil and light bulbs, 5% and 12% of changes are small, and their kurtosis is 3 and 16."""
    calm = economy.quotes.filter(pl.col("month") <= truth.LAST_CALM_MONTH, sale=0)
    changes = calm.select(pl.col("price").log().diff().over("item", "outlet"))["price"].to_numpy()
    changes = changes[np.abs(changes) > 1e-6]
    assert 0.05 < np.mean(np.abs(changes) < 0.025) < 0.2
    assert np.mean(np.abs(changes) > 0.25) > 0.03
    assert 3 < kurtosis(changes, fisher=False) < 16


def test_every_cost_series_moves_in_every_year(economy):
    growth = economy.macro.select(pl.col(*truth.COST_WEIGHTS).log().diff(), year=pl.col("month").str.head(4))
    assert growth.group_by("year").agg(pl.all().std()).drop("year").to_numpy().min() > 0.002
