"""Published numbers beside ours, one module for each paper."""

from .comparison import Replication, Score
from .igityan_simulated import armenian_problem

__all__ = ["Replication", "Score", "armenian_problem"]
