"""Fit the cost side to inflation, and follow past costs and new shocks through it."""
