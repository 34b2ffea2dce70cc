"""The backtest on eighteen countries, on Argentina and on the UK.

    python benchmarks/backtests.py DATA [world] [argentina] [uk]

DATA is a folder with world/*.csv, macro/*.csv and published/uk_frequency.csv.
"""

import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
import polars as pl
from timing import show, timed

import stickyprices.pipelines as sp

HORIZONS, UNSCORED = [1, 3, 6, 12], 36
# Mexico's moments at low inflation (Gagnon 2009), for want of each country's own.
WORLD = """
[costs]
weights = { exchange_rate = 0.8, oil = 0.05, food = 0.15 }
price_index = "cpi"
[calibration]
moments = { freq_up = 0.145, freq_down = 0.104, size_up = 0.088, size_down = 0.086 }
[backtest]
training = 24
"""
ARGENTINA = """
[costs]
weights = { regulated_prices = 0.1, exchange_rate = 0.4, wages = 0.5 }
price_index = "core_cpi"
[calibration]
moments = { freq_up = 0.24, freq_down = 0.073, size_up = 0.12, size_down = 0.097 }
"""
UK = """
[costs]
%s
price_index = "D7BT"
taxes = { "2008-12" = -0.0108, "2010-01" = 0.0108, "2011-01" = 0.0105 }
[backtest]
models = ["ss"]
"""
UK_COSTS = {
    "import prices": "weights = { KAB9 = 0.6, imports = 0.3, energy_cpi = 0.1 }",
    "sterling": 'weights = { KAB9 = 0.7, AUSS = 0.2, energy_cpi = 0.1 }\ninvert = ["AUSS"]',
    "sterling and commodities": "weights = { AUSS = 0.5, brent_usd_bbl = 0.2, gas_europe_usd_mmbtu = 0.1, "
    'food_index = 0.2 }\ninvert = ["AUSS"]',
}
UK_FILES = ["ons_auss_usd_per_gbp", "ons_emp_awe", "ons_d7bt_cpi", "uk_ppi_monthly", "uk_cpi_monthly"]
UK_FILES += ["world_commodities_monthly"]
CASES = ("unknown", "known")


def backtest(settings, files, costs):
    """With the seconds that it took."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "stickyprices.toml").write_text(settings)
        sp.ingest(files, workspace=folder)
        return timed(lambda: sp.backtest(workspace=folder, costs=costs))


def eves_of_devaluations(file):
    """The months before the dollar gains over 4%, and over 15% with the next two. They are a year apart or more."""
    table = pl.read_csv(file, infer_schema_length=None)
    growth, found = np.diff(np.log(table["exchange_rate"].to_numpy())), []
    for month in range(24, growth.size - 12):
        if growth[month] > 0.04 and growth[month : month + 3].sum() > 0.15 and month >= max(found, default=0) + 12:
            found.append(month)
    return (table["month"].gather(found) + "-01").str.to_date()


def summed_errors(forecasts, file):
    so_far = pl.col("forecast", "actual").cum_sum().over("model", "origin", order_by="horizon")
    return (
        forecasts.filter(target="inflation")
        .with_columns(so_far, country=pl.lit(file.stem), scored=pl.col("origin").rank("dense") > UNSCORED)
        .filter(pl.col("horizon").is_in(HORIZONS))
        .with_columns(
            error=pl.col("forecast") - pl.col("actual"),
            below=pl.col("actual") < pl.col("cumulative_lower"),
            above=pl.col("actual") > pl.col("cumulative_upper"),
            devaluation=pl.col("origin").is_in(eves_of_devaluations(file).implode()),
        )
    )


def against_the_lag(errors):
    """Root mean squares by country, and mean absolute errors after devaluations. Ratios are geometric means."""

    def ratios(rows, cells, size, name):
        sizes = rows.group_by("model", *cells).agg(size=size).group_by("model").agg(pl.col("size").log().mean().exp())
        return sizes.select("model", (pl.col("size") / sizes.filter(model="bayesian-lag")["size"][0]).alias(name))

    overall = ratios(errors.filter("scored"), ["country", "horizon"], (pl.col("error") ** 2).mean().sqrt(), "overall")
    after = ratios(errors.filter("devaluation"), ["horizon"], pl.col("error").abs().mean(), "after devaluations")
    coverage = errors.filter("scored", horizon=12).group_by("model").agg(pl.mean("below", "above"))
    return overall.join(after, "model").join(coverage, "model").sort("overall")


def world(data):
    for costs in CASES:
        runs = {file: backtest(WORLD, [file], costs) for file in sorted(data.glob("world/*.csv"))}
        errors = pl.concat(summed_errors(found.forecasts, file) for file, (found, _) in runs.items())
        print(f"All countries, costs {costs}", against_the_lag(errors))
    show("median seconds for a country", np.median([seconds for _, seconds in runs.values()]))


def argentina(data):
    for costs in CASES:
        scores = backtest(ARGENTINA, [data / "macro/argentina_to_2021.csv"], costs)[0].scores
        print(f"Argentina, costs {costs}, points of summed inflation", in_points(scores, "rmse_cumulative"))


def uk(data):
    files = [*(data / f"macro/{name}.csv" for name in UK_FILES), data / "published/uk_frequency.csv"]
    for (name, weights), costs in product(UK_COSTS.items(), CASES):
        scores = backtest(UK % weights, files, costs)[0].scores
        print(f"The UK with {name}, costs {costs}, points of summed inflation", in_points(scores, "rmse_cumulative"))
        print("Points of the frequency of rises", in_points(scores.drop_nulls("rmse_freq_up"), "rmse_freq_up"))


def in_points(scores, column):
    return scores.with_columns(pl.col(column) * 100).pivot("horizon", index="model", values=column)


def main():
    parts = {"world": world, "argentina": argentina, "uk": uk}
    with pl.Config(tbl_rows=-1, float_precision=3, tbl_hide_column_data_types=True, tbl_hide_dataframe_shape=True):
        for name in sys.argv[2:] or parts:
            parts[name](Path(sys.argv[1]))


if __name__ == "__main__":
    main()
