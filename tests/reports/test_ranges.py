"""Charts choose their bins and their spans of time to suit the data."""

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.reports import model_charts
from support import calvo_prices, inbox_workspace, load, quotes_of, words


def test_small_changes_get_narrow_bins(tmp_path, undrawn):
    prices = calvo_prices(np.full(40, 0.3), 12, 0) / 6
    load(inbox_workspace(tmp_path), quotes_of(prices, 4))
    sp.calibrate(workspace=tmp_path, model="calvo")
    bins = sp.query("FROM change_distribution", workspace=tmp_path)
    changes = np.diff(prices, axis=0)[np.diff(prices, axis=0) != 0]
    assert 0.008 < np.abs(changes).mean() < 0.02
    counted = [np.mean(np.abs(changes - middle) < 0.001) for middle in bins["change"]]
    assert bins["data_share"].to_list() == pytest.approx(counted)
    assert bins["model_share"].sum() == pytest.approx(1, abs=1e-3)
    assert "in log points, is 0.2." in words(sp.report(workspace=tmp_path))
    assert model_charts.distribution(bins).draw().axes[0].get_xlim()[1] < 0.06
    assert model_charts.bin_width(bins.with_columns(width=pl.lit(None))) == 0.02
