"""Write a DSGE model in Python, solve it to first or second order, filter data with it, or export it to Dynare.

`exp`, `log` and `sqrt` are symengine's. Use them in equations: each takes a variable, an expression or a number, and
returns an expression.
"""

from symengine import exp, log, sqrt

from .dynare import to_dynare
from .filtering import Smoothed, log_likelihood, smooth
from .first_order import BlanchardKahnError
from .model import Model, Variable
from .second_order import SecondOrder, second_order
from .solution import Solution, solve

__all__ = [
    "BlanchardKahnError",
    "Model",
    "SecondOrder",
    "Smoothed",
    "Solution",
    "Variable",
    "exp",
    "log",
    "log_likelihood",
    "second_order",
    "smooth",
    "solve",
    "sqrt",
    "to_dynare",
]
