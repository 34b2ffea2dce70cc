"""Huang and Willis, section 2: the static production chain, and Figures 2 to 5."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import polars as pl
from scipy.optimize import brentq

from ...models.economies import StaticChain
from .comparison import Comparison, Plot, claim, curves, explained

_SHOCKS = np.arange(-15, 16) / 100
_MODELS = {"third order": StaticChain(order=3), "exact": StaticChain()}
_AXIS = "Change in money, percent"
_SECTION = "The static model"


def replicate() -> tuple[list[Comparison], list[Plot], pl.DataFrame]:
    """The last has the shocks at which there are several equilibria."""
    models = _MODELS | {"one sector": StaticChain(wholesale_cost=0, order=3)}
    found = {name: [model.equilibria(float(shock)) for shock in _SHOCKS] for name, model in models.items()}
    tables = {name: 100 * pl.concat(each[0].tidy() for each in every) for name, every in found.items()}
    several = pl.DataFrame(
        [
            (name, each[0].money, len(each), each[0].retailers, each[-1].retailers)
            for name, every in found.items()
            for each in every
            if len(each) > 1
        ],
        ["model", "money", "equilibria", "fewest_retailers", "most_retailers"],
        orient="row",
    )
    interior = [sum(0 < e.wholesalers < 1 and 0 < e.retailers < 1 for e in each) for each in found["third order"]]
    note = f"{several.height} cases, of shocks up to 15% either way, have several equilibria of any kind."
    unique = claim("at most one equilibrium has both shares under 1", max(interior) <= 1, note, section=_SECTION)
    exact = list(_crossings())
    stepped = [replace(row, computed=math.trunc(200 * row.computed) / 200) for row in exact]
    crossings = explained(exact, {"as the last shock before the crossing, in steps of half a point": stepped})
    return [*crossings, *_claims(tables), unique], list(_plots(tables)), several


def _crossings() -> Iterator[Comparison]:
    def lead(money: float) -> float:
        state = _MODELS["third order"].equilibrium(money)
        return state.retailers - state.wholesalers

    for sign, published in ((1, 0.095), (-1, -0.125)):
        grid = sign * np.arange(8, 20) / 100
        first = next(index for index, money in enumerate(grid) if lead(money) > 0)
        ours = brentq(lead, grid[first - 1], grid[first], xtol=1e-6)
        quantity = f"{'rise' if sign > 0 else 'fall'} in money at which retailers adjust as often as wholesalers"
        yield Comparison(quantity, published, ours, 0.0005, section=_SECTION)


def _claims(tables: Mapping[str, pl.DataFrame]) -> Iterator[Comparison]:
    chain, alone = (tables[name].filter(pl.col("money").abs() > 0.5) for name in ("third order", "one sector"))
    size = {name: chain[name].abs().to_numpy() for name in ("money", "ppi", "cpi", "output")}
    rise, fall = (_MODELS["third order"].equilibrium(money) for money in (0.08, -0.08))
    statements = {
        "the CPI moves no more than the PPI, and that no more than money": (
            (size["cpi"] <= size["ppi"] + 1e-9) & (size["ppi"] <= size["money"] + 1e-9)
        ).all(),
        "more firms adjust after a rise of 8% than after such a fall": (
            rise.wholesalers > fall.wholesalers and rise.retailers > fall.retailers
        ),
        "output falls more after that fall than it gains after that rise": -fall.output > rise.output,
        "with one sector, output never moves more": (alone["output"].abs().to_numpy() <= size["output"] + 1e-9).all(),
    }
    yield from (claim(text, bool(holds), section=_SECTION) for text, holds in statements.items())


def _plots(tables: Mapping[str, pl.DataFrame]) -> Iterator[Plot]:
    model = _MODELS["third order"]
    gains = pl.concat(model.incentives(money).with_columns(x=100 * money) for money in _SHOCKS[5:-5].tolist())
    names = {"size": "second order", "own cost": "with own cost", "rivals": "and rivals' prices"}
    lines = gains.select(
        "x",
        panel="sector",
        series=pl.col("term").replace_strict(names, default="and retail prices"),
        y=100 * pl.col("gain").cum_sum().over("sector", "x"),
    )
    yield Plot("Figure 2: incentives to adjust", "Percent of revenue, adding terms in turn.", lines, _AXIS)
    both = {name: tables[name] for name in _MODELS}
    caption = "Where there are several equilibria, that with the least adjustment is drawn."
    shares = curves(both, "money", ["wholesalers", "retailers"])
    yield Plot("Figure 3: percent of firms that adjust", caption, shares, _AXIS)
    yield Plot("Figure 4: prices and output", "Percent.", curves(both, "money", ["ppi", "cpi", "output"]), _AXIS)
    contrast = curves({"chain": tables["third order"], "one sector": tables["one sector"]}, "money", ["cpi", "output"])
    yield Plot("Figure 5: the chain against one sector", "Percent, to third order.", contrast, _AXIS)
