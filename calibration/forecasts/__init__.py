"""Forecast inflation with the fitted economy and its rivals, and judge them out of sample."""
