"""Whether positive and negative, or large and small, shocks have the same effects."""
