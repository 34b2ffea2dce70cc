"""Fit a pricing model to the moments of price changes."""
