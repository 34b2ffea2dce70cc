-- A refresh keeps the pairs of the samples that it uses, and their sums by period, so that the next one adds only its
-- own periods. Each sample has the tables `kept.NAME_pairs` and `kept.NAME_sums`. All can be made again from the store.
CREATE SCHEMA kept;

-- `stale_from` is the first period that has been measured since, or NULL if the sample is up to date.
CREATE TABLE kept.samples (name VARCHAR, stale_from INTEGER);

-- The models that a backtest fitted to the quotes up to `last_period`, as JSON, by a digest of all that they rest on.
CREATE TABLE kept.fits (digest VARCHAR, last_period INTEGER, content VARCHAR);

ALTER TABLE change_distribution ADD COLUMN width DOUBLE;
COMMENT ON COLUMN change_distribution.change IS 'Middle of a bin of log changes.';
COMMENT ON COLUMN change_distribution.width IS 'Width of every bin. Runs that leave it NULL used 0.02.';

-- How a jump in each cost series enters the two indices of shock_grid.
CREATE TABLE shock_loadings (
    run_id INTEGER,  -- The run that made this row.
    series VARCHAR,  -- The cost series.
    index VARCHAR,  -- 'delayed' if it arrives through suppliers, or else 'direct'.
    loading DOUBLE,  -- What the index gains for each unit of the series' log jump; negative if it is inverted.
    lowest DOUBLE,  -- The lowest log jump that the grid covers.
    highest DOUBLE  -- The highest.
);

-- Scenarios for the whole economy on a grid of cost shocks, between which the report's sliders interpolate.
CREATE TABLE shock_grid (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model. After the first, 'calvo' is the same economy with Calvo firms.
    direct DOUBLE,  -- Next period's jump in the log index of the costs that reach firms at once.
    delayed DOUBLE,  -- That in the index of those that arrive through suppliers.
    ahead INTEGER,  -- Periods of the cost index after its last.
    effect DOUBLE,  -- What the shocks have added to the log price level so far.
    freq_up DOUBLE,  -- Share of prices that rise in the period.
    freq_down DOUBLE,  -- Share of prices that fall.
    effect_error DOUBLE,  -- The largest error of an interpolated effect that was found, in this model.
    freq_error DOUBLE  -- That of an interpolated share.
);

-- The truth of the cost side, beside its estimate.
ALTER TABLE cost_estimates ADD COLUMN true_value DOUBLE;
COMMENT ON COLUMN cost_estimates.true_value IS 'The value that generated synthetic data.';
