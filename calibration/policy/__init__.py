"""What calibrated models say about policy: the Phillips curve, shocks that firms foresee, and disinflation."""
