"""Firms that look ahead: their response to known costs, their Phillips curve, and the economy around them."""
