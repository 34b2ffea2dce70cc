"""How often 95% intervals hold the truth in panels with and without common shocks, with and without clustering by time.

    python benchmarks/clustered_coverage.py [--samples 200]

Each panel has 30 items at 5 outlets. A price changes with a chance of 0.25, or with common shocks of 0.15 or 0.35 for
all outlets at once. Its hazard is flat in age. The panels go straight to the estimators.
"""

import argparse
import math
from dataclasses import replace

import numpy as np
import polars as pl
from scipy import stats

from stickyprices.calibration import Target, calibrate
from stickyprices.models.econometrics.clustered import Layout, estimates
from stickyprices.models.econometrics.hazard_regression import Cells, fit_hazard
from stickyprices.models.econometrics.life_table import hazards_by
from stickyprices.warehouse.periods import YEARS
from stickyprices.warehouse.queries.time_blocks import Blocks, numbered

FREQUENCY, ITEMS, OUTLETS, Z = 0.25, 30, 5, 1.96
#: Frequency, periods, the swing in the chance of a change, and its autocorrelation.
CASES = {"No common shocks, 36 months": ("month", 36, 0, 0), "Common shocks, 36 months": ("month", 36, 0.1, 0)}
LASTING = {
    "Autocorrelation 0.5, 36 months": ("month", 36, 0.1, 0.5),
    "Autocorrelation 0.5, 120 months": ("month", 120, 0.1, 0.5),
    "Autocorrelation 0.7, 156 weeks": ("week", 156, 0.1, 0.7),
    "Autocorrelation 0.9, 730 days": ("day", 730, 0.1, 0.9),
}


def simulated(periods, swing, persistence, seed):
    """A row for each pair. Prices reset to a random walk, after 40 periods that are not kept."""
    rng, shape = np.random.default_rng(seed), (periods + 41, ITEMS * OUTLETS)
    state = rng.choice([-1, 1]) * np.where(rng.random(shape[0]) < (1 - persistence) / 2, -1, 1).cumprod()
    now = np.arange(shape[0])[:, None]
    last = np.maximum.accumulate(np.where(rng.random(shape) < (FREQUENCY + swing * state)[:, None], now, 0))
    prices = np.take_along_axis(rng.normal(0, 0.04, shape).cumsum(axis=0), last, axis=0)
    period, firm = np.divmod(np.arange(periods * shape[1]), shape[1])
    pairs = {"change": np.diff(prices, axis=0)[40:].ravel(), "age": (now[1:] - last[:-1])[40:].ravel()}
    return pl.DataFrame({"period": period, "cluster": firm // OUTLETS, **pairs})


def of_frequency(risks):
    layout = Layout(np.zeros(risks.height, int), risks["cluster"].to_numpy(), risks["block"].to_numpy(), 1)
    sums = {name: risks[name].to_numpy().astype(float) for name in ("rises", "at_risk")}
    value, influence = estimates(lambda t: {"share": t["rises"] / t["at_risk"]}, sums, layout)["share"]
    return abs(value[0] - FREQUENCY / 2) <= Z * layout.errors(influence).values[0]


def of_hazard(risks, truth):
    first = hazards_by(risks.filter(age=1), "age").row(0, named=True)
    return first["lower"] <= truth <= first["upper"]


def of_regression(risks):
    age, cluster, block, at_risk = (risks[name].to_numpy() for name in ("age", "cluster", "block", "at_risk"))
    cells = Cells(age - 1, cluster, cluster, block, at_risk, (risks["rises"] + risks["cuts"]).to_numpy())
    fit = fit_hazard(cells, {"log_age": np.log(np.arange(age.max()) + 1)}, "logit", item_effects=False)
    slope = fit.terms(["log_age"])[0]
    return abs(slope.estimate) <= stats.t.ppf(0.975, fit.freedom) * slope.std_error


def of_calibration(pairs, years, seed):
    """The rate of Calvo's model, fitted to the two frequencies with the other parameters known."""
    change = pl.col("change")
    sums = pairs.group_by("cluster", "block").agg(
        *((change**power).sum().alias(f"d{power}") for power in (2, 3, 4)),
        pairs=pl.len(),
        increases=(change > 0).sum(),
        decreases=(change < 0).sum(),
        sum_up=change.clip(0).sum(),
        sum_down=(-change).clip(0).sum(),
    )
    sizes = pairs.filter(change != 0).select("cluster", "block", size=change.abs().round(4), count=1)
    target = Target.of_clusters(sums.sort("cluster", "block"), sizes, years, seed=seed)
    frequencies = replace(target, values={name: target.values[name] for name in ("freq_up", "freq_down")})
    fit = calibrate(frequencies, "calvo", {"inflation": 0, "volatility": 0.04 / math.sqrt(years)})
    by_item = replace(fit, target=replace(fit.target, draws=fit.target.cluster_draws))
    miss = abs(fit.model.free_rate + math.log1p(-FREQUENCY) / years)
    return [miss <= Z * each.std_errors["free_rate"] for each in (by_item, fit)]


def covered(case, seed):
    """For errors by item alone, and by item and time."""
    frequency, periods, swing, persistence = case
    blocks = numbered(list(range(periods)), Blocks().length(periods, frequency))
    pairs = simulated(periods, swing, persistence, seed).with_columns(block=pl.col("period").replace_strict(blocks))
    counts = {"at_risk": pl.len(), "rises": (pl.col("change") > 0).sum(), "cuts": (pl.col("change") < 0).sum()}
    risks = pairs.group_by("cluster", "block", "age").agg(**counts)
    rates = of_calibration(pairs, YEARS[frequency], seed)
    return [
        [of_frequency(each), of_hazard(each, FREQUENCY), of_regression(each), rate]
        for each, rate in zip((risks.with_columns(block=0), risks), rates, strict=True)
    ]


def frequency_covered(case, samples=1000):
    """For the frequency of rises alone, which needs only counts. Each sample is a group."""
    (frequency, periods, swing, persistence), rng = case, np.random.default_rng(0)
    flips = np.where(rng.random((samples, periods)) < (1 - persistence) / 2, -1, 1)
    chance = (FREQUENCY + swing * rng.choice([-1, 1], (samples, 1)) * flips.cumprod(axis=1)) / 2
    blocks = np.array(list(numbered(list(range(periods)), Blocks().length(periods, frequency)).values()))
    starts, lengths = np.unique(blocks, return_index=True, return_counts=True)[1:]
    rises = np.array([np.add.reduceat(rng.binomial(OUTLETS, row, (ITEMS, periods)), starts, axis=1) for row in chance])
    group, cluster, block = np.indices(rises.shape).reshape(3, -1)
    sums, shares = {"rises": rises.ravel().astype(float), "at_risk": OUTLETS * lengths[block].astype(float)}, []
    for layout in (Layout(group, cluster, 0 * block, samples), Layout(group, cluster, block, samples)):
        value, influence = estimates(lambda t: {"share": t["rises"] / t["at_risk"]}, sums, layout)["share"]
        shares.append(np.mean(abs(value - FREQUENCY / 2) <= Z * layout.errors(influence).values))
    return shares


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200)
    seeds = range(parser.parse_args().samples)
    names = "frequency of rises", "hazard at age 1", "slope in log age", "Calvo rate"
    for label, case in CASES.items():
        shares = np.mean([covered(case, seed) for seed in seeds], axis=0).T
        listed = (f"{n} {two:.1%} ({one:.1%})" for n, (one, two) in zip(names, shares, strict=True))
        print(f"{label}, with time (and without): {', '.join(listed)}", flush=True)
    for label, case in LASTING.items():
        one, two = frequency_covered(case)
        print(f"{label}, with time (and without): frequency of rises {two:.1%} ({one:.1%})", flush=True)


if __name__ == "__main__":
    main()
