"""Price indices: aggregation, multilateral methods, underlying inflation and its margins."""
