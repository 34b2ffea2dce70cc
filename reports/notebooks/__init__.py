"""The figures that `plot()` gives."""
