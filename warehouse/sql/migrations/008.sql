ALTER TABLE facts ADD COLUMN clustered_by VARCHAR;
ALTER TABLE calibration_fits ADD COLUMN clustered_by VARCHAR;
COMMENT ON COLUMN facts.std_error IS 'Its standard error.';
COMMENT ON COLUMN facts.clustered_by IS 'What that error is clustered by. Runs that leave it NULL used items or outlets.';
COMMENT ON COLUMN calibration_fits.clustered_by IS 'What the errors of its moments and parameters are clustered by.';
