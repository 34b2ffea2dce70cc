"""Firms that look ahead: the matrix from costs to prices beside brute force, and a nonlinear equilibrium.

python benchmarks/policy_speed.py
"""

from functools import partial

import numpy as np
from timing import median_seconds, show, timed

from stickyprices.models.policy.closure import Closure
from stickyprices.models.policy.equilibrium import Equilibrium
from stickyprices.models.policy.firms import ForwardFirms, sectors_of
from stickyprices.models.policy.jacobian import jacobian
from stickyprices.models.policy.timing import Timing
from stickyprices.models.pricing import CalvoPlusModel, Mixture, SSModel
from stickyprices.models.pricing.base import MONTH
from stickyprices.models.pricing.menu_costs import FatRandomMenuCostModel

SIZE, NUDGE = 300, 1e-7
SECTORS = [(0.2, 0.01), (0.22, 0.04), (0.15, 0.02), (0.09, 0.025)]
MODELS = {
    "ss": SSModel(0.025, 0.2, 0.012),
    "calvo-plus": CalvoPlusModel(0.05, 0.2, 0.2, 1.0),
    "random-menu-cost-fat": FatRandomMenuCostModel(0.05, 0.2, 0.5, 0.7, jump_share=0.7),
    "calvo-plus, daily": CalvoPlusModel(0.05, 0.2, 0.2, 1.0, step=1 / 365),
    "four sectors of ss": Mixture([SSModel(0.08, *each) for each in SECTORS], [1] * 4),
}


def fake_news(pricing):
    return jacobian(pricing, SIZE, MONTH).passthrough


def brute_force(pricing):
    """One exact response for each column, on one side only and with the steady state found once."""
    matrix = np.eye(SIZE)
    for model, weight in zip(*sectors_of(pricing), strict=True):
        firms = ForwardFirms.of(model, MONTH)
        calm = firms.gaps(np.zeros((SIZE + 1) * firms.steps))
        for date, costs in enumerate(np.eye(SIZE, SIZE + 1)):
            gaps = firms.gaps(firms.evenly(np.diff(NUDGE * costs, prepend=0))) - calm
            matrix[:, date] += weight * gaps[firms.steps - 1 :: firms.steps][:SIZE] / NUDGE
    return matrix


def equilibrium(pricing):
    """From nothing: the steady state and the matrices are found again."""
    return Equilibrium(pricing, Closure()).after({"costs": 0.2}, Timing())


def main():
    for name, pricing in MODELS.items():
        print(name)
        seconds = median_seconds(partial(fake_news, pricing), 7)
        slow, slow_seconds = timed(partial(brute_force, pricing))
        if (apart := np.abs(slow - fake_news(pricing)).max()) > 1e-5:
            raise SystemExit(f"Brute force differs by {apart:.2g}")
        show("300 by 300 matrix, s", seconds)
        show(f"times faster than brute force, which takes {slow_seconds:.2f} s", slow_seconds / seconds)
        show("equilibrium after a 20% shock, s", median_seconds(partial(equilibrium, pricing), 3))


if __name__ == "__main__":
    main()
