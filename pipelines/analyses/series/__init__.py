"""The time series of costs, prices and taxes."""
