"""DuckDB takes longer to start than a small command takes to run, so the tests start it seldom."""

from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkdtemp


class Engines:
    """Stands in for `database._connect`, and lends out the instances that the real one makes.

    Each loan is a new connection with no file attached, so it sees nothing of the last.
    """

    def __init__(self, connect, folder):
        self._connect, self._folder, self._idle = connect, folder, defaultdict(list)

    @contextmanager
    def lend(self, _scratch, **settings):
        idle = self._idle[frozenset(settings.items())]
        engine = idle.pop() if idle else self._start(settings)
        try:
            with engine.cursor() as con:
                yield con
            # An analyst's query locks the settings of its instance for good.
            (locked,) = engine.execute("SELECT current_setting('lock_configuration')").fetchone()
            if not locked:
                engine.execute("DETACH DATABASE IF EXISTS warehouse")
                idle.append(engine)
        finally:
            if engine not in idle:
                engine.close()

    def _start(self, settings):
        # The test processes share the cores. And a file may be written again so soon that it would look unchanged.
        return self._connect(
            Path(mkdtemp(dir=self._folder)), threads="1", enable_external_file_cache="false", **settings
        )
