"""Fit pricing models to the warehouse's moments."""
