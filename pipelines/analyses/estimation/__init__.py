"""Published economies, fitted to macro series."""
