"""The results of estimating a published economy, and how they are stored and exported."""

import logging
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import polars as pl

from ....calibration.bayesian import Posterior, summaries
from ....models import ModelError
from ....models.display import Excerpt, Result, View
from ....models.dsge import Solution, to_dynare
from ....models.plotting import draw
from ....warehouse.store import results
from ....warehouse.store.permissions import make_folder
from ....warehouse.store.statements import Connection
from ..publishing import write_page
from .observables import data_digest
from .outlook import Request, outlook

if TYPE_CHECKING:
    from matplotlib.figure import Figure

log = logging.getLogger("stickyprices")

_SOLVED_DRAWS = 200


@dataclass(frozen=True, eq=False, repr=False)
class Estimation(Result):
    """A published economy, fitted to macro series. Variables are deviations from trend, in percent a quarter.

    Attributes:
        economy: its name.
        data: `period`, and each observable as the model saw it.
        posterior: the draws.
        solution: the economy at the posterior means.
        parameters: what `tidy` gives.
        diagnostics: one row, with the columns of the table `estimations`.
        responses: `shock`, `variable`, `quarter` from 0, and the median `response` to one standard deviation, with
            the `lower` and `upper` ends of a 90% band.
        decomposition: `variable`, `period`, `source` and `contribution`, under `solution`. The sources add up to the
            data.
        notes: what to know before using it.
        variances: each `shock`'s mean `share` of the errors in forecasting each `variable` at each `horizon`, 1 being
            the impact, with a 90% band from `lower` to `upper`.
        densities: each `parameter`'s `prior` and `posterior` density at each `value`.
        forecast: the mean `forecast` of each `variable` in each `period`, with its trend, in its `unit`, and with a 90%
            band from `lower` to `upper`. The `scenario` is "observed", for the last years of the data; "baseline"; or
            "conditional", in which `given` marks the stated values. `pricing` is "as estimated", or "time-dependent"
            for the twin of an economy whose hazards respond to shocks, which has no band.
        surprises: each `shock` that meets the given paths, by `period`, in standard `deviations`.
        comparison: against another economy, each `parameter`'s `estimate`, `lower` and `upper`, and then the other's,
            whose names end in `_other`.
        odds: for both, the `economy`, its `log_marginal_likelihood` and `log_laplace`, its `log_bayes_factor` against
            the likelier, its `probability` from even odds, and how many of its `parameters` are `unsettled`.
    """

    economy: str
    data: pl.DataFrame
    posterior: Posterior
    solution: Solution
    parameters: pl.DataFrame
    diagnostics: pl.DataFrame
    responses: pl.DataFrame
    decomposition: pl.DataFrame
    notes: tuple[str, ...]
    variances: pl.DataFrame = field(default_factory=pl.DataFrame)
    densities: pl.DataFrame = field(default_factory=pl.DataFrame)
    forecast: pl.DataFrame = field(default_factory=pl.DataFrame)
    surprises: pl.DataFrame = field(default_factory=pl.DataFrame)
    comparison: pl.DataFrame = field(default_factory=pl.DataFrame)
    odds: pl.DataFrame = field(default_factory=pl.DataFrame)

    def tidy(self) -> pl.DataFrame:
        """A row for each estimated parameter.

        Returns:
            The columns of `Posterior.tidy`, with `parameter`, `estimate`, `lower` and `upper` first; the `prior`, and
            its central 90% interval from `prior_lower` to `prior_upper`; `overlap`, the part that this interval and the
            posterior's share, over all that they span; and a `verdict`. That is "unsettled" if R-hat is 1.05 or more or
            there are under 100 effective draws; otherwise "prior" if the overlap is 0.7 or more, and else "data".
        """
        return self.parameters

    def plot(
        self, shock: str | None = None, show: Literal["forecast", "variances", "priors"] | None = None
    ) -> "Figure":
        """A figure of the responses to a shock, of each shock's part in the data, or of another result.

        Args:
            shock: its name in `responses`, such as "e_policy". Without one, the `decomposition` is drawn.
            show: in place of those, the "forecast", the shares of "variances", or the "priors" beside the posteriors.

        Raises:
            WarehouseError: if there is no such shock or figure.
        """
        if show is not None:
            tables = {"forecast": self.forecast, "variances": self.variances, "priors": self.densities}
            return draw("result_of_economy", tables, show)
        if shock is None:
            return draw("history_of_economy", self.decomposition)
        return draw("shock_of_economy", self.responses, shock)

    def _view(self) -> View:
        names = ["parameter", "estimate", "lower", "upper", "prior_lower", "prior_upper", "r_hat", "effective_size"]
        tables = [
            Excerpt("Means, and 90% intervals", self.parameters.select(*names, "verdict"), ".parameters", 60),
            Excerpt("The chains", self.diagnostics.drop("quotes_frequency", "data_digest"), ".diagnostics"),
        ]
        if self.odds.height:
            tables.append(Excerpt("Against the other economy", self.odds, ".odds"))
        return View(f"Estimate of economy {self.economy}", tables, self.notes)


def summarised(
    economy: str,
    data: pl.DataFrame,
    posterior: Posterior,
    warmup: int,
    frequency: float | None,
    request: Request | None = None,
) -> Estimation:
    """`frequency` is that of the quotes, if stickiness was taken from them."""
    log.info("Responses, decompositions and forecasts")
    problem, parameters = posterior.problem, summaries.beside_priors(posterior)
    notes = _notes(parameters, frequency)
    try:
        solution = problem.solution(dict(parameters.select("parameter", "estimate").rows()))
    except ModelError:
        solution = problem.solution(posterior.mode)
        notes.append("The posterior means have no solution, so the decomposition and the .mod file are at the mode.")
    chains, draws = posterior.densities.shape
    diagnostics = pl.select(
        first_period=pl.lit(data["period"][0]),
        last_period=pl.lit(data["period"][-1]),
        chains=chains,
        draws=draws,
        warmup=warmup,
        acceptance=posterior.acceptance,
        log_marginal_likelihood=posterior.log_marginal_likelihood,
        log_laplace=posterior.log_laplace,
        quotes_frequency=pl.lit(frequency, pl.Float64),
        data_digest=pl.lit(data_digest(data)),
    ).fill_nan(None)
    solutions, names = list(map(problem.solution, posterior.sample(_SOLVED_DRAWS))), problem.data.columns
    found = Estimation(
        economy,
        data,
        posterior,
        solution,
        parameters,
        diagnostics,
        summaries.responses(solutions, names),
        summaries.decomposition(solution, problem.data, data["period"]),
        tuple(notes),
        summaries.variance_shares(solutions, names),
        summaries.densities(posterior),
    )
    if request is None:
        return found
    forecast, surprises, more = outlook(request, data, posterior, solutions)
    return replace(found, forecast=forecast, surprises=surprises, notes=(*notes, *more))


def _notes(parameters: pl.DataFrame, frequency: float | None) -> list[str]:
    notes = []
    if unsettled := parameters.filter(verdict="unsettled").height:
        worst, fewest = parameters.select(pl.max("r_hat"), pl.min("effective_size")).row(0)
        notes.append(
            f"The chains are too short for {unsettled} of the {parameters.height} parameters: R-hat reaches "
            f"{worst:.2f}, and the fewest effective draws are {fewest:.0f}. Raise draws, and the chains go on."
        )
    if unmoved := parameters.filter(verdict="prior")["parameter"].to_list():
        notes.append(f"The data leave these near their priors: {', '.join(unmoved)}.")
    if frequency is not None:
        notes.append(f"Stickiness starts from the quotes' calibration: {frequency:.1%} of prices change in a quarter.")
    return notes


def store(con: Connection, run_id: int, found: Estimation) -> None:
    tables = {
        "estimations": found.diagnostics,
        "posteriors": found.parameters.fill_nan(None),
        "posterior_responses": found.responses,
        "posterior_decompositions": found.decomposition,
        "posterior_variances": found.variances,
        "posterior_densities": found.densities,
        "posterior_forecasts": found.forecast,
    }
    for table, rows in tables.items():
        results.save(con, table, run_id, rows, economy=found.economy)
    results.caution(con, run_id, "estimations", found.notes)


def export(found: Estimation, folder: Path) -> Path:
    """Write the model for Dynare, the observables, and the draws. Give the path of the first."""
    make_folder(folder)
    stem, observed = found.economy.replace("-", "_"), " ".join(found.posterior.problem.data.columns)  # as Dynare needs
    found.posterior.save(folder / f"{stem}.npz")
    write_page(folder / f"{stem}.csv", found.data.write_csv(null_value="NaN"))
    commands = f"varobs {observed};\nstoch_simul(order=1, irf=20, nograph) {observed};"
    return write_page(folder / f"{stem}.mod", to_dynare(found.solution, commands))
