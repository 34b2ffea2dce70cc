-- The truth of the cost side, beside its estimate.
ALTER TABLE cost_estimates ADD COLUMN true_value DOUBLE;
COMMENT ON COLUMN cost_estimates.true_value IS 'The value that generated synthetic data.';
