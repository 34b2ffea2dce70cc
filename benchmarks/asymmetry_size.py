"""How often each asymmetry test rejects at the 5% level, under symmetry and under asymmetry.

    python benchmarks/asymmetry_size.py [--samples 1000] [--states]

Money growth is an AR(1) with coefficient 0.5 and unit innovations e. The outcome is
y = 0.3 y(-1) + f(e) + 0.5 f(e(-1)) + noise, with unit noise; f(e) is 0.5 e under symmetry. For power, 0.6 is added to
the slope of positive shocks, or 0.8 to that of large ones. The VAR's samples have money growth itself in place of e,
and the panel has eight categories whose noise is half common. The Taylor rule's samples are described in `economy`,
those of the error-correction test in `fuel`, and those of the projections by state in `by_state`.
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from scipy.signal import lfilter

from stickyprices.models.econometrics import shocks
from stickyprices.models.econometrics.censored_var import censored_var
from stickyprices.models.econometrics.error_correction import error_correction_test
from stickyprices.models.econometrics.projections import States, local_projections, state_projections
from stickyprices.models.econometrics.two_stage import two_stage_test

BURN = 50


def outcome(effect, noise):
    return lfilter([1], [1, -0.3], lfilter([1, 0.5], [1], effect) + noise)[..., BURN:]


def economy(rng, count):
    """Inflation and the gap are AR(1) with coefficient 0.8. The rate follows the rule, with a shock of its own."""
    inflation, gap = lfilter([1], [1, -0.8], rng.standard_normal((2, count)))
    policy = rng.standard_normal(count)
    rate = lfilter([1], [1, -0.8], 0.2 * (1.5 * 0.8 * inflation + 0.5 * gap) + policy)
    return rate[BURN:], inflation[BURN:], gap[BURN:], np.roll(policy, 1)


def fuel(rng, count, kink, adjustment=0.1):
    """Costs are a random walk with fat tails. For power, 0.3 more of a rise passes at once."""
    costs, noise = rng.standard_t(5, count), 0.5 * rng.standard_normal(count)
    pushes = lfilter([0.2, 0.1], [1], costs) + 0.3 * kink * np.maximum(costs, 0) + noise
    pushes += adjustment * 0.8 * (costs.cumsum() - costs)
    level = lfilter([1], [1, adjustment - 1.2, 0.2], pushes)
    return np.diff(level)[BURN - 1 :], costs[BURN:]


def p_values(periods, kink, seed):
    rng, found = np.random.default_rng([periods, seed]), {}
    e, noise = rng.standard_normal((2, periods + BURN))
    growth = lfilter([1], [1, -0.5], e)
    shock = shocks.surprise(growth[BURN:], {}, 4)

    def signed(x):
        return 0.5 * x + 0.6 * kink * np.maximum(x, 0)

    def record(name, table, term):
        row = table.filter(term=term).row(0, named=True)
        found[name] = row["p_value"]
        if "bootstrap_p_value" in row:
            found[f"{name}, bootstrap"] = row["bootstrap_p_value"]

    panel = (noise + rng.standard_normal((8, noise.size))) / 2**0.5
    for split, effect in (("sign", signed(e)), ("size", 0.5 * e + 0.8 * kink * e * (abs(e) > 1))):
        term = "difference" if split == "sign" else "size_difference"
        record(f"two-stage, {split}", two_stage_test(outcome(effect, noise), shock, 4, split, None, 199, seed), term)
        for name, errors in (("projection", noise), ("panel projection", panel)):
            record(f"{name}, {split}", local_projections(outcome(effect, errors), shock.values, split, 0, 2), term)
    rate, inflation, gap, policy = economy(rng, periods + BURN)
    stance = shocks.taylor_rule(rate, inflation, gap, {})
    record(
        "Taylor rule", two_stage_test(outcome(signed(policy), noise), stance, 4, "sign", None, 199, seed), "difference"
    )
    tests, _ = censored_var(growth[BURN:], {"y": outcome(signed(growth), noise)}, 2, True, 6, 199, seed)
    record("VAR, slopes", tests, "slope_test")
    record("VAR, responses", tests, "response_test")
    return found | error_corrections(periods, kink, seed) | by_state(periods, kink, seed)


def error_corrections(periods, kink, seed):
    table = error_correction_test(*fuel(np.random.default_rng([periods, seed]), periods + BURN, kink), 4, 12)
    mean, impact = (table.filter(term=term)["p_value"][0] for term in ("mean_difference", "difference"))
    return {"error correction, mean": mean, "error correction, impact": impact}


def by_state(periods, kink, seed):
    """The state is the outcome's own mean over the four periods before, so it persists and responds to past shocks.

    Noise is half as large again when that mean is positive. For power, 0.6 is then added to the shock's slope.
    """
    rng, count = np.random.default_rng([periods, seed, 1]), periods + BURN
    e, common = rng.standard_normal((2, count))
    noise = np.vstack([common, (common + rng.standard_normal((8, count))) / 2**0.5])
    y, state, effect = np.zeros((9, count)), np.zeros(count), np.zeros(count)
    for t in range(4, count):
        state[t] = y[0, t - 4 : t].mean()
        effect[t] = (0.5 + 0.6 * kink * (state[t] > 0)) * e[t]
        y[:, t] = 0.3 * y[:, t - 1] + effect[t] + 0.5 * effect[t - 1] + (1 + 0.5 * (state[t] > 0)) * noise[:, t]
    found, states = {}, States(state[BURN:], ("high", "low"))
    for name, outcomes in (("state", y[0, BURN:]), ("panel state", y[1:, BURN:])):
        table = state_projections(outcomes, e[BURN:], states, 12, 2)
        each = table.filter(term="state_difference")["p_value"]
        found |= {f"{name}, impact": each[0], f"{name}, horizon 4": each[4], f"{name}, mean": table["p_value"][-1]}
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--states", action="store_true", help="only the projections by state")
    arguments, rates = parser.parse_args(), {}
    samples, tests = arguments.samples, by_state if arguments.states else p_values
    cases = {"size, 200": (200, 0, samples), "power, 200": (200, 1, samples // 5), "size, 64": (64, 0, samples)}
    with ProcessPoolExecutor(2) as pool:
        for periods, kink, count in cases.values():
            results = list(pool.map(partial(tests, periods, kink), range(count), chunksize=10))
            for name in results[0]:
                rates.setdefault(name, []).append(np.mean([result[name] <= 0.05 for result in results]))
    print(f"{'':<30}" + "".join(f"{case:>12}" for case in cases))
    for name, shares in rates.items():
        print(f"{name:<30}" + "".join(f"{share:12.1%}" for share in shares))


if __name__ == "__main__":
    main()
