"""Jobs give the same results in turn, on local cores, and on a Dask cluster on loopback."""

import math
import socket
import sqlite3
from contextlib import closing

import numpy as np
import polars as pl
import pytest
from distributed import LocalCluster

import stickyprices.pipelines as sp
from stickyprices.models.pricing import CalvoPlusModel
from support import COLUMNS, cli, month, quotes_of, refresh, rows, write

TABLES = ("calibrations", "calibration_covariances", "backtest_forecasts", "scenarios")


def workspace(folder, *parallel):
    growth = np.random.default_rng(1).normal(0.008, 0.01, 44)
    quotes = quotes_of(CalvoPlusModel(0.1, 0.2, 0.03, 1.0).simulate(growth, 120, 2).log_prices, 4)
    settings = ["[inbox]", f'columns = "{COLUMNS},category=kind"', "[costs]", "weights = { fx = 1 }"]
    settings += ["[calibration]", 'model = "calvo"', "compare = []", "by_category = true"]
    settings += ["[backtest]", 'models = ["calvo-plus"]', "training = 25", "[asymmetry]", "lags = 60"]
    settings += ["[passthrough]", "shocks = [0.1]", "months = 2"]
    write(folder / "stickyprices.toml", *settings, "[parallel]", *parallel)
    (folder / "inbox").mkdir()
    quotes.with_columns(kind=(pl.col("item") < "002").cast(str)).write_csv(folder / "inbox/q.csv")
    pl.DataFrame({"month": map(month, range(45)), "fx": np.exp(np.append(0, growth.cumsum()))}).write_csv(
        folder / "inbox/fx.csv"
    )
    return folder


def results(folder):
    return [rows(folder, f"FROM {table} ORDER BY ALL") for table in TABLES]


@pytest.mark.long
def test_dask_and_local_cores_give_the_results_of_one_process(tmp_path):
    refresh(alone := workspace(tmp_path / "alone", "cores = 2"))
    assert all(expected := results(alone))
    stored = sp.query("SELECT effect_upper FROM scenarios ORDER BY rowid", workspace=alone)["effect_upper"]
    assert sp.scenario({"fx": math.log(1.1)}, workspace=alone)["effect_upper"].equals(stored)
    with LocalCluster(host="127.0.0.1", n_workers=1, threads_per_worker=1, dashboard_address=None) as cluster:
        shared = workspace(tmp_path / "dask", f'dask_address = "{cluster.scheduler_address}"')
        done = cli("refresh", "-w", shared)
        assert done.returncode == 0, done.stderr
        served = cluster.scheduler.n_tasks
    assert results(shared) == expected
    with closing(sqlite3.connect(shared / ".stickyprices/prefect/prefect.db")) as history:
        assert history.execute("SELECT count(*) FROM task_run WHERE name LIKE 'job%'").fetchone()[0] == served > 8


def test_missing_cluster_is_explained(tmp_path):
    with socket.socket() as idle:
        idle.bind(("127.0.0.1", 0))
        workspace(tmp_path, f'dask_address = "tcp://127.0.0.1:{idle.getsockname()[1]}"', "timeout = 0.2")
        sp.ingest(tmp_path / "inbox/q.csv", workspace=tmp_path, columns=COLUMNS)
        with pytest.raises(sp.SettingsError, match="No Dask scheduler answers"):
            sp.calibrate(workspace=tmp_path)
