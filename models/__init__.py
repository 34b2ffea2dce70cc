"""Numerics on arrays and frames. Nothing here reads or writes a file."""

from .errors import ModelError

__all__ = ["ModelError"]
