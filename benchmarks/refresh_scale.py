"""The whole refresh at national scale, by step: the first, and that of the next month.

    python benchmarks/refresh_scale.py [--months 43 430] [--weights] [--folder DIR]

43 months are 4.5 million quotes, and 430 are 45 million, which need 10 GB of disk. The workspace has twelve categories,
a cost index and a backtest. Each refresh runs in a process of its own, without Prefect, and is timed after its imports.
The evidence is gathered beside the steps that follow it, so the steps add up to more than the total. The month's
results are then checked against those of a rebuild.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from ons_files import ITEMS, OUTLETS_AN_ITEM, write_items, write_macro, write_months
from rebuilding import check_against_rebuild
from timing import show, timed

SETTINGS = """
[costs]
weights = { wages = 0.6, imports = 0.4 }
price_index = "cpi"

[backtest]
training = 24    # so that 43 months are enough for one
"""


def refresh(folder, rebuild):
    from stickyprices.pipelines.parallel import workers_of
    from stickyprices.pipelines.runner.sequence import run_refresh
    from stickyprices.pipelines.workspace import Workspace

    steps = {}

    def wrap(step):
        def run(*arguments):
            result, steps[step.__name__] = timed(partial(step, *arguments))
            return result

        return run

    place = Workspace.at(folder)
    _, seconds = timed(partial(run_refresh, place, rebuild == "rebuild", wrap, workers_of(place.settings.parallel)))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps({"steps": steps | {"total": seconds}, "gb": peak / 1e9}))


def in_own_process(folder, rebuild=""):
    subprocess.run(["sync"], check=True)  # or the run would pay for writing the input files to disk
    command = [sys.executable, __file__, "--refresh", folder, rebuild]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def deliver(inbox, files, months):
    for file in files:
        (inbox / file.name).hardlink_to(file)
    write_macro(inbox / "macro.csv", months)


def compare(files, folder, weights):
    *history, next_month = files
    (inbox := folder / "inbox").mkdir(parents=True)
    (folder / "stickyprices.toml").write_text(SETTINGS)
    write_items(inbox / "items.csv", weights)
    deliver(inbox, history, len(history))
    first = in_own_process(folder)
    deliver(inbox, [next_month], len(files))
    second = in_own_process(folder)
    print(f"\n{len(history) * ITEMS * OUTLETS_AN_ITEM / 1e6:.1f} million quotes{'first':>13}{'next month':>12}")
    for step, seconds in first["steps"].items():
        print(f"  {step:<22}{seconds:8.1f} s{second['steps'][step]:10.1f} s")
    show("peak memory of the main process, in GB", max(first["gb"], second["gb"]))
    show("the next month over the first run", second["steps"]["total"] / first["steps"]["total"])
    in_own_process(folder, "rebuild")
    check_against_rebuild(folder, exact=not weights)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--months", type=int, nargs="+", default=[43, 430])
    parser.add_argument("--weights", action="store_true", help="load CPI weights too")
    parser.add_argument("--folder", type=Path, help="where to put the temporary files")
    parser.add_argument("--refresh", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.refresh:
        return refresh(*options.refresh)
    with tempfile.TemporaryDirectory(dir=options.folder) as root:
        files = write_months(Path(root), max(options.months) + 1)
        for months in options.months:
            compare(files[: months + 1], Path(root) / f"workspace-{months}", options.weights)
    return None


if __name__ == "__main__":
    main()
