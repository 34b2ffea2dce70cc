"""Rows into the store: read files, stage their rows, and measure the periods that they touch."""
