ALTER TABLE calibration_moments ADD COLUMN close BOOLEAN;
COMMENT ON COLUMN calibration_moments.close IS 'Whether the model is within 5%, whatever the standard error.';
COMMENT ON COLUMN calibration_fits.verdict IS
    '''fits'', ''cannot be rejected'' or ''does not fit'', on frequencies and sizes.';
COMMENT ON COLUMN phillips_curves.term IS 'Such as ''slope'', ''selection'' or ''feedback''. The manual lists them all.';

-- The chance of a reset in a period by the price gap, in each fitted model whose firms decide once a period.
CREATE TABLE fitted_hazards (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    gap DOUBLE,  -- The log price, less that which the firm would reset it to.
    hazard DOUBLE  -- The chance of a reset, over all types of firm.
);

-- How far prices follow their own cost and their rivals' prices, by instrumental variables.
CREATE TABLE complementarities (
    run_id INTEGER,  -- The run that made this row.
    term VARCHAR,  -- 'cost', 'other_outlets', 'other_items', or 'complementarity', the sum of the last two.
    estimate DOUBLE,  -- Log growth of the price for a unit of that.
    std_error DOUBLE,  -- Its clustered standard error.
    p_value DOUBLE,  -- Of the test that it is 0.
    first_stage_f DOUBLE,  -- The strength of its instrument.
    observations BIGINT,  -- Spans between price changes.
    usable BOOLEAN,  -- Whether the fitted economy takes this as its complementarity, if the settings give none.
    outlets BIGINT,  -- Outlets behind it, or items where the quotes name no outlets.
    top_share DOUBLE  -- The largest share of the spans that one of them has.
);

-- Reasons to doubt the slope of each fitted model's Phillips curve.
CREATE TABLE slope_checks (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model, as in phillips_curves.
    nearly_flexible BOOLEAN,  -- Whether two thirds or more of its prices change each month.
    times_published DOUBLE  -- Its slope over the nearest published one, if it is far from them all; else NULL.
);

-- Published slopes of the Phillips curve, in the units of phillips_curves.
CREATE TABLE published_slopes (
    run_id INTEGER,  -- The run that made this row.
    source VARCHAR,  -- Its authors and year.
    evidence VARCHAR,  -- The country, and what it was estimated from.
    slope DOUBLE  -- A quarter's inflation for a unit of log real marginal cost.
);
