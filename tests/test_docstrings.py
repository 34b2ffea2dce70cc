"""The public interface is documented: every argument, field and result column is named where a user looks."""

import dataclasses
import inspect
import re

import polars as pl
import pytest

import stickyprices.pipelines as sp
from released.interface import arguments, exported, is_ours, members

OURS = {name: thing for name, thing in exported() if is_ours(thing)}


def unnamed(names, *texts):
    return set(names) - set(re.findall(r"\w+", " ".join(filter(None, texts))))


def undocumented(thing):
    if not inspect.isclass(thing):
        return unnamed([each.name for each in arguments(thing)], thing.__doc__)
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    missing = unnamed([name for name in fields if not name.startswith("_")], *(base.__doc__ for base in thing.__mro__))
    for name, member in members(thing):
        texts = [getattr(base, name).__doc__ for base in thing.__mro__ if name in vars(base)]
        if not any(texts):
            missing.add(name)
        elif inspect.isfunction(member) or inspect.ismethod(member):
            missing |= {f"{name}({each})" for each in unnamed([a.name for a in arguments(member)], *texts)}
    return missing


@pytest.mark.parametrize("name", OURS)
def test_every_argument_and_field_is_named(name):
    assert OURS[name].__doc__
    assert undocumented(OURS[name]) == set()


@pytest.mark.parametrize("name", [name for name in sp.__all__ if name.islower()])
def test_every_command_says_what_it_raises(name):
    assert re.search(r"Raises:\n +(Settings|Warehouse|File|Model)Error", getattr(sp, name).__doc__)


@pytest.mark.parametrize("name", ["stats", "series", "facts", "projections", "costs", "scenario", "hazard", "status"])
def test_every_result_column_is_named(demo, name):
    result = getattr(sp, name)(workspace=demo)
    if isinstance(result, pl.DataFrame):
        assert unnamed(result.columns, getattr(sp, name).__doc__) == set()
    else:
        tables = [result.summary] if name == "status" else [result.ages, result.gaps, result.regressions]
        assert unnamed([column for table in tables for column in table.columns], result.__doc__) == set()
