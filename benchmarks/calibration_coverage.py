"""How often each model's 90% intervals hold the parameters that generated its quotes.

python benchmarks/calibration_coverage.py [--samples 1000]
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from stickyprices.calibration import Target, calibrate
from stickyprices.models.pricing import model_class

TRUTHS = {
    "ss": {"menu_cost": 0.02},
    "calvo": {"free_rate": 2.5},
    "calvo-plus": {"menu_cost": 0.04, "free_rate": 1.5},
    "random-menu-cost": {"menu_cost": 0.15, "free_rate": 1.0},
    "random-menu-cost-fat": {"menu_cost": 0.1, "free_rate": 0.8, "jump_rate": 0.7, "jump_share": 0.8},
}


def truth(name):
    return model_class(name)(inflation=0.1, volatility=0.22, **TRUTHS[name])


def covered(name, seed):
    """An interval that is missing counts as a miss."""
    model = truth(name)
    panel = model.simulate([model.inflation / 12] * 36, 1000, seed)
    rows = calibrate(Target.of_panel(panel, seed=seed), name).tidy().filter("fitted").to_dicts()
    return [
        row["lower"] is not None and row["lower"] <= getattr(model, row["parameter"]) <= row["upper"] for row in rows
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    seeds = range(parser.parse_args().samples)
    with ProcessPoolExecutor(2) as pool:
        for name in TRUTHS:
            shares = np.mean(list(pool.map(partial(covered, name), seeds, chunksize=10)), axis=0)
            listed = ", ".join(f"{p} {share:.1%}" for p, share in zip(model_class(name).fitted, shares, strict=True))
            print(f"{name}: {listed}", flush=True)


if __name__ == "__main__":
    main()
