"""Arrays kept on disk while a long estimation runs, so that it can go on after a kill."""

import hashlib
import logging
import os
import zipfile
from pathlib import Path

import numpy as np

from ..models.arrays import Floats

log = logging.getLogger("stickyprices")


class Checkpoint:
    """What was saved comes back only to a run with the same `recipe`. With no path, nothing is kept."""

    def __init__(self, path: Path | None, *recipe: object) -> None:
        self.path, self.key = path, hashlib.sha256(repr(recipe).encode()).hexdigest()

    def load(self) -> dict[str, Floats]:
        if self.path is None or not self.path.exists():
            return {}
        try:
            with np.load(self.path) as file:
                saved = dict(file)
        except (ValueError, EOFError, zipfile.BadZipFile):
            saved = {}
        if str(saved.pop("recipe", "")) != self.key:
            log.info("%s is from another run, so this one starts afresh.", self.path.name)
            return {}
        return saved

    def save(self, **arrays: Floats) -> None:
        if self.path:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            partial = self.path.with_name(f".{self.path.name}.{os.getpid()}.npz")
            np.savez(partial, allow_pickle=False, recipe=self.key, **arrays)
            partial.replace(self.path)
