"""Published numbers beside ours, one module for each paper."""

from .comparison import Replication

__all__ = ["Replication"]
