"""From the warehouse to what models and estimators take."""
