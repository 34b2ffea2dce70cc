ALTER TABLE cost_index ADD COLUMN freq_up DOUBLE;
ALTER TABLE cost_index ADD COLUMN freq_down DOUBLE;
COMMENT ON COLUMN cost_index.freq_up IS 'Observed share of prices that end the period higher than they began it.';
COMMENT ON COLUMN cost_index.freq_down IS 'Observed share that end it lower.';

ALTER TABLE backtests ADD COLUMN rmse_cumulative DOUBLE;
ALTER TABLE backtests ADD COLUMN best_rival_cumulative VARCHAR;
ALTER TABLE backtests ADD COLUMN ratio_cumulative DOUBLE;
ALTER TABLE backtests ADD COLUMN p_value_cumulative DOUBLE;
ALTER TABLE backtests ADD COLUMN ratio_to_calvo DOUBLE;
ALTER TABLE backtests ADD COLUMN p_value_to_calvo DOUBLE;
ALTER TABLE backtests ADD COLUMN coverage DOUBLE;
ALTER TABLE backtests ADD COLUMN crps DOUBLE;
ALTER TABLE backtests ADD COLUMN role VARCHAR;
ALTER TABLE backtests ADD COLUMN rmse_costs_unknown DOUBLE;
ALTER TABLE backtests ADD COLUMN coverage_costs_unknown DOUBLE;
COMMENT ON COLUMN backtests.rmse_cumulative IS 'Root mean squared error in inflation summed up to the horizon.';
COMMENT ON COLUMN backtests.best_rival_cumulative IS 'The rival with the lowest.';
COMMENT ON COLUMN backtests.ratio_cumulative IS 'This model''s over that rival''s.';
COMMENT ON COLUMN backtests.p_value_cumulative IS 'Diebold-Mariano test that the two are equal.';
COMMENT ON COLUMN backtests.ratio_to_calvo IS 'This model''s error in summed inflation over Calvo''s.';
COMMENT ON COLUMN backtests.p_value_to_calvo IS 'Diebold-Mariano test that the two are equal.';
COMMENT ON COLUMN backtests.coverage IS 'Share of outcomes within the 90% band on summed inflation.';
COMMENT ON COLUMN backtests.crps IS 'Mean continuous ranked probability score of summed inflation. Lower is better.';
COMMENT ON COLUMN backtests.role IS '''menu cost'', ''rival'' or ''combination''.';
COMMENT ON COLUMN backtests.rmse_costs_unknown IS 'As rmse_cumulative, where future costs had to be forecast.';
COMMENT ON COLUMN backtests.coverage_costs_unknown IS 'As coverage, where future costs had to be forecast.';
UPDATE backtests SET role = if(model IN ('flexible', 'calvo', 'autoregression', 'distributed-lag'), 'rival', 'menu cost');

ALTER TABLE backtest_forecasts ADD COLUMN cumulative_lower DOUBLE;
ALTER TABLE backtest_forecasts ADD COLUMN cumulative_upper DOUBLE;
COMMENT ON COLUMN backtest_forecasts.cumulative_lower IS 'Lower end of the 90% band on inflation summed so far.';
COMMENT ON COLUMN backtest_forecasts.cumulative_upper IS 'Upper end of that band.';

-- The forecast of inflation for the next twelve months.
CREATE TABLE forecasts (
    run_id INTEGER,  -- The run that made this row.
    period DATE,  -- First day of the period.
    inflation DOUBLE,  -- Log change of prices in the period.
    lower DOUBLE,  -- Lower end of its 90% band.
    upper DOUBLE,  -- Upper end of that band.
    cumulative DOUBLE,  -- Log change of prices since the last observed period.
    cumulative_lower DOUBLE,  -- Lower end of its 90% band.
    cumulative_upper DOUBLE,  -- Upper end of that band.
    ahead INTEGER,  -- Periods after the last of observed inflation.
    costs_given BOOLEAN  -- Whether every cost series was known, and not forecast, up to this period.
);

-- The models that the forecast combines.
CREATE TABLE forecast_members (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model, or the rival.
    weight DOUBLE,  -- Its weight, learnt from past errors.
    cumulative DOUBLE  -- Its own forecast of the log change of prices over the twelve months.
);

-- Inflation split by where it came from. The parts of a period add up to its inflation.
CREATE TABLE inflation_sources (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    period DATE,  -- First day of the period.
    source VARCHAR,  -- A cost series, whose growth beyond its mean counts; or in brackets, taxes, trend, seasons or the rest.
    contribution DOUBLE,  -- Its part of the period's log change of prices.
    projected BOOLEAN  -- Whether the period is after the observed costs, with no new shock.
);
