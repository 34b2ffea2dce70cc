import re

import numpy as np
from numba.core.caching import CacheImpl

from stickyprices.models.compiled import kernel
from support import ROOT


def test_kernel_runs_where_no_folder_can_hold_its_cache(monkeypatch):
    monkeypatch.setattr(CacheImpl, "_locator_classes", [])  # as on a read-only install with no writable home

    @kernel(fastmath=True)
    def total(values):
        return values.sum()

    assert total(np.arange(4.0)) == 6


def test_every_kernel_is_compiled_that_way():
    users = [path.name for path in (ROOT / "models").rglob("*.py") if re.search(r"\bnjit\b", path.read_text())]
    assert users == ["compiled.py"]
