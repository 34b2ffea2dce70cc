"""Igityan's priors, and what is shown on data simulated from his model for want of the Armenian ones."""

import numpy as np
import polars as pl

from ...models.dsge import SecondOrder, Solution, second_order, smooth, solve
from ...models.econometrics.censored_var import censored_var
from ...models.econometrics.shocks import Shock
from ...models.econometrics.two_stage import two_stage_test
from ...models.economies.igityan import OBSERVABLES, armenian_economy
from ...models.economies.igityan_steady import PROCESSES, SECTORS
from ..bayesian import Beta, Gamma, InverseGamma, Prior, Problem
from ..bayesian.estimation import Sampling
from .comparison import Plot

#: Tables 11 to 13. The wage markup's gamma prior starts at 1, where the elasticity is infinite.
PRIORS: dict[str, Prior] = {
    **{f"theta_{sector}": Beta(0.75, 0.075) for sector in (*SECTORS, "w")},
    **{f"eta_{good}": Gamma(2, 0.45) for good in "cifx"},
    "varphi": Gamma(2, 0.3),
    "habit": Beta(0.5, 0.1),
    "adjustment": Gamma(9, 2.8),
    "utilisation_curve": Gamma(0.2, 0.075),
    "wage_markup": Gamma(1.3, 0.15, lower=1),
    "rho_r": Beta(0.7, 0.12),
    "mu_pi": Gamma(1.5, 0.25),
    "mu_gdp": Gamma(0.25, 0.05),
    **{f"rho_{name}": Beta(0.8, 0.085) for name in PROCESSES},
    **{
        f"sd_e_{name}": InverseGamma(0.024, 0.1) if name.startswith(("markup", "labour")) else InverseGamma(0.004, 0.05)
        for name in (*PROCESSES, "policy")
    },
}
_ESTIMATED = ("theta_d", "theta_mc", "theta_x", "rho_r", "mu_pi", "mu_gdp")
_QUARTERS = 64
_SOURCES = {
    "demand": "preference|government|investment",
    "supply": "productivity|labour|markup",
    "foreign": "foreign|premium",
    "policy": "policy",
}


def armenian_problem(data: pl.DataFrame) -> Problem:
    """Igityan's (2021) estimation problem, with all of the paper's priors.

    `data` has any of the `OBSERVABLES` as columns, demeaned and in percent a quarter.
    """
    return Problem(armenian_economy(), PRIORS, data)


def estimation(truth: Solution, sampling: Sampling) -> tuple[pl.DataFrame, Plot]:
    """Six parameters, from a sample as long as the paper's."""
    normals = np.random.default_rng(sampling.seed).standard_normal((len(truth.deviations), 500))
    shocks = dict(zip(truth.system.shocks, normals * truth.deviations[:, None], strict=True))
    data = truth.simulate(shocks).select(OBSERVABLES).tail(_QUARTERS)
    problem = Problem(truth.model, {name: PRIORS[name] for name in _ESTIMATED}, data)
    posterior = sampling.run("simulated", problem).tidy()
    parts = smooth(problem.solution(dict(posterior.select("parameter", "estimate").rows())), data).decomposition.filter(
        variable="GDP"
    )
    series = pl.coalesce(
        *(pl.when(pl.col("source").str.contains(p)).then(pl.lit(n)) for n, p in _SOURCES.items()), "source"
    )
    lines = parts.group_by(series.alias("series"), x="period", maintain_order=True).agg(y=100 * pl.sum("contribution"))
    plot = Plot(
        "Historical decomposition, on simulated data",
        "Synthetic: 64 quarters from the model itself. Contributions to GDP, in percent.",
        lines.with_columns(panel=pl.lit("GDP")),
        "Quarter",
    )
    true_values = pl.Series("true_value", [truth.parameters[name] for name in _ESTIMATED])
    return posterior.drop("mode").insert_column(1, true_values), plot


def closed_loop(solution: SecondOrder, measured: pl.DataFrame | None, seed: int) -> pl.DataFrame:
    """The Cover and censored-VAR tests on simulated data, with all shocks and with policy shocks alone."""
    first = solution.first
    quiet = {f"sd_e_{name}": first.parameters[f"sd_e_{name}"] / 1000 for name in PROCESSES}
    economies = {
        "simulated, all shocks": solution,
        "simulated, others a thousandth": second_order(solve(first.model, quiet)),
    }
    tables = []
    for label, economy in economies.items():
        path = economy.simulate(1000, ["gdp_growth", "inflation"], seed)
        shock = 100 * path["e_policy"].to_numpy()
        outcomes = {"output_growth": path["gdp_growth"].to_numpy(), "inflation": path["inflation"].to_numpy()}
        tests = [
            two_stage_test(y, Shock(shock, shock), 4, draws=0).with_columns(outcome=pl.lit(n))
            for n, y in outcomes.items()
        ]
        tests.append(censored_var(shock, outcomes, 2, True, 4, 99, seed)[0])
        tables.append(pl.concat(tests, how="diagonal").with_columns(data=pl.lit(label)))
    if measured is not None and measured.height:
        tables.append(measured.with_columns(data="warehouse, " + pl.col("impulse")))
    joined = pl.concat(table.select("data", "outcome", "term", "estimate", "std_error", "p_value") for table in tables)
    return joined.filter(pl.col("term").is_in(["difference", "slope_test", "response_test"]))
