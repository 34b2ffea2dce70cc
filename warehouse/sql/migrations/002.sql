-- How far one outlet dominates each cell, which a report needs to know before it shows the cell.
ALTER TABLE facts ADD COLUMN top_share DOUBLE;
ALTER TABLE hazards ADD COLUMN top_share DOUBLE;
ALTER TABLE gap_hazards ADD COLUMN top_share DOUBLE;
ALTER TABLE calibration_fits ADD COLUMN top_share DOUBLE;
ALTER TABLE change_distribution ADD COLUMN top_share DOUBLE;
COMMENT ON COLUMN facts.top_share IS 'Share of its pairs that come from the outlet with the most.';
COMMENT ON COLUMN hazards.top_share IS 'Share of its pairs that come from the outlet with the most.';
COMMENT ON COLUMN gap_hazards.top_share IS 'Share of its pairs that come from the outlet with the most.';
COMMENT ON COLUMN calibration_fits.top_share IS 'Share of its pairs that come from the outlet with the most.';
COMMENT ON COLUMN change_distribution.top_share IS 'Share of its changes that come from the outlet with the most.';
