"""Fit the cost side to inflation, and use it in scenarios and backtests."""
