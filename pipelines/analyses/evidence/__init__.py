"""Facts, hazards, and the pass-through of outlets' own costs."""
