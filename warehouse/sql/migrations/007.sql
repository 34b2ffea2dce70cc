-- The asymmetric error-correction test of Borenstein, Cameron and Gilbert (1997), in logs.
CREATE TABLE error_correction (
    run_id INTEGER,  -- The run that made this row.
    impulse VARCHAR,  -- The measure of the shock.
    horizon INTEGER,  -- Periods after the change in costs; null for a term that sums up the equation.
    term VARCHAR,  -- The cumulative response 'rise' or 'fall', or their 'difference'; or 'mean_difference', 'adjustment' or 'long_run'.
    estimate DOUBLE,  -- Its value.
    std_error DOUBLE,  -- Its standard error.
    p_value DOUBLE,  -- Chance of so large a value if the truth were zero.
    observations BIGINT,  -- Periods used.
    frequency VARCHAR  -- The length of a period.
);

-- Observed and predicted prices around an event, from a calibration that ends before it.
CREATE TABLE event_paths (
    run_id INTEGER,  -- The run that made this row.
    event VARCHAR,  -- Its name in the settings.
    start DATE,  -- First day of its first period. An event that recurs has several.
    model VARCHAR,  -- The pricing model.
    period DATE,  -- First day of the period.
    ahead INTEGER,  -- Periods since the start, at which it is 0.
    price_level DOUBLE,  -- Predicted log price level, against the period before the event.
    observed_price_level DOUBLE,  -- The same, as observed.
    freq_up DOUBLE,  -- Predicted share of prices that rise.
    observed_freq_up DOUBLE,  -- The same, as observed.
    freq_down DOUBLE,  -- Predicted share of prices that fall.
    observed_freq_down DOUBLE,  -- The same, as observed.
    frequency VARCHAR  -- The length of a period.
);

-- Exceptional periods, in which most prices moved one way.
CREATE TABLE one_way_periods (
    run_id INTEGER,  -- The run that made this row.
    period VARCHAR,  -- Its label, such as 2022-02.
    direction VARCHAR,  -- 'rose' or 'fell'.
    share DOUBLE,  -- Share of prices that did.
    calibrated BOOLEAN  -- Whether the run's calibration includes the period.
);

-- Each fitted model in the steady state of other rates of trend inflation, its other parameters held.
CREATE TABLE trend_responses (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    inflation DOUBLE,  -- Trend inflation a year, continuously compounded.
    fitted BOOLEAN,  -- Whether this is the rate that was fitted.
    frequency DOUBLE,  -- Share of prices that change in one period of the data.
    freq_up DOUBLE,  -- Share that rise.
    freq_down DOUBLE,  -- Share that fall.
    passthrough DOUBLE  -- Share of a rise of 0.05 in log costs that is in prices a month later.
);
