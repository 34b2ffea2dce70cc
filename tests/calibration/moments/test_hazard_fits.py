import numpy as np
import polars as pl
import pytest

from stickyprices.calibration import Target, calibrate
from stickyprices.models import ModelError
from stickyprices.models.policy.phillips import Curve
from stickyprices.models.pricing import CalvoModel, CalvoPlusModel, GeneralisedHazardModel, RandomMenuCostModel
from support import real

GENERAL = "generalised-hazard"


def target_of(model, firms=2000):
    return Target.of_panel(model.simulate([model.inflation / 12] * 36, firms, 0))


@pytest.mark.parametrize(
    "truth",
    [
        CalvoModel(0.3, 0.15, 2.5),
        CalvoPlusModel(0.03, 0.15, 0.05, 1.0),
        CalvoPlusModel(0.03, 0.15, 0.003, 0, jump_rate=1, jump_share=0.8),
        RandomMenuCostModel(0.05, 0.2, 0.3, 0.3),
        GeneralisedHazardModel(0.04, 0.15, 0.15, 0.3, rise_rate=1.5, cut_rate=0.3, steepness=4, band_ratio=1.4),
    ],
    ids=lambda model: model.name,
)
def test_the_data_measure_selection(truth):
    fit = calibrate(target_of(truth), GENERAL)
    assert fit.fits
    assert fit.model.monthly_passthrough(0.01, 3) == pytest.approx(truth.monthly_passthrough(0.01, 3), abs=0.025)


def test_it_says_when_large_shocks_would_explain_the_changes_as_well():
    fit = calibrate(target_of(RandomMenuCostModel(0.03, 0.2, 0.2, 0.5, jump_rate=0.8, jump_share=0.7)), GENERAL)
    assert "do not settle how strong selection is" in fit.note


def test_the_israeli_histogram_gives_the_published_margins():
    bins = pl.read_csv(real("oracles/israel_price_changes.csv"))
    published = dict(pl.read_csv(real("oracles/israel_expected.csv")).rows())
    model = calibrate(Target.of_histogram(bins[:, 0], bins[:, 1], published["frequency_input"]), GENERAL).model
    assert model.moments().frequency == pytest.approx(published["frequency_input"], rel=0.01)
    assert Curve.of(model).intensive_weight == pytest.approx(published["weight_intensive"], abs=0.03)
    # In any such model the shocks' variance is the frequency times that of changes. The published fit is 6% below that.
    assert model.volatility**2 / 12 == pytest.approx(0.1141 * (bins[:, 0] ** 2 * bins[:, 1]).sum(), rel=0.01)


@pytest.mark.parametrize("model", ["calvo-plus", "random-menu-cost", "calvo-fat", GENERAL])
def test_no_model_fits_worse_than_calvos_which_it_contains(model):
    values = {"freq_up": 0.02, "freq_down": 0.012, "size_up": 0.17, "size_down": 0.2}
    target = Target.typed(values | {"size_p25": 0.04, "size_p50": 0.11, "size_p75": 0.22, "kurtosis": 9})
    fit = calibrate(target, model)
    assert fit.distance <= calibrate(target, "calvo").distance
    assert fit.model.name == model
    assert 0 < fit.model.monthly_passthrough(0.1, 1)[1] < 1


def test_wide_errors_do_not_earn_a_fit():
    values = {"freq_up": 0.12, "freq_down": 0.03, "size_up": 0.1, "size_down": 0.15}
    noise = np.random.default_rng(0).standard_normal((4, 200))
    draws = {name: value * (1 + 0.4 * own) for (name, value), own in zip(values.items(), noise, strict=True)}
    fit = calibrate(Target(values, draws=draws), "calvo")
    assert (fit.verdict, fit.fits) == ("cannot be rejected", False)
    assert "only because the standard errors are wide" in fit.note
    assert calibrate(Target(values), "calvo").verdict == "does not fit"


@pytest.mark.parametrize(
    ("centres", "shares", "frequency", "message"),
    [
        ([-0.1, 0.1], [1, 1], 0.1, "five bins"),
        ([-0.2, -0.1, 0, 0.1, 0.2], [1, -1, 1, 1, 1], 0.1, "negative share"),
        ([-20, -10, 0, 10, 20], [1] * 5, 0.1, "Give log changes"),
        ([-0.2, -0.1, 0, 0.1, 0.2], [1] * 5, 11, "positive fraction"),
    ],
)
def test_a_bad_histogram_is_refused(centres, shares, frequency, message):
    with pytest.raises(ModelError, match=message):
        Target.of_histogram(centres, shares, frequency)
