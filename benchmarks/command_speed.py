"""A command on a refreshed workspace, beside `stats`, which only reads sums. Each is a new process.

python benchmarks/command_speed.py [WORKSPACE]
"""

import subprocess
import sys
import tempfile
from functools import partial

from timing import median_seconds, show


def run(*arguments):
    subprocess.run([sys.executable, "-m", "stickyprices.pipelines", *arguments], check=True, capture_output=True)


def main(workspace):
    stats, forecast = (median_seconds(partial(run, name, "-w", workspace), 5) for name in ("stats", "forecast"))
    show(f"forecast over stats, which takes {stats:.2f} s", forecast / stats)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        if not sys.argv[1:]:
            run("demo", folder)
        main(sys.argv[1] if sys.argv[1:] else folder)
