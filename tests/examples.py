"""One small result of each kind. Those that are slow to compute are put together from the tables of a workspace."""

from datetime import date

import numpy as np
import polars as pl

import stickyprices.pipelines as sp
from stickyprices.calibration import Backtest, Forecast, IndirectFit, Target, bayesian, calibrate
from stickyprices.calibration.policy.disinflation import PolicyResponse
from stickyprices.calibration.replications import Replication
from stickyprices.calibration.replications.comparison import Comparison, Plot
from stickyprices.calibration.workers import in_turn
from stickyprices.models import dsge
from stickyprices.models.economies import Chain, DKWPricing, MenuCostProcess, Resolution, StaticChain, solve_chain
from stickyprices.models.pricing import SSModel
from stickyprices.pipelines.analyses.estimation.estimates import summarised

NOTE = "Beware of <b>this</b> & that."
MODEL = SSModel(inflation=0.05, volatility=0.2, menu_cost=0.012)


def stored(folder, table):
    return sp.query(f"FROM {table} WHERE run_id = (SELECT max(run_id) FROM {table})", workspace=folder).drop("run_id")


def of_pricing(folder):
    panel = MODEL.simulate([0.004] * 12, firms=100, seed=0)
    fit = calibrate(Target.of_panel(panel, draws=20))
    calvo = {"workspace": folder, "model": "calvo", "parameters": {"inflation": 0, "volatility": 0.2, "free_rate": 3}}
    auxiliary = pl.DataFrame({"panel": "consumer", "term": "age", "data_value": [0.1], "model_value": 0.12})
    paths = fit.shock_response(0.1, 3).tidy().select("month", "freq_up", "freq_down", prices=0.1, output=-0.2, rate=0.3)
    return [
        *(panel, panel.moments(), MODEL.bands, MODEL.cost_path_response([0.02, 0.1, 0.0])),
        *(fit, fit.target, fit.estimate, fit.shock_response(0.1, 6)),
        sp.passthrough(0.1, months=6, announced=2, **calvo),
        sp.phillips(trends=[0.05, 0], **calvo),
        IndirectFit(MODEL, {"menu_cost": 0.001}, auxiliary, 1.5, 1, (NOTE,)),
        PolicyResponse(paths, pl.DataFrame({"shock": ["rate"], "sacrifice_ratio": 0.4}), (NOTE,)),
    ]


def of_economies():
    model = dsge.Model("A persistent process")
    model.process("output", 0.8, 0.1)
    solution, quarters = dsge.solve(model), pl.date_range(date(2020, 1, 1), date(2024, 12, 1), "1q", eager=True)
    data = solution.simulate({"e_output": np.random.default_rng(0).normal(0, 0.1, len(quarters))}).drop("period")
    problem = bayesian.Problem(model, {"rho_output": bayesian.Beta(0.5, 0.2)}, data)
    posterior = bayesian.estimate(problem, 100, warmup=100, workers=in_turn)
    coarse = Resolution(gaps=21, aggregates=2, money=3, cost_bins=3, periods=200)
    chain = solve_chain(Chain(MenuCostProcess(0.001, 0.5), MenuCostProcess(0.002, 0.7)), coarse)
    return [
        *(solution, dsge.second_order(solution), dsge.smooth(solution, data), problem, posterior),
        summarised("toy", data.with_columns(period=quarters), posterior, 100, None),
        *(chain, chain.space, chain.settled(), chain.simulate(np.zeros(3))),
        *(StaticChain().equilibrium(0.05), DKWPricing(inflation=0.02, menu_cost=0.01, free_share=0.1).vintages),
    ]


def of_replications():
    lines = pl.DataFrame({"panel": "output", "series": "ours", "x": [0.0, 1.0], "y": [0.5, 0.25]})
    rows, plot = (Comparison("slope", 0.5, 0.4, 0.05),), Plot("Figure 1", "A caption.", lines, "Quarters")
    found = Replication("paper", "A paper", "About it.", rows, (plot,), skipped=(NOTE,))
    return [found, found.score(), *rows, plot]


def of_workspace(folder):
    status, gaps, notes = sp.status(workspace=folder), stored(folder, "gap_hazards"), (NOTE,)
    files = status.files.select("file", "status", "kind", "rows_read", "reason")
    observed = stored(folder, "cost_index").select("period", "inflation")
    tests = [stored(folder, name) for name in ("asymmetry_tests", "shock_equations", "asymmetry_responses")]
    return [
        *(status, sp.Ingest(files, status.findings), sp.Refresh(1, files, status.findings, 9, [NOTE], folder)),
        sp.Hazard(stored(folder, "hazards"), gaps, stored(folder, "hazard_regressions"), notes),
        sp.OwnCosts(pl.DataFrame({"term": ["cost"], "estimate": 0.6}), gaps, notes),
        sp.Asymmetry(*tests, notes),
        sp.Events(stored(folder, "event_paths"), pl.DataFrame(), notes),
        Forecast(stored(folder, "forecasts"), stored(folder, "forecast_members"), notes, observed),
        Backtest(stored(folder, "backtests"), stored(folder, "backtest_forecasts"), notes),
    ]
