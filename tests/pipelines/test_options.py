"""Shared options are declared once, and mean the same in every command."""

import inspect

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from typer.testing import CliRunner

import stickyprices.pipelines as sp
from stickyprices.pipelines.cli import app
from stickyprices.pipelines.options import PairOptions, meanings
from support import load, month, panel, write


@pytest.mark.parametrize("name", ["stats", "facts", "hazard", "own_costs", "calibrate", "indirect"])
def test_commands_that_choose_pairs_take_the_same_options(name):
    assert PairOptions.__annotations__.keys() <= inspect.signature(getattr(sp, name)).parameters.keys()


@pytest.mark.parametrize("name", [name for name in sp.__all__ if name.islower()])
def test_every_argument_has_its_own_help(name):
    command = getattr(sp, name)
    assert meanings(command).keys() == inspect.signature(command).parameters.keys()


def test_help_keeps_the_names_of_sections():
    assert "[calibration]" in CliRunner().invoke(app, ["costs", "--help"]).output


def test_an_option_of_no_group_is_refused():
    with pytest.raises(TypeError, match=r"facts\(\).*fat_tails"):
        sp.facts(fat_tails=True)


@pytest.mark.parametrize("weights", ["none", "cpi"])
def test_stats_without_a_period_are_those_of_the_others(tmp_path, weights):
    load(tmp_path, panel(items=3))
    sp.ingest(write(tmp_path / "weights.csv", "item,weight", "000,1", "001,5", "002,2"), workspace=tmp_path)
    options = {"workspace": tmp_path, "weights": weights}
    every = sp.stats(by="period", **options)
    assert_frame_equal(sp.stats(by="period", exclude=[month(3)], **options), every.filter(pl.col("period") != month(3)))
    assert_frame_equal(sp.stats(exclude=[month(1)], **options), sp.stats(start=month(2), **options))


def test_stats_can_take_out_sales(tmp_path):
    prices = [10, 10, 8, 10, 10, 11]
    load(tmp_path, pl.DataFrame({"month": map(month, range(6)), "item": "tea", "shop": "a", "price": prices}))
    counts = [sp.stats(workspace=tmp_path, filter=kind).select("increases", "decreases").row(0) for kind in (None, "v")]
    assert counts == [(2, 1), (1, 0)]
