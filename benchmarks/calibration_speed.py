"""Time to calibrate each model, and a whole economy with its bootstrap, beside one fit's worth of simulated panels.

python benchmarks/calibration_speed.py
"""

from dataclasses import replace
from functools import partial

import numpy as np
from calibration_coverage import TRUTHS, truth
from timing import median_seconds, show, timed

from stickyprices.calibration import Target, calibrate
from stickyprices.calibration.moments.uncertainty import shock_response


def quotes(model, firms, seed=0):
    return model.simulate([model.inflation / 12] * 36, firms, seed)


def economy(panels, name):
    fits = [calibrate(Target.of_panel(panel, draws=200), name) for panel in panels]
    return shock_response([fit.estimate for fit in fits], np.ones(len(fits)), 0.1, 24)


def main():
    for name in TRUTHS:
        panel, simulation = timed(partial(quotes, truth(name), 20_000))
        seconds = median_seconds(partial(calibrate, Target.of_panel(panel), name), 3)
        show(f"{name}, s; as long as simulating {seconds / simulation:.1f} panels of 20,000 firms", seconds)
    panel, simulation = timed(partial(quotes, truth("random-menu-cost-fat"), 20_000))
    seconds = median_seconds(partial(calibrate, Target.of_panel(panel), "generalised-hazard"), 3)
    show(f"generalised-hazard, s; as long as simulating {seconds / simulation:.1f} such panels", seconds)
    name = "random-menu-cost-fat"
    panels = [quotes(replace(truth(name), volatility=value), 5000) for value in np.linspace(0.12, 0.3, 12)]
    show(f"12 sectors of {name}, 200 draws and a band, s", timed(partial(economy, panels, name))[1])


if __name__ == "__main__":
    main()
