from dataclasses import replace

import pytest

from stickyprices.calibration.replications import Replication
from stickyprices.calibration.replications.comparison import Comparison, claim, explained


def paper(*rows):
    return Replication("paper", "A paper", "", rows)


def number(computed, published=1.0, **more):
    return Comparison("x", published, computed, 0.005, **more)


def test_claims_numbers_and_targets_are_counted_apart():
    result = paper(
        claim("holds", True),
        claim("fails", False),
        number(1.004),
        number(-2.19, -2),
        number(1.11),
        number(0.004, 0),
        number(0.006, 0, section="Table 1", cause="Known."),
        number(1, kind="targeted"),
    )
    table = result.tidy()
    assert table.columns[6:] == ["section", "kind", "relative_error", "simulation_error"]
    assert table["relative_error"].to_list() == pytest.approx([None, None, 0.004, -0.095, 0.11, None, None, 0])
    assert str(result.score()) == (
        "Claims that hold: 1 of 2. Numbers within 10%: 3 of 5 (60%). To the last digit: 2. "
        "Over 10% off and unexplained: 1. Targeted, so not counted: 1."
    )
    assert (result.score("Table 1").numbers, result.score("Table 1").claims) == (1, 0)


def test_a_cause_is_a_trial_that_closes_the_gap():
    rows = [number(1.3), number(1.3), number(1.0)]
    notes = paper(*explained(rows, {"with less": [number(1.09), number(1.11), number(1.0)]})).tidy()["note"]
    assert notes.to_list() == ["Tested cause: with less, it is 1.09.", "Unexplained.", ""]


def test_a_trial_that_closes_one_gap_and_widens_the_rest_is_no_cause():
    rows = [number(1.3), number(1.1)]
    assert explained(rows, {"by accident": [number(1.0), number(1.5)]}) == rows


def test_simulation_error_excuses_a_miss_but_makes_no_match():
    noisy = number(1.02, simulation_error=0.01)
    table = paper(noisy, replace(noisy, computed=1.03)).tidy()
    assert table.select("verdict", "note").rows() == [
        ("differs", "Within two simulation errors."),
        ("differs", "Unexplained."),
    ]
