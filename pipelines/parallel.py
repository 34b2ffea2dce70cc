"""Where the settings send parallel work: to local cores, or to a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec

from ..calibration.workers import T, Workers, on_local_cores, run_job
from .errors import SettingsError
from .settings import Parallel


def workers_of(parallel: Parallel) -> Workers:
    """For commands that do not start Prefect."""
    if not parallel.dask_address:
        return partial(on_local_cores, count=parallel.cores)

    def on_cluster(jobs: Sequence[Callable[[], T]]) -> Iterator[T]:
        with reaching_dask(parallel):
            from distributed import Client

            client = Client(parallel.dask_address, set_as_default=False, timeout=parallel.timeout)
        with client:
            yield from (future.result() for future in client.map(run_job, jobs, pure=False))

    return on_cluster


@contextmanager
def reaching_dask(parallel: Parallel) -> Iterator[None]:
    if find_spec("prefect_dask") is None:
        raise SettingsError('dask_address under [parallel] needs the extra "dask": run pip install ".[dask]".')
    try:
        yield
    except (OSError, ValueError) as error:
        raise SettingsError(
            f"No Dask scheduler answers at dask_address ({error}). Start it, or take the setting out of [parallel]."
        ) from None
