import math
from dataclasses import replace

import numpy as np
import pytest

from economies import MODEL, cost_growth, history_of
from stickyprices.calibration.costs.cost_side import CostFit
from stickyprices.calibration.costs.fitting import assumed_costs
from stickyprices.calibration.moments.uncertainty import Estimate
from stickyprices.calibration.policy.foreseen import banded_response, from_today
from stickyprices.models.inflation.economy import CostSide, InflationModel
from stickyprices.models.inflation.sectors import Sectors
from stickyprices.models.policy.timing import Timing
from stickyprices.models.pricing import CalvoModel

GROWTH = cost_growth(30)
HISTORY = history_of(GROWTH, np.full(30, np.nan))


def test_with_nothing_to_foresee_it_is_the_usual_scenario():
    fit = assumed_costs(Sectors.of([MODEL], [1], 1 / 12), HISTORY)
    (whole, _), costs = from_today(fit, {"fx": 0.2}, Timing(), 4), fit.continued(4).mean(axis=1)
    usual, shocked = (MODEL.cost_path_response(costs + jump * np.eye(34)[30]) for jump in (0, 0.1))
    assert whole["effect"].to_numpy() == pytest.approx(np.cumsum(shocked.inflation - usual.inflation)[30:], abs=1e-5)
    assert whole["freq_up"].to_numpy() == pytest.approx(shocked.freq_up[30:], abs=1e-4)


def test_calvo_firms_foresee_suppliers_and_feedback():
    side = CostSide(np.array([0.5, 0.5]), np.array([True, False]), measured_share=0.4, price_share=0.5, stickiness=0.6)
    fit = CostFit(InflationModel(Sectors.of([CalvoModel(0.1, 0.2, 3.0)], [1], 1 / 12), side), HISTORY)
    whole, _ = from_today(fit, {"fx": 0.2}, Timing(announced=3), 12)
    dates, kept, beta = np.arange(200), math.exp(-3 / 12), math.exp(-0.04 / 12)
    apart = np.abs(np.subtract.outer(dates, dates))
    prices_of = (1 - kept) * np.tril(kept**apart) @ np.triu((1 - beta * kept) * (beta * kept) ** apart)
    arrival = 0.4 * np.tril(0.6**apart)
    costs = 0.4 * arrival @ np.where(dates < 3, 0, 0.1)
    prices = np.linalg.solve(np.eye(200) - 0.3 * prices_of @ arrival @ np.eye(200, k=-1), prices_of @ costs)
    assert whole["effect"].to_numpy() == pytest.approx(prices[:12], abs=2e-6)


def test_band_of_a_gradual_shock_follows_from_two_nearby_models():
    timing, fit = Timing(phase_in=3), Estimate(CalvoModel(0.1, 0.2, 3.0), {("free_rate", "free_rate"): 0.1**2})
    found = banded_response([fit], [1], 0.1, timing, 4)
    low, high = (banded_response([Estimate(CalvoModel(0.1, 0.2, rate))], [1], 0.1, timing, 4) for rate in (2.9, 3.1))
    assert found.upper - found.passthrough == pytest.approx(1.645 * (high.passthrough - low.passthrough) / 2, rel=0.01)
    assert low.upper is None


def test_part_of_an_announced_tax_is_in_prices_on_the_day():
    def effect(at_once, shocks, tax):
        side = CostSide(np.array([0.5, 0.5]), np.zeros(2, dtype=bool), at_once=at_once)
        fit = CostFit(InflationModel(Sectors.of([MODEL], [1], 1 / 12), side), HISTORY)
        return from_today(fit, shocks, Timing(announced=2), 4, tax)[0]["effect"].to_numpy()

    assert effect(0.4, {}, 0.05) == pytest.approx(effect(0, {"fx": 0.06}, 0) + np.array([0, 0, 0.02, 0.02]), abs=1e-6)


def test_prices_that_move_for_a_scheduled_tax_are_counted():
    taxed = replace(HISTORY, later_taxes=np.array([[0, 1e-6], [0, 0.8]]))
    plain, scheduled = (
        from_today(assumed_costs(Sectors.of([MODEL], [1], 1 / 12), history, 0.5), {"fx": 0.01}, Timing(), 3)[0]
        for history in (HISTORY, taxed)
    )
    moved = np.array([0, 0.5 * 0.8, 0])
    assert scheduled["freq_up"].to_numpy() == pytest.approx(moved + (1 - moved) * plain["freq_up"].to_numpy(), abs=1e-4)
