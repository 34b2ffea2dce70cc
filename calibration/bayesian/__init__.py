"""Bayesian estimation of DSGE models."""

from .estimation import Posterior, estimate
from .priors import Beta, Gamma, InverseGamma, Normal, Prior, Uniform
from .problem import Problem

__all__ = ["Beta", "Gamma", "InverseGamma", "Normal", "Posterior", "Prior", "Problem", "Uniform", "estimate"]
