"""The backtest on Argentina and on the UK, and Argentina's five peaks in the frequency of rises.

    python benchmarks/backtests.py DATA

DATA is a folder with macro/argentina_monthly.csv, macro/ons_*.csv and published/uk_frequency.csv.
"""

import sys
import tempfile
from pathlib import Path

import polars as pl
from timing import judge

import stickyprices.pipelines as sp
from stickyprices.calibration.forecasts.trials import RIVALS
from stickyprices.calibration.replications.alvarez_neumeyer import RISE_PEAKS

MODELS = ["ss", "calvo-plus", "random-menu-cost"]
ARGENTINA = """
[costs]
weights = { regulated_prices = 0.1, exchange_rate = 0.4, wages = 0.5 }
price_index = "core_cpi"
[calibration]
moments = { freq_up = 0.24, freq_down = 0.073, size_up = 0.12, size_down = 0.097 }
"""
# VAT moved from 17.5% to 15%, back, and then to 20%. Half of the basket is assumed to bear it.
UK = """
[costs]
weights = { AUSS = 0.3, KAB9 = 0.7 }
invert = ["AUSS"]
price_index = "D7BT"
taxes = { "2008-12" = -0.0108, "2010-01" = 0.0108, "2011-01" = 0.0105 }
"""


def scores(folder, settings, files):
    folder.mkdir()
    (folder / "stickyprices.toml").write_text(settings)
    sp.ingest(files, workspace=folder)
    table = sp.backtest(workspace=folder).scores.with_columns(pl.col("^rmse.*$") * 100)
    print(f"\n{folder.name}: errors in points a month\n{table}")
    return table


def peaks(folder):
    """In sample: the cost side is fitted to all of inflation, and to none of these frequencies."""
    print(f"  observed peaks: {list(RISE_PEAKS.values())}")
    for model in MODELS:
        sp.calibrate(workspace=folder, model=model)
        path = sp.query("FROM cost_path WHERE run_id = (SELECT max(run_id) FROM runs)", workspace=folder)
        predicted = {day: path.filter(period=day)["freq_up"][0] for day in RISE_PEAKS}
        print(f"  {model}: {[round(value, 2) for value in predicted.values()]}")
        judge("largest miss", max(abs(predicted[day] - seen) for day, seen in RISE_PEAKS.items()), at_most=0.07)


def main():
    data = Path(sys.argv[1])
    pl.Config(tbl_rows=-1, tbl_cols=-1, float_precision=3, tbl_width_chars=200, tbl_hide_column_data_types=True)
    with tempfile.TemporaryDirectory() as root:
        table = scores(Path(root, "Argentina"), ARGENTINA, data / "macro/argentina_monthly.csv")
        for (horizon,), rows in table.filter(~pl.col("model").is_in(RIVALS)).group_by("horizon", maintain_order=True):
            judge(f"best menu-cost model over best rival, {horizon} ahead", rows["ratio"].min(), at_most=0.9)
        peaks(Path(root, "Argentina"))
        files = ["macro/ons_auss_usd_per_gbp.csv", "macro/ons_emp_awe.csv", "macro/ons_d7bt_cpi.csv"]
        scores(Path(root, "UK"), UK, [data / name for name in [*files, "published/uk_frequency.csv"]])


if __name__ == "__main__":
    main()
