import numpy as np
import polars as pl
import pytest
from scipy.stats import kurtosis

import stickyprices.pipelines as sp
from stickyprices.pipelines import SettingsError
from support import calvo_prices, load, month, quotes_of, real, write


def facts(folder, **options):
    return {fact: (value, error) for fact, value, error, *_ in sp.facts(workspace=folder, **options).rows()}


def direct(changes):
    """Every fact from an array of periods by items by outlets, by its textbook formula."""
    moved, each = changes != 0, np.where(changes == 0, np.nan, changes)
    nonzero, frequency, inflation = changes[moved], moved.mean(axis=(1, 2)), changes.mean(axis=(1, 2))
    z = ((each - np.nanmean(each, (0, 2), keepdims=True)) / np.nanstd(each, (0, 2), keepdims=True))[moved]
    rises, by_item = np.maximum(changes, 0).mean(axis=(1, 2)), moved.mean(axis=(0, 2))
    return {
        "frequency": moved.mean(),
        "implied_duration": -1 / np.log(1 - moved.mean()),
        "size_down": -nonzero[nonzero < 0].mean(),
        "small_share": np.mean(abs(nonzero) < 0.025),
        "kurtosis": kurtosis(nonzero, fisher=False),
        "kurtosis_standardised": kurtosis(z, fisher=False),
        "change_p25": np.quantile(nonzero, 0.25, method="inverted_cdf"),
        "fisher_konieczny": np.sqrt(moved.mean(axis=2).var(axis=0).sum() / (by_item * (1 - by_item)).sum()),
        "variance_intensive": np.var(inflation / frequency) * frequency.mean() ** 2 / np.var(inflation),
        "variance_rises": np.cov(rises, inflation)[0, 1] / np.var(inflation, ddof=1),
    }


def test_facts_match_their_formulas_and_errors_match_a_jackknife_over_items(tmp_path):
    prices = calvo_prices(np.repeat(np.linspace(0.2, 0.5, 200), 6), 25, seed=1)
    load(tmp_path, quotes_of(prices, 200))
    changes = np.diff(prices, axis=0).reshape(24, 200, 6)
    changes[abs(changes) <= 1e-6] = 0
    found = facts(tmp_path, cluster_time=False)
    without = [direct(np.delete(changes, item, axis=1)) for item in range(200)]
    for name, value in direct(changes).items():
        assert found[name][0] == pytest.approx(value, rel=1e-8), name
        if name != "change_p25":  # the jackknife fails for quantiles
            assert found[name][1] == pytest.approx(np.std([w[name] for w in without]) * 199**0.5, rel=0.1), name
    rng = np.random.default_rng(0)
    quartiles = [direct(changes[:, rng.integers(200, size=200)])["change_p25"] for _ in range(200)]
    assert found["change_p25"][1] == pytest.approx(np.std(quartiles), rel=0.3)


def test_calvo_has_its_closed_forms_and_no_synchronisation(tmp_path):
    load(tmp_path, quotes_of(calvo_prices(np.full(4000, 0.25), 60, seed=2), 40))
    found = facts(tmp_path)
    for name, truth in {"kurtosis": 6 - 3 * 0.25, "sufficient_statistic": 3.5, "synchronisation": 0}.items():
        assert abs(found[name][0] - truth) < 3.5 * found[name][1] + 0.01 * truth, name


def test_groups_agree_with_narrowing_the_data_and_events_can_be_studied_or_left_out(tmp_path):
    prices = calvo_prices(np.full(200, 0.3), 24, seed=3)
    prices[5:] += 0.02
    write(tmp_path / "stickyprices.toml", "[events]", 'vat = "2020-06"')
    load(tmp_path, quotes_of(prices, 4))

    tables = {by: sp.facts(workspace=tmp_path, by=by) for by in ("event", "period", "year", "season", "item")}

    def group(by, label):
        return {f: (v, e) for _, f, v, e, *_ in tables[by].filter(pl.col(by) == label).rows()}

    assert group("event", "vat")["frequency"][0] == group("period", "2020-06")["frequency"][0] == 1
    without, later = facts(tmp_path, exclude=["vat"]), facts(tmp_path, start=2021, cluster_time=False)
    for name in ("kurtosis", "change_p50", "spell_duration"):
        assert group("event", "other periods")[name] == pytest.approx(without[name])
        assert group("year", "2021")[name] == pytest.approx(later[name])
    assert group("season", "June")["frequency"][0] > 0.6 > group("season", "July")["frequency"][0]
    load(tmp_path / "one", quotes_of(prices, 4).filter(item="002"))
    assert group("item", "002")["size"] == pytest.approx(facts(tmp_path / "one")["size"])
    with pytest.raises(SettingsError, match="neither a period nor an event"):
        facts(tmp_path, exclude=["tax"])


@pytest.mark.parametrize(
    ("name", "prices", "changes"),
    [
        ("v", [10, 8, 10, 10, 7, 8, 10, 11], 1),
        ("v", [10, 8, 8, 8, 8, 10], 2),  # too long for a sale
        ("v", [10, 8, 9, 9, 12, 9], 4),  # no return; and a spike is no sale
        ("reference", [10, 10, 8, 10, 12, 10, 10, 11, 11, 9, 11, 11], 1),
    ],
)
def test_filters_take_out_sales(tmp_path, name, prices, changes):
    load(tmp_path, pl.DataFrame({"month": map(month, range(len(prices))), "item": "a", "shop": "x", "price": prices}))
    assert facts(tmp_path, filter=name)["frequency"][0] == pytest.approx(changes / (len(prices) - 1))


def test_weighted_facts_agree_with_weighted_statistics(tmp_path):
    sp.ingest([real("quotes/ons_olive_oil.csv"), real("weights/upload-itemindices201812.csv")], workspace=tmp_path)
    found, stats = facts(tmp_path, weights="cpi"), sp.stats(workspace=tmp_path, weights="cpi", sample="regular")
    for name in ("freq_up", "freq_down", "size_up", "size_down"):
        assert found[name][0] == pytest.approx(stats[name][0], rel=1e-10)
