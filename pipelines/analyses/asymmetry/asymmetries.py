"""Run and store asymmetry tests and local projections."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, get_args

import numpy as np
import polars as pl

from ....models.arrays import Floats
from ....models.display import Excerpt, Result, View
from ....models.econometrics.censored_var import censored_var
from ....models.econometrics.error_correction import error_correction_test
from ....models.econometrics.projections import States, local_projections, state_projections
from ....models.econometrics.regression import Columns, tidy_terms
from ....models.econometrics.two_stage import Split, two_stage_test
from ....models.plotting import draw
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...errors import SettingsError
from ...omissions import noting, omitting
from ...settings.analysis import Impulses
from ...workspace import Run
from .experiments import NOTHING_TO_TEST
from .shock_series import Experiment, named_experiment, possible_impulses
from .states import named_states

if TYPE_CHECKING:
    from matplotlib.figure import Figure

log = logging.getLogger("stickyprices")

_VAR_DRAWS = 199
_LAGS = 2  # of the outcome and of the shock, in a projection
_COINTEGRATED = 3.7  # about the 5% point of the adjustment's t ratio with a trend, were the levels unrelated


@dataclass(frozen=True, eq=False, repr=False)
class Asymmetry(Result):
    """Tests of asymmetry. Each table names the `impulse`.

    Attributes:
        tests: a row for each `outcome`, `test` and `term`, with its `estimate`, `std_error`, `p_value`,
            `bootstrap_std_error`, `bootstrap_p_value` and `observations`. Terms include "sum_positive", "sum_negative"
            and their "difference".
        equations: each `term` of the equation whose residuals are the shocks.
        responses: the censored VAR's `response` of each outcome at each `horizon`, to a `shock` of so many standard
            `deviations`, with a 90% band from `lower` to `upper`.
        notes: what to beware of.
        error_correction: where the levels of prices and costs are known, each `term` of Borenstein, Cameron and
            Gilbert's test, with its `estimate`, `std_error`, `p_value`, `observations` and the `frequency` of those.
            The cumulative responses "rise" and "fall", and their "difference", have a row for each `horizon`. The test
            is "mean_difference"; "adjustment" and "long_run" describe the relation of the levels.
    """

    tests: pl.DataFrame
    equations: pl.DataFrame
    responses: pl.DataFrame
    notes: tuple[str, ...]
    error_correction: pl.DataFrame = field(default_factory=pl.DataFrame)

    def tidy(self) -> pl.DataFrame:
        """The `tests`."""
        return self.tests

    def plot(self, impulse: str | None = None) -> "Figure":
        """A figure of the responses to a rise and to a fall, with 90% bands.

        Args:
            impulse: that whose censored VAR to draw. By default it is the error-correction equation if there is one,
                and otherwise the first impulse.

        Raises:
            WarehouseError: if there are no such responses.
        """
        return draw("asymmetry", self.responses, self.error_correction, impulse)

    def _view(self) -> View:
        tests = self.tests.filter(~pl.col("term").str.contains(r"_\d+$"))  # single coefficients would bury the tests
        if tests["impulse"].n_unique() > 1:
            tests = tests.filter(~pl.col("term").str.starts_with("sum_"))
        tables = [Excerpt("The main terms", tests.drop("bootstrap_std_error", "observations"), ".tests", 60)]
        if self.error_correction.height:
            summary = self.error_correction.filter(pl.col("horizon").is_null()).drop("horizon")
            tables.append(Excerpt("Error correction", summary, ".error_correction"))
        return View("Tests of asymmetry", tables, self.notes)


def store_asymmetries(con: Connection, run: Run) -> None:
    chosen, impulses = run.settings.asymmetry, possible_impulses(run.settings, run.settings.asymmetry)
    if not impulses:
        results.omit(con, run.run_id, "asymmetry_tests", NOTHING_TO_TEST)
    for impulse in impulses:
        with omitting(con, run, "asymmetry_tests", f"Impulse '{impulse}': "):
            experiment = named_experiment(con, impulse, chosen, run.settings)
            found = run_tests(experiment, chosen, run.settings.seed)
            tables = {"asymmetry_tests": found.tests, "shock_equations": found.equations}
            tables |= {"asymmetry_responses": found.responses, "error_correction": found.error_correction}
            for name, table in tables.items():
                results.save(con, name, run.run_id, table)
            results.caution(con, run.run_id, "asymmetry_tests", found.notes)
            if impulse == "costs":
                _store_projections(con, run, experiment)
            if impulse in ("costs", impulses[0]):
                _store_by_state(con, run, experiment)


def run_tests(experiment: Experiment, chosen: Impulses, seed: int) -> Asymmetry:
    """The test by sign of the first outcome must be possible. The others are left out with a note if they are not."""
    log.info("Testing for asymmetry: %s", experiment.impulse)
    shock, notes, tests, responses = experiment.shock, list(experiment.notes), [], pl.DataFrame()
    shock = shock if chosen.first_lag is None else replace(shock, first_lag=chosen.first_lag)
    if chosen.lags < shock.first_lag:
        raise SettingsError(f"lags is {chosen.lags}, but this shock acts from lag {shock.first_lag}. Raise it.")

    def test(name: str, split: Split) -> pl.DataFrame:
        table = two_stage_test(
            experiment.outcomes[name], shock, chosen.lags, split, experiment.controls, chosen.draws, seed
        )
        return table.with_columns(outcome=pl.lit(name), test=pl.lit(split))

    first, *others = [(name, split) for name in experiment.outcomes for split in get_args(Split)]
    tests.append(test(*first))
    for name, split in others:
        with noting(notes, f"The test of {name} by {split} of {experiment.impulse} is"):
            tests.append(test(name, split))
    with noting(notes, f"The censored VAR of {experiment.impulse} is"):
        outcomes, draws = _adjusted(experiment.outcomes, experiment.controls), min(chosen.draws, _VAR_DRAWS)
        joint, responses = censored_var(
            shock.driver, outcomes, chosen.var_lags, not shock.first_lag, chosen.horizon, draws, seed
        )
        tests.append(joint.with_columns(test=pl.lit("var")))
    tables = (pl.concat(tests, how="diagonal"), tidy_terms(shock.terms), responses)
    labelled, equations, responses = (_labelled(table, experiment.impulse) for table in tables)
    corrections = _labelled(_error_correction(experiment, chosen, notes), experiment.impulse)
    return Asymmetry(labelled, equations, responses, tuple(notes + _cautions(experiment, labelled)), corrections)


def _error_correction(experiment: Experiment, chosen: Impulses, notes: list[str]) -> pl.DataFrame:
    if experiment.changes is None:
        return pl.DataFrame()
    with noting(notes, "The error-correction test is"):
        table = error_correction_test(*experiment.changes, chosen.lags, chosen.horizon, experiment.controls)
        adjustment = table.row(by_predicate=pl.col("term") == "adjustment", named=True)
        if adjustment["estimate"] < _COINTEGRATED * adjustment["std_error"]:
            notes.append(
                "Prices show no clear return to a level set by costs, so the long run of the error-correction test is "
                "not to be trusted. A change of tax can do that: name it under [costs], or exclude it."
            )
        return table.with_columns(frequency=pl.lit(experiment.grid.unit))
    return pl.DataFrame()


def _cautions(experiment: Experiment, tests: pl.DataFrame) -> list[str]:
    cautions, terms = [], {term.term: term for term in experiment.shock.terms}
    if (count := tests["observations"][0]) < 100:
        cautions.append(f"The tests of {experiment.impulse} rest on only {count} periods, and have little power.")
    if "j_test" in terms and terms["j_test"].p_value < 0.05:
        cautions.append("The J test rejects the Taylor rule's instruments, so its residuals may not be policy shocks.")
    return cautions


def _adjusted(outcomes: Columns, controls: Columns) -> Columns:
    """Outcomes less their seasonal means, for a VAR that has no dummies."""

    def adjusted(values: Floats) -> Floats:
        design, known = np.column_stack([np.ones(values.size), *controls.values()]), np.isfinite(values)
        return values - design @ np.linalg.lstsq(design[known], values[known])[0]

    return {name: adjusted(values) for name, values in outcomes.items()}


def _labelled(table: pl.DataFrame, impulse: str) -> pl.DataFrame:
    first = [name for name in ("outcome", "test", "split", "panel", "horizon") if name in table.columns]
    return table.select(pl.lit(impulse).alias("impulse"), *first, pl.exclude(first)) if table.height else pl.DataFrame()


def project(experiment: Experiment, chosen: Impulses, split: Split, panel: bool) -> pl.DataFrame:
    def fit(outcome: Floats) -> pl.DataFrame:
        return local_projections(outcome, experiment.shock.values, split, chosen.horizon, _LAGS, experiment.controls)

    return _of_each_outcome(experiment, fit, split, panel)


def project_by_state(experiment: Experiment, chosen: Impulses, split: str, states: States, panel: bool) -> pl.DataFrame:
    def fit(outcome: Floats) -> pl.DataFrame:
        return state_projections(outcome, experiment.shock.values, states, chosen.horizon, _LAGS, experiment.controls)

    return _of_each_outcome(experiment, fit, split, panel).with_columns(
        threshold=states.threshold(experiment.shock.values)
    )


def _of_each_outcome(
    experiment: Experiment, fit: Callable[[Floats], pl.DataFrame], split: str, panel: bool
) -> pl.DataFrame:
    tables = [
        fit(values).with_columns(outcome=pl.lit(name), split=pl.lit(split), panel=panel)
        for name, values in (experiment.panels if panel else experiment.outcomes).items()
    ]
    return _labelled(pl.concat(tables), experiment.impulse)


def _store_by_state(con: Connection, run: Run, experiment: Experiment) -> None:
    chosen = run.settings.asymmetry
    for kind in dict.fromkeys(chosen.states or ()):
        with omitting(con, run, "projections", f"Projections of '{experiment.impulse}' by {kind}: "):
            states = named_states(con, kind, experiment, chosen, run.settings)
            results.save(con, "projections", run.run_id, project_by_state(experiment, chosen, kind, states, False))


def _store_projections(con: Connection, run: Run, experiment: Experiment) -> None:
    for panel in [False, True] if experiment.panels else [False]:
        for split in get_args(Split):
            with omitting(con, run, "projections", f"Projections by {split}{' in the panel' if panel else ''}: "):
                results.save(con, "projections", run.run_id, project(experiment, run.settings.asymmetry, split, panel))
