"""Run independent jobs, one after another or side by side, with the same results."""

import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from functools import lru_cache
from typing import Protocol, TypeVar

from threadpoolctl import ThreadpoolController

from ..models import ModelError

T = TypeVar("T")

# Jobs change settings of the whole process, and a Dask worker may have several threads.
_one_at_a_time = threading.RLock()


class Workers(Protocol):
    def __call__(self, jobs: Sequence[Callable[[], T]]) -> Iterator[T]:
        """The result of each job, in their order."""


def run_job(job: Callable[[], T]) -> T:
    """On one thread, since the last digit of a matrix product depends on how many share it."""
    with _one_at_a_time, _thread_pools(len(sys.modules)).limit(limits=1):
        return job()


@lru_cache(maxsize=1)
def _thread_pools(_modules: int) -> ThreadpoolController:
    """Finding them takes longer than a small job, and only an import brings a new one."""
    return ThreadpoolController()


def attempt(work: Callable[..., T], *arguments: object) -> T | ModelError:
    """For a job: a model that fails is a result, so that the other jobs go on."""
    try:
        return work(*arguments)
    except ModelError as error:
        return error


def in_turn(jobs: Sequence[Callable[[], T]]) -> Iterator[T]:
    return map(run_job, jobs)


def core_count(wanted: int | None = None) -> int:
    from joblib import cpu_count

    return wanted or cpu_count()


def process_pool(count: int | None = None) -> Executor:
    """Unlike the standard library's, these processes do not run the user's script again, and end when idle."""
    from joblib.externals.loky import get_reusable_executor

    # A worker that is idle or has grown is replaced between jobs. No job is lost, so the user need not hear of it.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
    return get_reusable_executor(core_count(count), timeout=20, initializer=_allow_growth)


def _allow_growth() -> None:
    """loky takes 300 MB of growth for a leak, and starts the worker again. One wide grid of gaps needs that much."""
    from joblib.externals.loky import process_executor

    process_executor._MAX_MEMORY_LEAK_SIZE = 1_500_000_000


def on_local_cores(jobs: Sequence[Callable[[], T]], count: int | None = None) -> Iterator[T]:
    return process_pool(count).map(run_job, jobs) if min(len(jobs), core_count(count)) > 1 else in_turn(jobs)
