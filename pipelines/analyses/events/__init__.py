"""Prices around events: predicted beside observed, and treated items against the others."""
