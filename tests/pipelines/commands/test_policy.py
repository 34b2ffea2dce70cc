"""`phillips`, and the experiments with firms who look ahead, from the command line to the report."""

import json
import re

import pytest
from typer.testing import CliRunner

import stickyprices.pipelines as sp
from economies import cost_growth, levels, macro_workspace, prices_from
from stickyprices.pipelines.cli import app
from support import rows, words

pytestmark = pytest.mark.usefixtures("undrawn")
TYPED = {"inflation": 0, "volatility": 0.0918, "menu_cost": 0.0312506, "free_rate": 0, "step": 0.25}


def printed(*arguments):
    done = CliRunner().invoke(app, [*map(str, arguments), "--format", "json"], catch_exceptions=False)
    return json.loads(done.stdout)


def test_typed_model_needs_no_workspace(tmp_path):
    typed = "-w", tmp_path, "--model", "calvo-plus", "--set", ",".join(f"{k}={v}" for k, v in TYPED.items())
    terms = {row["term"]: row["estimate"] for row in printed("phillips", *typed, "--feedback", 0.5)}
    assert (terms["slope"], terms["slope_with_feedback"]) == pytest.approx((1.708, 0.854), rel=0.01)
    path = printed("passthrough", *typed, "--shock", 0.1, "--announced", 1, "--lasting", 1, "--months", 2)
    assert [row["cost"] for row in path] == [0, 1, 0]
    assert list(tmp_path.iterdir()) == []


def test_mistakes_name_their_remedy(tmp_path):
    with pytest.raises(sp.SettingsError, match="Run `stickyprices calibrate --model ss`"):
        sp.phillips(workspace=tmp_path)
    with pytest.raises(sp.SettingsError, match=r"no shock 'oil'\. Choose from: costs, imports, rate"):
        sp.equilibrium({"oil": 0.1}, workspace=tmp_path)
    with pytest.raises(sp.SettingsError, match="Add --equilibrium"):
        printed("scenario", "--show", "paths")


def test_stored_words_say_what_was_solved(tmp_path, caplog):
    growth = cost_growth(30)
    table = levels(rate=growth[:, 0], wages=growth[:, 1], cpi=prices_from(growth, [0.5, 0.5])[0])
    costs, tax = ("estimate = false", 'frequency = "quarter"'), ["[taxes.vat]", 'from = "20%"', 'to = "25%"']
    sp.calibrate(workspace=macro_workspace(tmp_path, table, *costs, model="calvo", more=tax))
    sp.scenario(workspace=tmp_path, tax="vat", announced=1, lasting=4, months=3)
    [(said,)] = rows(tmp_path, "SELECT DISTINCT shocks FROM foreseen_shocks")
    assert "announced 3 months ahead, lasting 6 months" in said and "changed for the tax alone" in said

    typed, decimal = (sp.equilibrium({"rate": size}, workspace=tmp_path, months=1).paths for size in ("0.25%", 0.0025))
    assert typed["output"][0] == pytest.approx(decimal["output"][0], rel=1e-6)
    assert rows(tmp_path, "SELECT DISTINCT shocks FROM equilibrium_paths") == [
        ("policy rule +0.25 points, lasting 1 month",)
    ]
    assert "'rate' is to the policy rule, and not to the cost series" in caplog.text


def test_results_reach_the_report_and_last_until_the_next_fit(tmp_path):
    growth = cost_growth(30)
    table = levels(fx=growth[:, 0], wages=growth[:, 1], cpi=prices_from(growth, [0.5, 0.5], noise=0.001)[0])
    macro_workspace(tmp_path, table, model="calvo", more=["[equilibrium]", "wage_months = 6"])
    sp.calibrate(workspace=tmp_path)
    terms = sp.phillips(workspace=tmp_path, trends=[]).terms
    assert rows(tmp_path, "SELECT term, estimate, std_error FROM phillips_curves") == terms.rows()
    [(feedback,)] = rows(tmp_path, "SELECT estimate FROM cost_estimates WHERE term = 'feedback'")
    assert terms["estimate"][1] == pytest.approx((1 - feedback) * terms["estimate"][0])

    announced = sp.scenario({"fx": "20%"}, workspace=tmp_path, announced=2, months=3)
    assert 0 < announced["effect"][0] < announced["effect"][2]
    assert (announced["inflation"] - announced["baseline"]).sum() == pytest.approx(announced["effect"][2])
    ratios = printed("scenario", "-w", tmp_path, "--equilibrium", "--shock", "fx=20%", "--show", "sacrifice")
    assert [row["sacrifice_ratio"] for row in ratios] == pytest.approx([ratios[0]["sacrifice_ratio"]] * 8, rel=1e-3)
    text = words(sp.report(workspace=tmp_path))
    assert f"a slope of {terms['estimate'][0]:.3g} a quarter" in text
    assert "fx +20.0%, announced 2 months ahead" in text
    assert re.search(r"fx \+20.0% \(\d+% of costs\), fading by half every 6 months", text) and "wage months 6" in text

    sp.calibrate(workspace=tmp_path)
    text = words(sp.report(workspace=tmp_path))
    assert "The Phillips curve" in text and "When policy responds" not in text and "firms foresee" not in text
