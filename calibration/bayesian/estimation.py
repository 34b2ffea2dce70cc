"""Run several chains side by side, keep them on disk as they grow, and summarise them."""

import logging
import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import polars as pl

from ...models import ModelError
from ...models.arrays import Floats
from ...models.display import Excerpt, Result, View
from ..checkpoint import Checkpoint
from ..workers import Workers, on_local_cores
from . import diagnostics
from .chain import Chain, extended, started
from .peak import Peak
from .problem import Problem, judged_peak, searched_peak

log = logging.getLogger("stickyprices")

_ROUND = 2000  # draws between checkpoints


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Result):
    """Draws from a posterior, after the warm-up, as `estimate` returns them.

    Attributes:
        problem: the model, priors and data.
        points: chains by draws by the problem's unbounded coordinates. `draws` has the parameters themselves.
        densities: `Problem.log_density` at each point, as chains by draws.
        mode: the parameters, by name, at the mode of that density.
        log_laplace: the log marginal likelihood by Laplace's approximation at the mode. It is NaN if the search for
            the mode did not converge.
    """

    problem: Problem
    points: Floats
    densities: Floats
    mode: Mapping[str, float]
    log_laplace: float

    @cached_property
    def draws(self) -> dict[str, Floats]:
        """Chains by draws, for each parameter: what `arviz.convert_to_inference_data` takes."""
        rows = [list(self.problem.values(point).values()) for point in np.concatenate(self.points)]
        return dict(zip(self.problem.priors, np.array(rows).T.reshape(-1, *self.densities.shape), strict=True))

    @property
    def acceptance(self) -> float:
        """The share of proposals that the chains accepted after the warm-up."""
        return float(np.mean(np.diff(self.densities) != 0))

    @property
    def log_marginal_likelihood(self) -> float:
        """The log marginal likelihood by Geweke's modified harmonic mean. Compare `log_laplace`."""
        return diagnostics.harmonic_mean(np.concatenate(self.points), self.densities.ravel())

    def tidy(self) -> pl.DataFrame:
        """A summary with a row for each parameter.

        Returns:
            The columns `parameter`, `prior_mean` and `mode`; `estimate` and `std_error`, the posterior mean and
            standard deviation; `lower` and `upper`, the shortest interval that holds 90% of the draws; and the
            diagnostics `r_hat` and `effective_size`.
        """
        rows = []
        for name, draws in self.draws.items():
            lower, upper = diagnostics.hpd(draws)
            row = {
                "parameter": name,
                "prior_mean": self.problem.priors[name].mean,
                "mode": self.mode[name],
                "estimate": draws.mean(),
                "std_error": draws.std(),
                "lower": lower,
                "upper": upper,
                "r_hat": diagnostics.r_hat(draws),
                "effective_size": diagnostics.effective_size(draws),
            }
            rows.append(row)
        return pl.DataFrame(rows)

    def sample(self, count: int = 200) -> Iterator[dict[str, float]]:
        """`count` draws, evenly spaced through all the chains. Each has the parameters by name."""
        points = np.concatenate(self.points)
        return map(self.problem.values, points[np.linspace(0, len(points) - 1, count).astype(int)])

    def impulse_response(
        self, shock: str, periods: int = 20, size: float | None = None, count: int = 200
    ) -> pl.DataFrame:
        """The posterior distribution of each variable's response to a shock in period 0.

        Args:
            shock: the name of the shock.
            periods: how many periods to follow, the impact included.
            size: its size in its own units, by default one standard deviation at each draw.
            count: how many draws to solve the model at.

        Returns:
            The columns `variable`, `period`, `response` (the median), and `lower` and `upper` (the 5th and 95th
            percentiles).

        Raises:
            ModelError: if the shock is unknown.
        """
        paths = [self.problem.solution(values).impulse_response(shock, periods, size) for values in self.sample(count)]
        value = pl.col("value")
        summary = {"response": value.median(), "lower": value.quantile(0.05), "upper": value.quantile(0.95)}
        return (
            pl.concat(path.unpivot(index="period") for path in paths)
            .group_by("variable", "period", maintain_order=True)
            .agg(**summary)
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write `draws` to the .npz file `path`.

        ArviZ opens it with `arviz.convert_to_inference_data(dict(numpy.load(path)))`.
        """
        np.savez_compressed(path, allow_pickle=False, **self.draws)

    def _view(self) -> View:
        chains, draws = self.densities.shape
        table = Excerpt("Means, and 90% intervals", self.tidy(), ".tidy()", 60)
        notes = [f"Chains: {chains}, each of {draws:,} draws. They accepted {self.acceptance:.0%} of proposals."]
        return View("Posterior", [table], notes)


@dataclass(frozen=True)
class Sampling:
    """How a replication runs its chains. `folder` takes their checkpoints and draws."""

    draws: int
    seed: int = 0
    folder: Path | None = None
    workers: Workers = on_local_cores

    def run(self, name: str, problem: Problem) -> Posterior:
        checkpoint = self.folder / f"{name}.checkpoint.npz" if self.folder else None
        posterior = estimate(problem, self.draws, seed=self.seed, checkpoint=checkpoint, workers=self.workers)
        if self.folder:
            posterior.save(self.folder / f"{name}.npz")
        return posterior


def estimate(
    problem: Problem,
    draws: int = 10_000,
    *,
    chains: int = 2,
    warmup: int | None = None,
    seed: int = 0,
    start: Mapping[str, float] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    workers: Workers = on_local_cores,
) -> Posterior:
    """Find the posterior mode, and then sample from around it by adaptive random-walk Metropolis.

    It logs a warning if the search does not converge, or if the chains disagree, with an R-hat of 1.05 or more.

    Args:
        problem: the model, priors and data.
        draws: how many draws to keep from each chain.
        chains: how many chains to run.
        warmup: draws to discard first from each chain, while the proposal adapts; by default half of `draws`.
        seed: seed of the random numbers.
        start: parameter values, by name, from which to search for the mode. The others start at their prior means.
        checkpoint: a file that keeps the chains as they grow. With it, a run that was killed goes on where it was, to
            the same result.
        workers: runs the chains, each as one job; by default on this machine's cores.

    Returns:
        The kept draws, with the mode and the summaries that follow from them.

    Raises:
        ModelError: if `draws` is under 100, `chains` is under 1 or `warmup` is negative; if a starting value is outside
            its prior's support; or if the likelihood cannot be computed there, or anywhere near the mode.
    """
    warmup = draws // 2 if warmup is None else warmup
    if draws < 100 or chains < 1 or warmup < 0:
        raise ModelError("Estimation needs a chain, and 100 or more draws. Raise them.")
    saved = Checkpoint(
        Path(checkpoint) if checkpoint else None, problem.priors, problem.data.rows(), chains, warmup, seed, start
    )
    peak, running = _resumed(problem, saved.load()) or _begun(problem, start, chains, seed)
    _keep(saved, peak, running)  # the search for the mode may have been the longer part
    while (done := len(running[0].points) - 1) < warmup + draws:
        steps = min(_ROUND, warmup + draws - done)
        tasks = [partial(extended, problem.log_density, c, steps, warmup, [seed, n]) for n, c in enumerate(running)]
        running = list(workers(tasks))
        _keep(saved, peak, running)
        log.info("Sampling (%d of %d)", done + steps, warmup + draws)
    kept = slice(warmup + 1, warmup + 1 + draws)
    points, densities = np.array([c.points[kept] for c in running]), np.array([c.densities[kept] for c in running])
    posterior = Posterior(problem, points, densities, problem.values(peak.point), peak.log_laplace)
    if unsettled := [name for name, values in posterior.draws.items() if not diagnostics.r_hat(values) < 1.05]:
        log.warning("The chains disagree on %s: R-hat is over 1.05. Take more draws.", ", ".join(unsettled))
    return posterior


def _keep(saved: Checkpoint, peak: Peak, chains: list[Chain]) -> None:
    saved.save(mode=peak.point, **{f.name: np.array([getattr(c, f.name) for c in chains]) for f in fields(Chain)})


def _begun(problem: Problem, start: Mapping[str, float] | None, chains: int, seed: int) -> tuple[Peak, list[Chain]]:
    log.info("Finding the posterior mode")
    peak = searched_peak(problem, start)
    return peak, [started(problem.log_density, peak.point, peak.covariance, [seed, n]) for n in range(chains)]


def _resumed(problem: Problem, saved: Mapping[str, Floats]) -> tuple[Peak, list[Chain]] | None:
    """None unless the model still gives the saved chain its saved density."""
    if not saved or not math.isclose(
        problem.log_density(saved["points"][0, -1]), saved["densities"][0, -1], rel_tol=1e-9
    ):
        return None
    log.info("Resuming after %d draws", saved["points"].shape[1] - 1)
    chains = [Chain(*parts) for parts in zip(*(saved[f.name] for f in fields(Chain)), strict=True)]
    return judged_peak(problem, saved["mode"]), chains
