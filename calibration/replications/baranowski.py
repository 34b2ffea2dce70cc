"""Baranowski, Górajski, Malaczewski and Szafrański: two estimated economies, on any three quarterly series."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import polars as pl
from scipy import stats

from ...models import ModelError
from ...models.arrays import Floats
from ...models.econometrics.shocks import cycle
from ...models.economies import baranowski as economy
from ...models.economies.baranowski import HYBRID_MEANS, STATE_DEPENDENT_MEANS
from ..bayesian import Beta, Gamma, InverseGamma, Normal, Posterior, Prior, Problem, diagnostics
from ..bayesian.estimation import Sampling
from . import baranowski_curves
from .baranowski_curves import Samples, implications
from .comparison import Comparison, Replication, explained

log = logging.getLogger("stickyprices")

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
_MEANS = {"hybrid": HYBRID_MEANS, "state-dependent": STATE_DEPENDENT_MEANS}
#: Their priors were centred near the paper's results, and the data move them little.
_TARGETED = ("menu_cost", "markup", "phi_pi")
_BATCHES = 10
_ABOUT = (
    "The paper's priors are not given, so usual ones are assumed, as are the discount factor of 0.99 and the capital "
    "share of one third. The priors of the menu cost, the markup and the response to inflation are centred near its "
    "results, so those count as targeted. Durations and Phillips curves are averages over the posterior."
)
_NO_DATA = (
    "Nothing was estimated, so the figures come from the paper's own posterior. Give --data FILE, a quarterly table "
    f"with {', '.join(SERIES)}; or load those series. --series names three of your own."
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


def published_posterior(points: int = 15) -> Samples:
    """Table 1's means, with the menu cost and the markup spread over equally likely `points` each.

    Those two are taken to be independent gammas, with a 90% interval of 3.29 deviations.
    """

    def spread(name: str, floor: float) -> list[float]:
        mean, deviation = STATE_DEPENDENT_MEANS[name] - floor, np.ptp(_INTERVALS[name]) / 3.29
        chances = (np.arange(points) + 0.5) / points
        return stats.gamma.ppf(chances, (mean / deviation) ** 2, floor, deviation**2 / mean).tolist()

    pairs = [{"menu_cost": cost, "markup": markup} for cost in spread("menu_cost", 0) for markup in spread("markup", 1)]
    return {"hybrid": [HYBRID_MEANS], "state-dependent": [STATE_DEPENDENT_MEANS | pair for pair in pairs]}


def replicate(levels: pl.DataFrame | None, sampling: Sampling) -> Replication:
    tasks, theirs = problems(pl.DataFrame() if levels is None else observables(levels)), published_posterior()
    title = "Baranowski et al.: state-dependent pricing in Poland"
    if levels is None:
        at_means = {name: [tasks[name].solution(means)] for name, means in _MEANS.items()}
        plots = (*baranowski_curves.pricing_plots(theirs), baranowski_curves.responses(at_means))
        return Replication("baranowski", title, _ABOUT, tuple(implications(theirs)), plots, skipped=(_NO_DATA,))
    posteriors = {name: sampling.run(name, problem) for name, problem in tasks.items()}
    samples = {name: [{"varphi": 1.5} | values for values in p.sample(500)] for name, p in posteriors.items()}
    comparisons = (
        *explained(_with_errors(samples), {"over the paper's own posterior": implications(theirs)}),
        *explained(_table_1(posteriors), {words: _table_1(each) for words, each in _trials(tasks, sampling)}),
    )
    solutions = {name: [tasks[name].solution(values) for values in each[::5]] for name, each in samples.items()}
    plots = (*baranowski_curves.pricing_plots(samples), baranowski_curves.responses(solutions))
    return Replication("baranowski", title, _ABOUT, comparisons, plots, _posterior_tables(posteriors))


def _trials(tasks: Mapping[str, Problem], sampling: Sampling) -> Iterator[tuple[str, dict[str, Posterior]]]:
    """Both models again on shorter chains, each time with one of the inputs that the paper does not give changed."""
    data = tasks["hybrid"].data
    smoothed = data.with_columns(gap=np.convolve(np.pad(data["gap"], 1, "edge"), [1 / 8, 3 / 4, 1 / 8], "valid"))
    centred = {name: replace(task, priors={**task.priors, "phi_x": Normal(0, 0.05)}) for name, task in tasks.items()}
    trials = {
        "smoothed": ("with GDP smoothed by weights 1/8, 3/4, 1/8", problems(smoothed)),
        "centred": ("with the prior of phi_x centred on 0", centred),
    }
    shorter = replace(sampling, draws=max(sampling.draws // 8, 100))
    for label, (words, changed) in trials.items():
        log.info("Estimating again on short chains, as a trial %s", words)
        yield words, {name: shorter.run(f"trial-{label}-{name}", problem) for name, problem in changed.items()}


def _with_errors(samples: Samples) -> list[Comparison]:
    """The implications, with errors from their spread over consecutive batches of the draws. Counts have none."""
    size = len(samples["hybrid"]) // _BATCHES
    batches = [implications({n: each[b * size :][:size] for n, each in samples.items()}) for b in range(_BATCHES)]
    errors = stats.sem([[row.computed for row in batch] for batch in batches])
    rows = zip(implications(samples), errors, strict=True)
    return [replace(row, simulation_error=error) if row.tolerance else row for row, error in rows]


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


def _summary(draws: Floats) -> dict[str, float]:
    lower, upper = diagnostics.hpd(draws)
    return {"mean": draws.mean(), "deviation": draws.std(), "lower end": lower, "upper end": upper}


def _table_1(posteriors: Mapping[str, Posterior]) -> Iterator[Comparison]:
    for name, means in _MEANS.items():
        for key, draws in posteriors[name].draws.items():
            ours, batches = _summary(draws), [_summary(batch) for batch in np.array_split(draws.ravel(), _BATCHES)]
            if name == "hybrid":
                published = {"mean": means[key], "deviation": _DEVIATIONS[key]}
            else:
                published = dict(zip(("mean", "lower end", "upper end"), (means[key], *_INTERVALS[key]), strict=True))
            inside = "inside" if ours["lower end"] <= means[key] <= ours["upper end"] else "outside"
            for what, value in published.items():
                yield Comparison(
                    f"{name}: {key}, {what}",
                    value,
                    ours[what],
                    0.0005 if key == "menu_cost" else 0.005,
                    f"The published mean is {inside} our 90% interval." if what == "mean" else "",
                    section="Table 1",
                    kind="targeted" if key in _TARGETED else "number",
                    simulation_error=stats.sem([batch[what] for batch in batches]),
                )
