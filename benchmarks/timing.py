"""Timing and printing, for all the benchmarks."""

import statistics
import time


def timed(work):
    start = time.perf_counter()
    result = work()
    return result, time.perf_counter() - start


def median_seconds(work, repeats):
    """Warm: the first call is not counted."""
    work()
    return statistics.median(timed(work)[1] for _ in range(repeats))


def show(what, value):
    print(f"  {what}: {value:.3g}", flush=True)
