"""The sS model on the lattice of Alvarez and Neumeyer (2019, Appendix C), a check on the continuous solution.

Time moves in steps of `step` years, and the gap moves one node of sigma sqrt(step) up or down. The printed
Bellman equation adds the menu cost and swaps the min and max in its indices; both are corrected here.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ..arrays import Floats
from ..errors import ModelError
from .bands import Bands
from .ss import SSModel

TWO_HOURS = 1 / 365 / 12


@dataclass(frozen=True)
class Lattice:
    """The lattice version of `model`. Its bands are the outermost nodes at which a firm waits."""

    model: SSModel
    step: float = TWO_HOURS

    def __post_init__(self) -> None:
        if not 0 < self.chance_down < 1:
            raise ModelError("Inflation outruns the lattice. Choose a shorter step.")
        if self.model.discount == 0:
            raise ModelError("The lattice needs a discount rate above 0.")

    @property
    def spacing(self) -> float:
        return self.model.volatility * math.sqrt(self.step)

    @property
    def chance_down(self) -> float:
        return (1 + self.model.inflation * math.sqrt(self.step) / self.model.volatility) / 2

    @cached_property
    def gaps(self) -> Floats:
        """Nodes out to twice the price change that volatility, or inflation, alone would call for."""
        cost = 6 * self.model.menu_cost / self.model.curvature
        reach = 2 * max((cost * self.model.volatility**2) ** (1 / 4), (cost * abs(self.model.inflation)) ** (1 / 3))
        half = math.ceil(reach / self.spacing)
        return self.spacing * np.arange(-half, half + 1)

    @cached_property
    def bands(self) -> Bands:
        lower, reset, upper = self.gaps[list(self._rule)]
        return Bands(float(lower), float(reset), float(upper))

    def reset_rates(self) -> tuple[float, float]:
        """Rises and cuts a year in the steady state."""
        lower, _, upper = self._rule
        rises, cuts = self.chance_down * self.shares[lower], (1 - self.chance_down) * self.shares[upper]
        return float(rises / self.step), float(cuts / self.step)

    @cached_property
    def shares(self) -> Floats:
        """The invariant distribution over the nodes."""
        size = self.gaps.size
        balance = sparse.vstack([(self._law_of_motion - sparse.eye_array(size))[1:], np.ones((1, size))])
        return spsolve(balance.tocsc(), np.append(np.zeros(size - 1), 1.0))

    @cached_property
    def _walk(self) -> sparse.csr_array:
        """Row k holds the chances of where node k goes. The two outermost nodes cannot step outwards."""
        size, down = self.gaps.size, self.chance_down
        stay = np.concatenate([[down], np.zeros(size - 2), [1 - down]])
        return sparse.diags_array([[down] * (size - 1), stay, [1 - down] * (size - 1)], offsets=[-1, 0, 1]).tocsr()

    @cached_property
    def _rule(self) -> tuple[int, int, int]:
        """The lower, reset and upper nodes, by policy iteration on the Bellman equation."""
        size = self.gaps.size
        profit = -self.step * self.model.curvature * self.gaps**2
        future = self._walk / (1 + self.step * self.model.discount)
        rule = (size // 4, size // 2, size - 1 - size // 4)
        for _ in range(10 * size):
            waits, jump = self._policy(rule)
            system = sparse.eye_array(size) - sparse.diags_array(waits) @ future - jump
            value = spsolve(system.tocsc(), np.where(waits, profit, -self.model.menu_cost))
            waiting = profit + future @ value
            inaction = np.flatnonzero(waiting >= value.max() - self.model.menu_cost)
            better = (int(inaction[0]), int(waiting.argmax()), int(inaction[-1]))
            if better == rule:
                return rule
            rule = better
        raise ModelError("Policy iteration on the lattice does not settle. Choose another step.")

    def _policy(self, rule: tuple[int, int, int]) -> tuple[Floats, sparse.csr_array]:
        """One where a node waits, and the matrix that sends each other node to the reset node."""
        lower, reset, upper = rule
        nodes = np.arange(self.gaps.size)
        waits = ((nodes >= lower) & (nodes <= upper)).astype(float)
        return waits, sparse.csr_array((1 - waits, (nodes, np.full_like(nodes, reset))), shape=self._walk.shape)

    @cached_property
    def _resetting(self) -> sparse.csr_array:
        waits, jump = self._policy(self._rule)
        return (sparse.diags_array(waits) + jump).T.tocsr()

    @cached_property
    def _law_of_motion(self) -> sparse.csr_array:
        return (self._resetting @ self._walk.T).tocsr()
