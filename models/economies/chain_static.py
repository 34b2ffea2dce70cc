"""The static production chain of Huang and Willis (section 2): wholesalers and retailers, both with menu costs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.optimize import brentq

from ..arrays import Floats
from ..display import Excerpt, Result, View
from ..errors import ModelError

_GRID = np.linspace(0, 1, 2001)


@dataclass(frozen=True)
class StaticEquilibrium(Result):
    """Shares of firms that adjust, and log changes."""

    money: float
    wholesalers: float
    retailers: float
    ppi: float
    cpi: float

    @property
    def output(self) -> float:
        return self.money - self.cpi

    def tidy(self) -> pl.DataFrame:
        return pl.DataFrame([vars(self) | {"output": self.output}])

    def _view(self) -> View:
        return View(
            "Equilibrium of a static chain", [Excerpt("Shares that adjust, and log changes", self.tidy(), ".tidy()")]
        )


@dataclass(frozen=True)
class StaticChain:
    """Wholesalers and retailers each decide once whether to pay a menu cost, after a change in money.

    Menu costs are uniform from 0 up, as shares of a retailer's revenue.

    Attributes:
        retail_elasticity: elasticity of the demand that retailers face.
        wholesale_elasticity: that which wholesalers face.
        retail_cost: the highest menu cost of a retailer.
        wholesale_cost: that of a wholesaler. At 0, retailers' costs are money itself: the one-sector model.
        order: None for the exact model, or 3 for the paper's third-order approximation.

    Raises:
        ModelError: unless elasticities are above 1, costs are 0 or more, and `order` is 3 or None.
    """

    retail_elasticity: float = 7.5
    wholesale_elasticity: float = 7.5
    retail_cost: float = 0.028
    wholesale_cost: float = 0.0438
    order: int | None = None

    def __post_init__(self) -> None:
        if (
            min(self.retail_elasticity, self.wholesale_elasticity) <= 1
            or min(self.retail_cost, self.wholesale_cost) < 0
        ):
            raise ModelError("Elasticities must be above 1, and menu costs 0 or more.")
        if self.order not in (None, 3):
            raise ModelError(f"order is {self.order}. Give 3, or None for the exact model.")

    def equilibrium(self, money: float) -> StaticEquilibrium:
        """The first of `equilibria` for the log change `money`, with the same errors.

        It has the least adjustment, and is where best responses lead from none.
        """
        return self.equilibria(money)[0]

    def equilibria(self, money: float) -> list[StaticEquilibrium]:
        """Every equilibrium, stable or not, after the log change `money` in the money stock.

        Returns:
            From the least adjustment up. Each has the shares of `wholesalers` and `retailers` that adjust, and the log
            changes of `money`, `ppi`, `cpi` and `output`.

        Raises:
            ModelError: if `money` is not under 5 in size, or no equilibrium is found.
        """
        if not abs(money) < 5:
            raise ModelError(f"money is {money:g}. Give a log change, such as 0.05.")
        found: list[tuple[float, float]] = []
        # Retailers' shares are roots given the wholesalers'; each branch of them is then followed in turn.
        branches = [self._retail_shares(money, share) for share in _GRID[::10]]
        for low, high, before, after in zip(_GRID[::10], _GRID[10::10], branches, branches[1:], strict=False):
            for start in {*before, *after}:
                found += self._on_branch(money, float(low), float(high), start)
        distinct = sorted({(round(o, 8), round(p, 8)): (o, p) for o, p in found}.values())
        if not distinct:
            raise ModelError(f"No equilibrium was found for a shock of {money:g}. Try the exact model.")
        return [StaticEquilibrium(money, o, p, *map(float, self._prices(money, o, p))) for o, p in distinct]

    def incentives(self, money: float) -> pl.DataFrame:
        """The gain from adjusting, term by term, in the `equilibrium` for the log change `money`.

        The terms are those of equations 39 and 40, which are of third order whatever the model's `order`.

        Returns:
            The columns `sector` ("retail" or "wholesale"), `term` and `gain`, in the units of the menu costs.
        """
        state = self.equilibrium(money)
        terms: dict[str, Mapping[str, Floats | float]] = {
            "retail": self._retail_terms(state.ppi, state.cpi),
            "wholesale": self._wholesale_terms(money, state.ppi, state.cpi),
        }
        rows = [(sector, term, gain) for sector, parts in terms.items() for term, gain in parts.items()]
        return pl.DataFrame(rows, ["sector", "term", "gain"], orient="row")

    def _on_branch(self, money: float, low: float, high: float, start: float) -> list[tuple[float, float]]:
        def retail(share: float) -> float:
            return min(self._retail_shares(money, share), key=lambda root: abs(root - start))

        def excess(share: float) -> float:
            return float(_share(self._wholesale_gain(money, share, retail(share)), self.wholesale_cost)) - share

        if excess(low) * excess(high) > 0:
            return []
        share = brentq(excess, low, high, xtol=1e-13)
        return [(share, retail(share))] if abs(excess(share)) < 1e-9 else []  # else the branch jumped

    def _retail_shares(self, money: float, wholesalers: float) -> list[float]:
        def excess(share: Floats | float) -> Floats:
            return _share(self._retail_gain(*self._prices(money, wholesalers, share)), self.retail_cost) - share

        values = excess(_GRID)
        crossings = np.flatnonzero(values[:-1] * values[1:] < 0)
        return [*_GRID[values == 0].tolist(), *(brentq(excess, _GRID[i], _GRID[i + 1], xtol=1e-13) for i in crossings)]

    def _prices(self, money: float, wholesalers: float, retailers: Floats | float) -> tuple[Floats, Floats]:
        ppi = self._index(wholesalers, money, 1 - self.wholesale_elasticity)
        return ppi, self._index(retailers, ppi, 1 - self.retail_elasticity)

    def _index(self, share: Floats | float, change: Floats | float, power: float) -> Floats:
        return np.multiply(share, change) if self.order else np.log1p(share * np.expm1(power * change)) / power

    def _retail_gain(self, ppi: Floats, cpi: Floats) -> Floats:
        if self.order:
            return np.sum(np.broadcast_arrays(*self._retail_terms(ppi, cpi).values()), axis=0)
        return _gain(float(ppi), self.retail_elasticity) * np.exp((self.retail_elasticity - 1) * cpi)

    def _wholesale_gain(self, money: float, wholesalers: float, retailers: float) -> float:
        (ppi, cpi), theta = self._prices(money, wholesalers, retailers), self.retail_elasticity
        if self.order:
            return sum(map(float, self._wholesale_terms(money, ppi, cpi).values()))
        demand = self.wholesale_elasticity * ppi - cpi - theta * (self._index(retailers, ppi, -theta) - cpi)
        return (theta - 1) / theta * _gain(money, self.wholesale_elasticity) * math.exp(demand)

    def _retail_terms(self, ppi: Floats | float, cpi: Floats | float) -> dict[str, Floats]:
        theta = self.retail_elasticity
        square = (theta - 1) / 2 * np.square(ppi)
        return {"size": square, "own cost": -square * (theta - 2) / 3 * ppi, "rivals": square * (theta - 1) * cpi}

    def _wholesale_terms(self, money: float, ppi: Floats | float, cpi: Floats | float) -> dict[str, Floats | float]:
        theta = self.wholesale_elasticity
        square = (theta - 1) * (1 - 1 / self.retail_elasticity) / 2 * money**2
        third = {"own cost": -(theta - 2) / 3 * money, "rivals": theta * ppi, "retail prices": -cpi}
        return {"size": square} | {name: square * factor for name, factor in third.items()}


def _gain(cost: float, elasticity: float) -> float:
    """From adjusting to a log change in cost while rivals stay put, as a share of revenue."""
    return (math.expm1((1 - elasticity) * cost) + (elasticity - 1) * math.expm1(cost)) / elasticity


def _share(gain: Floats | float, highest_cost: float) -> Floats:
    return np.clip(np.divide(gain, highest_cost), 0, 1) if highest_cost else np.ones_like(gain)
