"""A new pricing model is one class and the line that registers it."""

from dataclasses import dataclass
from typing import ClassVar

import pytest

import stickyprices.pipelines as sp
from economies import cost_growth, levels, macro_workspace, prices_from
from stickyprices.models import ModelError, pricing
from stickyprices.models.inflation.sectors import Sectors
from stickyprices.models.policy.phillips import Curve
from stickyprices.models.pricing.discrete import DiscreteModel
from stickyprices.models.pricing.hazard_rule import MenuCosts, calvo_rule
from support import words


@dataclass(frozen=True)
class UniformCostModel(DiscreteModel):
    """A reset costs anything up to `ceiling`, in years of the loss from a unit squared gap."""

    ceiling: float

    name: ClassVar = "uniform-cost"
    fitted: ClassVar = {"inflation": (-20.0, 20.0), "volatility": (0.005, 5.0), "ceiling": (1e-7, 1e3)}
    _pace: ClassVar = {"ceiling": -2}

    def _costs(self):
        return MenuCosts(free=0.0, highest=self.ceiling, shape=1.0)

    @classmethod
    def starting_points(cls, target, period, assumed):
        return [cls._started(target, period, assumed, ceiling=target.size**2 * period / target.frequency)]


TRUTH = UniformCostModel(0.096, 0.2, 0.01)
#: The same firms in a model that we have, since the loss is the squared gap at an elasticity of 2.
TWIN = {
    "model": "random-menu-cost",
    "parameters": {"inflation": 0.096, "volatility": 0.2, "menu_cost": 0.01, "free_rate": 0, "elasticity": 2},
}


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    growth = cost_growth(120)
    inflation, _ = prices_from(growth, [0.2, 0.6], noise=1e-4, model=TRUTH)
    table = levels(fx=growth[:, 0], wages=growth[:, 1], cpi=inflation)
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(pricing._MODELS, UniformCostModel.name, UniformCostModel)
        folder = tmp_path_factory.mktemp("new")
        macro_workspace(folder, table, "upstream = false", model="uniform-cost", moments=vars(TRUTH.moments()))
        yield folder, sp.calibrate(workspace=folder)


def test_calibration_recovers_it(calibrated):
    assert calibrated[1].model.parameters() == pytest.approx(TRUTH.parameters(), rel=1e-3)


@pytest.mark.parametrize("course", [{}, {"announced": 3}], ids=["unexpected", "foreseen"])
def test_passthrough_is_its_twins(calibrated, course):
    ours, twins = (sp.passthrough(0.1, workspace=calibrated[0], months=6, **course, **each) for each in ({}, TWIN))
    assert ours.passthrough == pytest.approx(twins.passthrough, abs=1e-3)
    assert 0 < ours.passthrough[0] < ours.passthrough[-1]


def test_phillips_curve_is_its_twins(calibrated):
    ours, twins = (sp.phillips(workspace=calibrated[0], **each).terms.filter(term="slope") for each in ({}, TWIN))
    assert ours["estimate"].item() == pytest.approx(twins["estimate"].item(), rel=1e-2)


def test_cost_side_is_recovered_with_faster_and_slower_sectors_on_offer(calibrated):
    terms = dict(sp.costs(workspace=calibrated[0]).select("term", "estimate").rows())
    assert (terms["measured_share"], terms["weight of fx"]) == pytest.approx((0.8, 0.25), abs=0.03)
    usual, fast, slow = (model.moments().frequency for model in Sectors.around(TRUTH, 1 / 12).models)
    assert (fast, slow) == pytest.approx((1.8 * usual, 0.2 * usual), rel=0.01)


def test_report_names_it_in_words(calibrated, undrawn):
    text = words(sp.report(workspace=calibrated[0]))
    assert "the uniform cost model" in text
    assert "odel uniform-cost" not in text.replace("--model uniform-cost", "")


def test_model_that_gives_only_its_rule_has_one_sector_and_cannot_look_ahead():
    @dataclass(frozen=True)
    class CoinModel(DiscreteModel):
        name: ClassVar = "coin"
        fitted: ClassVar = {}
        starting_points = None

        def _rule(self, innovations, beta):
            return calvo_rule(innovations, 0.5, beta)

    model = CoinModel(0.05, 0.2)
    assert Sectors.around(model, 1 / 12).speeds == pytest.approx([0.5], abs=1e-3)
    with pytest.raises(ModelError, match="Model coin does not say how its firms would look ahead"):
        Curve.of(model)
