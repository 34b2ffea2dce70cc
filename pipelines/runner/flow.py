"""The refresh as a Prefect flow. Import this only inside `orchestration.prefect_api`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ThreadPoolTaskRunner

from ...calibration.workers import T, Workers, core_count, process_pool, run_job
from ..parallel import reaching_dask
from ..settings import Parallel
from ..workspace import Workspace
from .sequence import Refresh, run_refresh


class IncompleteRefresh(Exception):
    """Fails the flow run, for Prefect's alerts, after all that could be refreshed has been."""

    def __init__(self, result: Refresh) -> None:
        # The reasons can quote a file's cells, so they stay out of what the Prefect server is told.
        super().__init__(f"{len(result.problems)} file(s) or source(s) failed. See `stickyprices status`.")
        self.result = result


def _as_task(step: Callable[..., Any]) -> Callable[..., Any]:
    return task(name=step.__name__.replace("_", "-"), cache_policy=NO_CACHE, persist_result=False)(step)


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
    place = Workspace.at(workspace).require()
    with _task_workers(place.settings.parallel) as workers:
        result = run_refresh(place, rebuild, _as_task, workers)
    if result.problems:
        raise IncompleteRefresh(result)
    return result
