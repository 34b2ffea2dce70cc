ALTER TABLE facts ADD COLUMN clustered_by VARCHAR;
ALTER TABLE calibration_fits ADD COLUMN clustered_by VARCHAR;
COMMENT ON COLUMN facts.std_error IS 'Its standard error.';
COMMENT ON COLUMN facts.clustered_by IS 'What that error is clustered by. Runs that leave it NULL used items or outlets.';
COMMENT ON COLUMN calibration_fits.clustered_by IS 'What the errors of its moments and parameters are clustered by.';

-- Pass-through of outlets' own costs, from one price change to a later one.
CREATE TABLE own_cost_passthrough (
    run_id INTEGER,  -- The run that made this row.
    horizon INTEGER,  -- The later change is the first that is at least so many periods on.
    instrumented BOOLEAN,  -- Whether other outlets' costs are the instrument.
    term VARCHAR,  -- 'cost', 'cost_rises', 'cost_falls', or the 'difference' of those two.
    estimate DOUBLE,  -- Log growth of the price for each unit of log growth of the cost.
    std_error DOUBLE,  -- Its standard error.
    p_value DOUBLE,  -- Chance of so large a value if the truth were zero.
    first_stage_f DOUBLE,  -- Strength of the instrument.
    observations BIGINT,  -- Spans between price changes.
    outlets BIGINT,  -- Outlets behind it, or items where the quotes name no outlets.
    top_share DOUBLE,  -- Share of its spans that come from the outlet with the most.
    clustered_by VARCHAR  -- What the standard error is clustered by.
);

-- Hazards by the true price gap.
CREATE TABLE own_cost_hazards (
    run_id INTEGER,  -- The run that made this row.
    gap DOUBLE,  -- Minus the log growth of the outlet's own cost since it set the price; middle of a bin.
    outlets BIGINT,  -- Outlets behind it, or items where the quotes name no outlets.
    at_risk BIGINT,  -- Prices that could have changed.
    rises BIGINT,  -- Those that rose.
    cuts BIGINT,  -- Those that fell.
    hazard DOUBLE,  -- Rises and cuts over prices at risk.
    std_error DOUBLE,  -- Its clustered standard error.
    lower DOUBLE,  -- Lower end of its 95% band.
    upper DOUBLE,  -- Upper end of that band.
    hazard_up DOUBLE,  -- Rises over prices at risk.
    hazard_down DOUBLE,  -- Cuts over prices at risk.
    top_share DOUBLE  -- Share of its pairs that come from the outlet with the most.
);
