"""Baranowski and others, sections 3.2 to 3.4: vintages, Phillips curves and responses, over draws of a posterior."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from ...models.dsge import Solution
from ...models.economies import baranowski as economy
from ...models.economies.baranowski import PhillipsWeights
from .comparison import Comparison, Plot, claim, explained

#: Draws of the parameters, for each model.
Samples = Mapping[str, list[dict[str, float]]]
#: The corner of section 3.1's grid at which prices last longest.
_GRID_CORNER = {"menu_cost": 0.05, "markup": 1.35}


def _profiles(samples: Samples) -> dict[str, dict[str, np.ndarray]]:
    """For each model: mean shares and hazards by age, and the median coefficients of its Phillips curve."""

    def padded(values: np.ndarray, fill: float = 0.0) -> np.ndarray:
        return np.pad(np.asarray(values, dtype=float), (0, 40), constant_values=fill)[:40]

    def state_dependent(v: dict[str, float]) -> dict[str, np.ndarray]:
        pricing = economy.pricing_at(v)
        curve = PhillipsWeights.of(pricing).curve(*economy.cost_slopes(v["varphi"], v["sigma"], v["habit"]), 11)
        return {"shares": padded(pricing.vintages.shares), "hazards": padded(pricing.vintages.hazards, 1), **curve}

    def hybrid(v: dict[str, float]) -> dict[str, np.ndarray]:
        lead, lag, slope = economy.hybrid_slopes(v["theta"], v["backward"], v["markup"])
        gap = slope * np.array(economy.cost_slopes(v["varphi"], v["sigma"], v["habit"]))[::-1]
        ages = {"shares": (1 - v["theta"]) * v["theta"] ** np.arange(40), "hazards": np.full(40, 1 - v["theta"])}
        return ages | {"lags": np.array([lag]), "leads": np.array([lead]), "gap": gap}

    draws = {
        "state-dependent": list(map(state_dependent, samples["state-dependent"])),
        "hybrid": list(map(hybrid, samples["hybrid"])),
    }
    return {
        name: {
            key: (np.mean if key in ("shares", "hazards") else np.median)([padded(d[key]) for d in each], axis=0)
            for key in each[0]
        }
        for name, each in draws.items()
    }


def implications(samples: Samples) -> list[Comparison]:
    vintages = [economy.pricing_at(values).vintages for values in samples["state-dependent"]]
    state, hybrid = _profiles(samples).values()
    median, ages = np.median([v.shares.size for v in vintages]), float(np.mean([v.mean_age for v in vintages]))
    count = Comparison("vintages", 12, float(median), 0, "Ours is the median. The paper's is a maximum.")
    most = replace(count, computed=economy.pricing_at(_GRID_CORNER).vintages.shares.size)
    spell = float(np.mean([v.duration for v in vintages]))
    calvo = float(1 / (1 - np.mean([values["theta"] for values in samples["hybrid"]])))
    leads, lags = state["leads"].sum() / hybrid["leads"].sum(), state["lags"].sum()
    crossing = int(np.argmax(state["hazards"] > hybrid["hazards"]))
    return [
        *explained([count], {"read as the most on the paper's grid of menu costs and markups": [most]}),
        Comparison("duration", 4.6, spell, 0.05, f"Ours is the mean spell; the mean age of prices is {ages:.2f}."),
        Comparison("duration, hybrid", 3.6, calvo, 0.05),
        Comparison("summed leads of inflation over the hybrid's", 0.81, leads, 0.005),
        Comparison("lead at which the gap counts most", 2, int(state["gap"].argmax()) - 1, 0),
        claim("summed lags of inflation exceed 0.5", lags > 0.5, f"They add to {lags:.2f}."),
        Comparison("ages at which the Calvo hazard is the higher", 4, crossing, 0),
    ]


def pricing_plots(samples: Samples) -> Iterator[Plot]:
    profiles = _profiles(samples)

    def lines(panels: Mapping[str, tuple[str, int]]) -> pl.DataFrame:
        return pl.concat(
            pl.DataFrame({"panel": panel, "series": name, "x": np.arange(12) + first, "y": profile[key][:12]})
            for panel, (key, first) in panels.items()
            for name, profile in profiles.items()
        )

    ages = lines({"Share of firms": ("shares", 0), "Chance of a reset": ("hazards", 1)})
    yield Plot("Figures 2 and 3: vintages and hazards", "Means over draws.", ages, "Quarters since the last reset")
    curve = lines({"Lags of inflation": ("lags", 1), "Leads of inflation": ("leads", 1), "Output gap": ("gap", -1)})
    yield Plot("Figures 4 and 5: the Phillips curves", "Median coefficients.", curve, "Quarters")


def responses(solutions: Mapping[str, list[Solution]]) -> Plot:
    lines = []
    for shock in ("supply", "policy", "demand"):
        for name, each in reversed(list(solutions.items())):
            paths = np.array([s.impulse_response(f"e_{shock}", 17, 1).select("inflation", "rate", "gap") for s in each])
            for variable, (lower, y, upper) in zip(
                ("inflation", "rate", "gap"),
                np.quantile(paths, [0.05, 0.5, 0.95], axis=0).transpose(2, 0, 1),
                strict=True,
            ):
                line = {"panel": f"{variable} after {shock}", "series": name, "x": np.arange(17), "y": y}
                lines.append(pl.DataFrame(line | {"lower": lower, "upper": upper}))
    return Plot(
        "Figure 6: responses to shocks of one point", "Medians in points, with 90% bands.", pl.concat(lines), "Quarters"
    )
