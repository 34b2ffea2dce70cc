-- The parts of the last fitted economy, as JSON, by a digest of the settings and models that each rests on. They hold
-- until the data change after `run_id`, and can all be made again.
CREATE TABLE kept.economy (run_id INTEGER, digest VARCHAR, content VARCHAR);

-- The periods that a run left out of its series of inflation and frequencies, since a report must suppress them.
CREATE TABLE thin_periods (
    run_id INTEGER,  -- The run that made this row.
    period DATE  -- First day of the period of the quotes.
);

-- The mean prices that a run took from the quotes, to set taxes per unit against.
CREATE TABLE tax_prices (
    run_id INTEGER,  -- The run that made this row.
    tax VARCHAR,  -- Its name in the settings.
    scenario VARCHAR,  -- The one scenario that rests on this price, or NULL if all that has the run's taxes does.
    price DOUBLE,  -- Geometric mean of the prices that the tax covers, in the last period before it.
    outlets BIGINT,  -- Outlets behind it, or items where the quotes name no outlets.
    top_share DOUBLE  -- The largest share of those quotes that one of them has.
);

ALTER TABLE cost_estimates ADD COLUMN lower DOUBLE;
ALTER TABLE cost_estimates ADD COLUMN upper DOUBLE;
ALTER TABLE cost_estimates ADD COLUMN rests_on_prior BOOLEAN;
COMMENT ON COLUMN cost_estimates.lower IS 'Lower end of a 90% band, from the posterior.';
COMMENT ON COLUMN cost_estimates.upper IS 'Upper end of that band.';
COMMENT ON COLUMN cost_estimates.rests_on_prior IS 'Whether the data have not halved the variance of the prior.';

-- The share of a 10% rise in a cost series that reaches prices: in the model, and by local projections.
CREATE TABLE cost_passthrough (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    series VARCHAR,  -- The cost series, which rises over one month and stays there.
    months INTEGER,  -- Months from the start of that month.
    passthrough DOUBLE,  -- The model's log change of prices by then, over that of the series.
    lower DOUBLE,  -- Lower end of its 90% band.
    upper DOUBLE,  -- Upper end of that band.
    projection DOUBLE,  -- The same from a local projection, or NULL if the sample is too short.
    projection_lower DOUBLE,  -- Lower end of its 90% band.
    projection_upper DOUBLE,  -- Upper end of that band.
    disagree BOOLEAN  -- Whether the two bands are over 0.02 apart.
);

ALTER TABLE forecasts ADD COLUMN annual_rate DOUBLE;
ALTER TABLE forecasts ADD COLUMN annual_lower DOUBLE;
ALTER TABLE forecasts ADD COLUMN annual_upper DOUBLE;
ALTER TABLE forecasts ADD COLUMN base_effect DOUBLE;
ALTER TABLE forecasts ADD COLUMN from_quotes BOOLEAN;
COMMENT ON COLUMN forecasts.annual_rate IS 'Prices over those of a year before, less one.';
COMMENT ON COLUMN forecasts.annual_lower IS 'Lower end of its 90% band.';
COMMENT ON COLUMN forecasts.annual_upper IS 'Upper end of that band.';
COMMENT ON COLUMN forecasts.base_effect IS 'Minus the log change of the period that drops out of the annual rate.';
COMMENT ON COLUMN forecasts.from_quotes IS 'Whether quotes of the period were in, though the price index was not.';

-- How the forecasts that earlier refreshes stored have turned out.
CREATE TABLE forecast_record (
    run_id INTEGER,  -- The run that made this row.
    ahead INTEGER,  -- Periods over which inflation is summed.
    forecasts INTEGER,  -- How many of them have an outcome so far ahead.
    mean_error DOUBLE,  -- Mean of the outcome less the forecast, in logs.
    rmse DOUBLE,  -- Root mean square of that.
    below INTEGER,  -- How many outcomes were below the 90% band.
    above INTEGER  -- How many were above it.
);

ALTER TABLE backtests ADD COLUMN below DOUBLE;
ALTER TABLE backtests ADD COLUMN above DOUBLE;
ALTER TABLE backtests ADD COLUMN best_rival_costs_unknown VARCHAR;
ALTER TABLE backtests ADD COLUMN ratio_costs_unknown DOUBLE;
ALTER TABLE backtests ADD COLUMN p_value_costs_unknown DOUBLE;
ALTER TABLE backtests ADD COLUMN below_costs_unknown DOUBLE;
ALTER TABLE backtests ADD COLUMN above_costs_unknown DOUBLE;
COMMENT ON COLUMN backtests.below IS 'Share of outcomes below the 90% band on summed inflation.';
COMMENT ON COLUMN backtests.above IS 'Share of outcomes above that band.';
COMMENT ON COLUMN backtests.best_rival_costs_unknown IS 'As best_rival_cumulative, when costs are forecast too.';
COMMENT ON COLUMN backtests.ratio_costs_unknown IS 'As ratio_cumulative, when costs are forecast too.';
COMMENT ON COLUMN backtests.p_value_costs_unknown IS 'As p_value_cumulative, when costs are forecast too.';
COMMENT ON COLUMN backtests.below_costs_unknown IS 'As below, when costs are forecast too.';
COMMENT ON COLUMN backtests.above_costs_unknown IS 'As above, when costs are forecast too.';
