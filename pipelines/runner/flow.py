"""The refresh as a Prefect flow. Import this only inside `orchestration.prefect_api`."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from functools import wraps
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.task_runners import ThreadPoolTaskRunner

from ...calibration.workers import T, Workers, core_count, process_pool, run_job
from ..parallel import reaching_dask
from ..settings import Parallel
from ..workspace import Workspace
from .sequence import Refresh, run_refresh

log = logging.getLogger("stickyprices")


class RefreshFailed(Exception):
    """Fails a task or the flow, for Prefect's alerts, without telling Prefect why.

    Prefect stores an exception's text, logs its causes, and pickles it to disk. An error or a result can quote a
    file's cells, so it travels in `outcome`, which stays in this process. Raise this outside any `except` block.
    """

    def __init__(self, message: str, outcome: Refresh | Exception) -> None:
        super().__init__(message)
        self.outcome = outcome

    def __reduce__(self) -> tuple[type[Exception], tuple[str]]:
        return RuntimeError, (str(self),)


def _discreetly(work: Callable[..., T]) -> Callable[..., T]:
    @wraps(work)
    def discreet(*arguments: Any, **options: Any) -> T:
        try:
            return work(*arguments, **options)
        except Exception as error:
            failure = RefreshFailed(f"A {type(error).__name__} stopped the refresh. Its own output says more.", error)
        raise failure

    return discreet


def _as_task(step: Callable[..., Any]) -> Callable[..., Any]:
    as_task = task(name=step.__name__.replace("_", "-"), cache_policy=NO_CACHE, persist_result=False)(_discreetly(step))

    def run(*arguments: Any) -> Any:
        try:
            return as_task(*arguments)
        except RefreshFailed as failure:
            error = failure.outcome
        assert isinstance(error, Exception)
        raise error  # the sequence knows what to make of the error itself

    return run


@task(name="job", cache_policy=NO_CACHE, persist_result=False)
def _job(job: Callable[[], T], cores: int) -> T:
    """Prefect's own process pool would run the user's script again, so its threads hand jobs to ours."""
    return process_pool(cores).submit(run_job, job).result() if cores > 1 else run_job(job)


@contextmanager
def _task_workers(parallel: Parallel) -> Iterator[Workers]:
    """Each job is a task, on local cores or on the Dask cluster."""
    cores = 1 if parallel.dask_address else core_count(parallel.cores)
    with ExitStack() as stack:
        runner: Any = stack.enter_context(ThreadPoolTaskRunner(max_workers=cores))
        if parallel.dask_address:
            with reaching_dask(parallel):
                from prefect_dask import DaskTaskRunner

                dask = DaskTaskRunner(address=parallel.dask_address, client_kwargs={"timeout": parallel.timeout})
                (runner := stack.enter_context(dask)).client.scheduler_info()

        # Submitted from inside a step, a job would carry that step's arguments to the cluster.
        in_flow = copy_context()

        def workers(jobs: Sequence[Callable[[], T]]) -> Iterator[T]:
            given = [{"job": job, "cores": cores if jobs[1:] else 1} for job in jobs]
            futures = [in_flow.run(runner.submit, _job, parameters) for parameters in given]
            return (future.result() for future in futures)

        yield workers


@flow(name="stickyprices-refresh", persist_result=False)
def refresh_flow(workspace: str, rebuild: bool = False) -> Refresh:
    """Gather and load new files, measure, calibrate, simulate the cost path, and report."""
    result = _discreetly(_refresh)(workspace, rebuild)
    if result.problems:
        raise RefreshFailed(f"{len(result.problems)} file(s) or source(s) failed. See `stickyprices status`.", result)
    return result


def _refresh(workspace: str, rebuild: bool) -> Refresh:
    try:
        place = Workspace.at(workspace).require()
        with _task_workers(place.settings.parallel) as workers:
            return run_refresh(place, rebuild, _as_task, workers)
    except Exception:
        context = FlowRunContext.get()
        if context and context.flow_run and context.flow_run.deployment_id:  # on a schedule, no caller is told
            log.exception("The refresh of %s failed.", workspace)
        raise
