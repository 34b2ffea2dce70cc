"""Write docs/methods/predictions.md: what the models predict beside what was observed, in five countries.

    python benchmarks/evidence.py DATA

DATA is a folder with the files that are named below. Every figure on the page is computed here.
"""

import sys
import tempfile
import textwrap
from datetime import date
from pathlib import Path

import polars as pl

import stickyprices.pipelines as sp
from stickyprices.calibration.replications.alvarez_neumeyer import RISE_PEAKS
from stickyprices.reports.wording import counted

PAGE = Path(__file__).parents[1] / "docs/methods/predictions.md"
MODELS = ["ss", "calvo-plus", "random-menu-cost"]
MISS = {"share": 0.10, "level": 2.0}
OPENING = f"""# Predicted and observed

Do the pricing models predict what prices did after large shocks? This page sets their predictions beside what was
observed in five countries, misses included. `ss`, `calvo-plus` and `random-menu-cost` are
[menu-cost models](pricing-models.md), and `calvo` is the benchmark without menu costs.

`python benchmarks/evidence.py DATA` writes this page, from [the real data](../benchmarks.md#the-real-data).
Unless a table says otherwise, each model is fitted only to what came before the event, and is then given the costs
and taxes that came to pass, as [`events`](costs.md#events) does.
Price levels are in log points, against the period before the event. **Bold** marks a miss: over {MISS["share"]:.2f}
in a share of prices, or over {MISS["level"]:g} in the price level."""
ICELAND = """
[costs]
weights = {{ crude_isk_litre = 1 }}
frequency = "week"
[events]
oil_crash = "2020-03-09"
oil_spike = "2022-02-28"
[taxes.excise]
period = "2026-01-01"
per_unit = {excise}
[taxes.vat_cut]
period = "2026-05-01"
from = "24%"
to = "11%"
"""
POLAND = """
[taxes.vat_cut]
period = "2022-02"
from = "5%"
to = "0%"
"""
UK = """
[costs]
weights = { AUSS = 0.3, KAB9 = 0.7 }
invert = ["AUSS"]
price_index = "D7BT"
[taxes]
vat_cut = { period = "2008-12", from = "17.5%", to = "15%", share = 0.5 }
vat_restored = { period = "2010-01", from = "15%", to = "17.5%", share = 0.5 }
vat_rise = { period = "2011-01", from = "17.5%", to = "20%", share = 0.5 }
"""
ARGENTINA = """
[costs]
weights = { regulated_prices = 0.1, exchange_rate = 0.4, wages = 0.5 }
price_index = "core_cpi"
[events]
devaluation = ["2014-01", "2015-12", "2018-05", "2018-08"]
[calibration]
moments = { freq_up = 0.24, freq_down = 0.073, size_up = 0.12, size_down = 0.097 }
"""


def table(headings, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, ["---"] * len(headings), *rows])


def prose(text):
    return textwrap.fill(text, 125, break_on_hyphens=False, break_long_words=False)


def cells(observed, predicted, kind, digits=None, miss=None):
    def shown(value):
        text = f"{value:+.1f}" if kind == "level" else f"{value:.{digits or 2}f}"
        return text.replace("-", "−")

    limit = miss or MISS[kind]
    return [shown(observed), *(f"**{shown(p)}**" if abs(p - observed) > limit else shown(p) for p in predicted)]


def workspace(folder, settings, *loads):
    folder.mkdir()
    (folder / "stickyprices.toml").write_text(settings)
    for files, columns in loads:
        sp.ingest(files, workspace=folder, columns=columns)
    return folder


def event_table(paths, shares_at=0):
    """For each episode: the share that moves the way that prices went, and the price level at the end."""
    rows = []
    for episode in paths.partition_by("event", "start"):
        first = episode.filter(ahead=shares_at)
        last = episode.drop_nulls("observed_price_level").filter(pl.col("ahead") == pl.max("ahead"))
        unit = episode["frequency"][0]
        title = f"{episode['event'][0].replace('_', ' ')}, {str(episode['start'][0])[: 7 if unit == 'month' else 10]}"
        levels = cells(100 * last["observed_price_level"][0], 100 * last["price_level"], "level")
        found = [
            [f"Share that {word}", *cells(first[f"observed_{name}"][0], first[name], "share")]
            for name, word in (("freq_up", "rise"), ("freq_down", "fall"))
            if first[f"observed_{name}"].count()
        ]
        found.append([f"Price level after {counted(last['ahead'][0] + 1, unit)}", *levels])
        rows += [["" if n else title.capitalize().replace("Vat", "VAT"), *row] for n, row in enumerate(found)]
    return table(["Event", "", "Observed", *(f"`{name}`" for name in paths["model"].unique(maintain_order=True))], rows)


def mexico(data, _):
    regimes = pl.read_csv(data / "published/mx_gagnon_regimes.csv").partition_by("regime")
    low = regimes[0].with_columns(share=pl.col("share") / pl.sum("share"))
    frequency, shares = low["frequency"][0], low["share"].to_numpy()
    changes = ((low["bin_low"] + low["bin_high"]) / 2).to_numpy()
    changes = changes - changes @ shares + low["inflation_monthly"][0] / frequency
    moments = {}
    for way, side in (("up", changes > 0), ("down", changes < 0)):
        moments[f"freq_{way}"] = frequency * shares[side].sum()
        moments[f"size_{way}"] = abs(changes[side] @ shares[side]) / shares[side].sum()
    rates = [12 * regime["inflation_monthly"][0] for regime in regimes]
    found = pl.concat(sp.trend(model=name, moments=moments, rates=rates) for name in MODELS)
    names = [*MODELS, "calvo"]
    rows = [
        [
            f"{rate / 12:.2%}" + (", fitted" if regime is regimes[0] else ""),
            *cells(
                regime["frequency"][0],
                [found.filter(model=name, inflation=rate)["frequency"][0] for name in names],
                "share",
                digits=3,
                miss=0.03,
            ),
        ]
        for rate, regime in zip(rates, regimes, strict=True)
    ]
    return [
        "## Mexico: higher inflation",
        prose(
            "The monthly share of prices that change, in the three regimes of Gagnon (2009). The models are fitted to "
            "the frequencies and sizes of the first alone, after its histogram is shifted to agree with its inflation. "
            "These are means over many months, so here a miss is over 0.03."
        ),
        table(["Inflation a month", "Observed", *(f"`{name}`" for name in names)], rows),
    ]


def iceland(data, folder):
    quotes = data / "quotes/is_fuel_stations.csv.gz"
    means = dict(pl.read_csv(quotes, columns=["date", "petrol"]).group_by("date").agg(pl.mean("petrol")).rows())
    excise = round(means["2026-01-04"] - means["2025-12-31"])
    loads = (quotes, "period=date,item=company,outlet=station,price=petrol"), (data / "macro/is_fuel_costs.csv", None)
    workspace(folder, ICELAND.format(excise=excise), *loads)
    paths = pl.concat(
        sp.events(name, workspace=folder, after=7).paths for name in ("oil_crash", "oil_spike", "vat_cut")
    )
    test = sp.asymmetry(workspace=folder, outcome="freq_up", draws=19, end=date(2025, 12, 20)).error_correction
    rise, fall = (test.filter(term=term, horizon=12)["estimate"][0] for term in ("rise", "fall"))
    return [
        "## Iceland: crude oil and VAT",
        prose(
            "Petrol at every station (Gasvaktin), by week, with crude in krónur as the cost. Shares are those of the "
            f"event's first week. The end of excise on 2026-01-01 is entered at the {-excise} krónur a litre by which "
            "prices fell, so it is no prediction; it is the one earlier tax that the VAT cut learns from."
        ),
        event_table(paths),
        prose(
            f"Up to 2025, the [error-correction equation](asymmetry.md#error-correction) puts the elasticity of prices "
            f"after 12 weeks at {rise:.2f} for a rise in crude, and {fall:.2f} for a fall. The test of symmetry has a "
            f"p-value of {test.filter(term='mean_difference')['p_value'][0]:.2f}."
        ),
    ]


def poland(data, folder):
    columns = "period=time,item=codeIN,outlet=retID,price=prices,category=category"
    workspace(folder, POLAND, (data / "quotes/pl_scanner.csv.gz", columns))
    return [
        "## Poland: VAT on food",
        prose(
            "Scanner data (Białek, R package PriceIndices), in which VAT falls from 5% to 0 in the last month. There "
            "is no cost series and no earlier tax, so the share of prices that pass a tax on at once is assumed."
        ),
        event_table(sp.events(workspace=folder).paths),
    ]


def united_kingdom(data, folder):
    files = ["macro/ons_auss_usd_per_gbp.csv", "macro/ons_emp_awe.csv", "macro/ons_d7bt_cpi.csv"]
    workspace(folder, UK, ([data / name for name in [*files, "published/uk_frequency.csv"]], None))
    paths = sp.events(workspace=folder, after=2).paths
    way = pl.when(pl.col("event") == "vat_cut")
    miss = way.then(pl.col("freq_down") - pl.col("observed_freq_down"))
    miss = miss.otherwise(pl.col("freq_up") - pl.col("observed_freq_up")).abs()
    misses = paths.filter(ahead=0).group_by("model", maintain_order=True).agg(miss=miss.mean())
    return [
        "## The UK: three changes of VAT",
        prose(
            "Davies's counts of ONS quotes, and the CPI, with the dollar and earnings as costs. Half of prices are "
            "assumed to bear VAT. The mean miss in the share that moves with the tax is "
            + " and ".join(f"{value:.3f} for `{name}`" for name, value in misses.rows())
            + "."
        ),
        event_table(paths),
    ]


def argentina(data, folder):
    workspace(folder, ARGENTINA, (data / "macro/argentina_monthly.csv", None))
    paths, names, peaks = sp.events(workspace=folder, after=3).paths, [*MODELS, "calvo"], []
    for name in names:
        sp.calibrate(workspace=folder, model=name)
        path = sp.query("FROM cost_path WHERE run_id = (SELECT max(run_id) FROM runs)", workspace=folder)
        peaks.append(dict(path.select("period", "freq_up").rows()))
    rows = [
        [f"{day:%Y-%m}", *cells(seen, [each[day] for each in peaks], "share", miss=0.07)]
        for day, seen in RISE_PEAKS.items()
    ]
    return [
        "## Argentina: devaluations",
        prose(
            "Core prices in Buenos Aires, with the exchange rate, regulated prices and wages as costs. The pricing "
            "models have the same typed moments throughout, so only the cost side is out of sample. In 2014 there are "
            "too few months to estimate it, and it has the weights of Alvarez and Neumeyer (2019)."
        ),
        event_table(paths),
        prose(
            "These are the five peaks in the share of prices that rise, as that paper reports them. Here the cost side "
            "is fitted to all of inflation, and to none of these shares. A miss is over 0.07."
        ),
        table(["Month", "Observed", *(f"`{name}`" for name in names)], rows),
    ]


def main():
    data, parts = Path(sys.argv[1]), [OPENING]
    with tempfile.TemporaryDirectory() as root:
        for country in (mexico, iceland, poland, united_kingdom, argentina):
            found = country(data, Path(root, country.__name__))
            print(*found, sep="\n\n", end="\n\n", flush=True)
            parts += found
    PAGE.write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
