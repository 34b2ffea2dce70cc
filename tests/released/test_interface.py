"""A program written against a release keeps working."""

from pathlib import Path

import pytest

from released import interface

RELEASED = set(Path(__file__).with_name("interface.txt").read_text(encoding="utf-8").splitlines())


@pytest.fixture(scope="module")
def today():
    return set(interface.statements())


def broken(released, today):
    """What has gone, and what a released call now needs that it did not."""
    gone = {line for line in released - today if " needs " not in line}
    needed = {line for line in today - released if " needs " in line}
    return sorted(gone | {line for line in needed if f"{line.split(' needs ')[0]} can be called" in released})


def test_nothing_released_has_gone(today):
    assert broken(RELEASED, today) == []


@pytest.mark.parametrize(
    "line",
    [
        "pipelines.ingest takes wide",
        "pipelines.Refresh.report exists",
        "warehouse.FileError is a WarehouseError",
        "command stats takes --by = year",
        "setting costs.upstream exists",
        "table quotes has price DOUBLE at position 5",
    ],
)
def test_each_kind_of_loss_is_caught(today, line):
    assert broken(RELEASED, today - {line}) == [line]


def test_new_required_argument_is_caught_and_a_new_optional_one_is_not(today):
    added = {"pipelines.stats takes more", "pipelines.stats needs other", "pipelines.novel needs file"}
    assert broken(RELEASED, today | added) == ["pipelines.stats needs other"]
