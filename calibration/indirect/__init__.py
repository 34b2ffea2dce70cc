"""Fit a model to a hazard regression, by indirect inference."""
