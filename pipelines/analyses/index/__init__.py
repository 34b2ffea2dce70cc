"""Price indices, underlying inflation and its margins."""
