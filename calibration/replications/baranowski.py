"""Baranowski, Górajski, Malaczewski and Szafrański: two estimated economies, on any three quarterly series."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from ...models import ModelError
from ...models.dsge import Solution
from ...models.econometrics.shocks import cycle
from ...models.economies import baranowski as economy
from ...models.economies.baranowski import HYBRID_MEANS, STATE_DEPENDENT_MEANS, PhillipsWeights
from ..bayesian import Beta, Gamma, InverseGamma, Normal, Posterior, Prior, Problem
from ..bayesian.estimation import Sampling
from .comparison import Comparison, Plot, Replication, claim

SERIES = ("real_gdp", "cpi", "interest_rate")

# The paper's priors are not available. These are usual ones, and tight on the policy responses as it says its own are.
_SHARED: dict[str, Prior] = {
    "markup": Gamma(1.25, 0.12, lower=1),
    "habit": Beta(0.7, 0.15),
    "sigma": Gamma(4, 2),
    "phi_pi": Normal(2, 0.1),
    "phi_x": Normal(0.125, 0.05),
    "smoothing": Beta(0.7, 0.15),
    "rho_demand": Beta(0.5, 0.2),
    **dict.fromkeys(["sd_e_supply", "sd_e_demand", "sd_e_policy"], InverseGamma(0.5, 2)),
}
PRIORS = {
    "hybrid": {"theta": Beta(0.66, 0.15), "backward": Beta(0.5, 0.2), "varphi": Gamma(2, 1.5), **_SHARED},
    "state-dependent": {"menu_cost": Gamma(0.02, 0.01), **_SHARED},
}
_DEVIATIONS = {
    "theta": 0.08, "backward": 0.08, "markup": 0.15, "habit": 0.13, "varphi": 1.62, "sigma": 1.66, "phi_pi": 0.05,
    "phi_x": 0.01, "smoothing": 0.02, "rho_demand": 0.11, "sd_e_supply": 0.04, "sd_e_demand": 0.03, "sd_e_policy": 0.02,
}  # fmt: skip
_INTERVALS = {
    "menu_cost": (0.007, 0.042), "markup": (1.04, 1.52), "habit": (0.76, 1.0), "sigma": (3.86, 8.14),
    "phi_pi": (1.83, 2.16), "phi_x": (-0.06, 0.10), "smoothing": (0.82, 0.88), "rho_demand": (0.21, 0.53),
    "sd_e_supply": (0.39, 0.51), "sd_e_demand": (0.20, 0.31), "sd_e_policy": (0.21, 0.28),
}  # fmt: skip
_OTHER_INPUTS = "The data are a later vintage, and the priors are assumed."
_NORMALISATION = "The paper does not give the output against which menu costs are measured; here it is 1."
_NO_DATA = (
    "Nothing was estimated, so the figures are at the published means. Give --data FILE, a quarterly table such as "
    f"poland_quarterly.csv with {', '.join(SERIES)}; or load those series. --series names three of your own."
)


def observables(levels: pl.DataFrame) -> pl.DataFrame:
    """Hodrick-Prescott cycles in percent a quarter, from output, prices and a rate in percent a year, in that order."""
    output, prices, rate = (column.to_numpy() for column in levels)
    if len(output) < 24 or min(output.min(), prices.min()) <= 0:
        raise ModelError(
            "Estimation needs 24 quarters of output and prices as positive levels. Check the series' order."
        )
    series = {"gap": 100 * np.log(output[1:]), "inflation": 100 * np.diff(np.log(prices)), "rate": rate[1:] / 4}
    return pl.DataFrame({name: cycle(values, 0.25) for name, values in series.items()})


def problems(data: pl.DataFrame) -> dict[str, Problem]:
    models = {"hybrid": economy.hybrid_economy(), "state-dependent": economy.solve_state_dependent}
    return {name: Problem(models[name], priors, data) for name, priors in PRIORS.items()}  # type: ignore[arg-type]


def replicate(levels: pl.DataFrame | None, sampling: Sampling) -> Replication:
    published = {"hybrid": [HYBRID_MEANS], "state-dependent": [STATE_DEPENDENT_MEANS]}
    samples, comparisons, tables = dict(published), list(_implications(published, "At the published means", "")), {}
    tasks = problems(pl.DataFrame() if levels is None else observables(levels))
    if levels is not None:
        posteriors = {name: sampling.run(name, problem) for name, problem in tasks.items()}
        samples = {name: [{"varphi": 1.5} | values for values in p.sample()] for name, p in posteriors.items()}
        comparisons += [*_implications(samples, "At our posteriors", _OTHER_INPUTS), *_table_1(posteriors)]
        tables = _posterior_tables(posteriors)
    plots = (
        *_pricing_plots(samples),
        _responses({name: list(map(tasks[name].solution, samples[name])) for name in samples}),
    )
    about = "The priors, the discount factor of 0.99 and the capital share of one third are assumed."
    title = "Baranowski et al.: state-dependent pricing in Poland"
    skipped = (_NO_DATA,) if levels is None else ()
    return Replication("baranowski", title, about, tuple(comparisons), plots, tables, skipped=skipped)


def _posterior_tables(posteriors: Mapping[str, Posterior]) -> dict[str, pl.DataFrame]:
    fits = [(name, p.log_marginal_likelihood, p.log_laplace, p.acceptance) for name, p in posteriors.items()]
    return {
        "Posteriors, with 90% HPD intervals": pl.concat(
            p.tidy().select(pl.lit(name).alias("model"), pl.all()) for name, p in posteriors.items()
        ),
        "Log marginal likelihoods": pl.DataFrame(
            fits, ["model", "harmonic_mean", "laplace", "acceptance"], orient="row"
        ),
    }


def _table_1(posteriors: Mapping[str, Posterior]) -> Iterator[Comparison]:
    for name, means in (("hybrid", HYBRID_MEANS), ("state-dependent", STATE_DEPENDENT_MEANS)):
        for row in posteriors[name].tidy().to_dicts():
            key = row["parameter"]
            inside = "inside" if row["lower"] <= means[key] <= row["upper"] else "outside"
            rows = [("mean", means[key], row["estimate"], f"The published mean is {inside} our 90% interval.")]
            if name == "hybrid":
                rows.append(("deviation", _DEVIATIONS[key], row["std_error"], ""))
            else:
                rows += [
                    (f"{end} end", value, row[end], "")
                    for end, value in zip(("lower", "upper"), _INTERVALS[key], strict=True)
                ]
            for what, value, ours, note in rows:
                tolerance = 0.0005 if key == "menu_cost" else 0.005
                yield Comparison(f"{name}: {key}, {what}", value, ours, tolerance, note, _OTHER_INPUTS, "Table 1")


Samples = Mapping[str, list[dict[str, float]]]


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


def _implications(samples: Samples, section: str, cause: str) -> Iterator[Comparison]:
    vintages = [economy.pricing_at(values).vintages for values in samples["state-dependent"]]
    state, hybrid = _profiles(samples).values()
    calvo, weights = (
        1 / (1 - np.mean([values["theta"] for values in samples["hybrid"]])),
        f"{cause} {_NORMALISATION}".strip(),
    )
    rows = [
        ("vintages", 12, np.median([v.shares.size for v in vintages]), 0, weights),
        ("duration, as the mean spell", 4.6, np.mean([v.duration for v in vintages]), 0.05, weights),
        ("duration, as the mean age of prices", 4.6, np.mean([v.mean_age for v in vintages]), 0.05, weights),
        ("duration, hybrid", 3.6, calvo, 0.05, cause),
        (
            "summed leads of inflation over the hybrid's",
            0.81,
            state["leads"].sum() / hybrid["leads"].sum(),
            0.005,
            weights,
        ),
        ("lead at which the gap counts most", 2, state["gap"].argmax() - 1, 0, weights),
    ]
    yield from (Comparison(*row[:4], cause=row[4], section=section) for row in rows)
    lags = state["lags"].sum()
    yield claim("summed lags of inflation exceed 0.5", lags > 0.5, f"They add to {lags:.2f}.", weights, section)
    crossing = int(np.argmax(state["hazards"] > hybrid["hazards"]))
    yield Comparison("ages at which the Calvo hazard is the higher", 4, crossing, 0, cause=weights, section=section)


def _pricing_plots(samples: Samples) -> Iterator[Plot]:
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


def _responses(solutions: Mapping[str, list[Solution]]) -> Plot:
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
