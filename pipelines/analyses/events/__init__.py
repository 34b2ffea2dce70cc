"""Predicted beside observed prices, around events."""
