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

-- Rows keep enough of their dates to be counted in another calendar, and to be pooled within a period.

-- `frequency` is what a part's period numbers count now, and `own_frequency` what they count unless measured more
-- coarsely. `written` is set where that is judged over all files. `carry_days` is set for a log of changes.
ALTER TABLE store.parts ADD COLUMN own_frequency VARCHAR;
ALTER TABLE store.parts ADD COLUMN written VARCHAR;
ALTER TABLE store.parts ADD COLUMN repeats VARCHAR;
ALTER TABLE store.parts ADD COLUMN carry_days INTEGER;
UPDATE store.parts SET own_frequency = frequency, repeats = 'conflict' WHERE kind = 'quotes';

-- Even empty columns take time to write, so rows that need no more than before keep a narrow table.
-- `stamp` is the ordinal of the day as written, or a week as YYYYWW, and `second` the time of day. `own_number` is the
-- period in the part's own frequency, where another is measured. `outcome` and the `mean_` columns are set by pooling.
CREATE TYPE outcome AS ENUM ('conflict', 'repeat', 'averaged');
ALTER TABLE store.rows RENAME TO plain_rows;
CREATE TABLE store.full_rows (
    part_id BIGINT, row_number INTEGER, period_number INTEGER, item_id INTEGER, outlet_id INTEGER, price DOUBLE,
    flag flag, weight DOUBLE, stratum INTEGER, stratum_weight DOUBLE, reason reason, cost DOUBLE, quantity DOUBLE,
    stamp INTEGER, second INTEGER, own_number INTEGER, outcome outcome, mean_price DOUBLE, mean_cost DOUBLE
);
CREATE VIEW store.rows AS SELECT *, rowid AS row_id FROM store.full_rows UNION ALL BY NAME FROM store.plain_rows;

ALTER TABLE store.faulty_rows ADD COLUMN stamp INTEGER;
ALTER TABLE store.faulty_rows ADD COLUMN own_number INTEGER;
ALTER TABLE store.revised ADD COLUMN slot INTEGER DEFAULT 0;

-- The prices of a log of changes, in the periods between its rows.
CREATE TABLE store.carried (
    part_id BIGINT, row_number INTEGER, period_number INTEGER, item_id INTEGER, outlet_id INTEGER, price DOUBLE,
    flag flag, weight DOUBLE, stratum INTEGER, stratum_weight DOUBLE, cost DOUBLE
);

ALTER TABLE store.rules ADD COLUMN frequency VARCHAR;
ALTER TABLE store.rules ADD COLUMN repeats VARCHAR DEFAULT 'last';

ALTER TABLE store.files ADD COLUMN cautions VARCHAR[];

-- What the checks on all quotes together found.
CREATE TABLE store.checks (kind VARCHAR, message VARCHAR);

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

-- The Phillips curve of each fitted model. A slope is a quarter's inflation for a unit of log real marginal cost.
CREATE TABLE phillips_curves (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model, with 'by category' after it for the mixture of its fits by category.
    term VARCHAR,  -- 'slope', 'slope_with_feedback', 'feedback', 'calvo_slope', 'distance' or 'inflation'.
    estimate DOUBLE,  -- Its value. The slope is null if no Calvo curve is near.
    std_error DOUBLE  -- Its standard error, where there is one.
);

-- The slope of the best fit's Phillips curve at other trends of inflation.
CREATE TABLE phillips_by_inflation (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model, as in phillips_curves.
    inflation DOUBLE,  -- Trend inflation a year.
    frequency DOUBLE,  -- Share of prices that would change in a month.
    slope DOUBLE,  -- The nearest Calvo slope per quarter; null if none is near.
    calvo_slope DOUBLE  -- The slope that Calvo would infer from that frequency alone.
);

-- Responses to shocks that were announced, gradual or temporary, by firms who knew their course.
CREATE TABLE foreseen_shocks (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model, as in phillips_curves.
    shocks VARCHAR,  -- The shocks and their course, in words.
    from_today BOOLEAN,  -- Whether firms start where observed costs left them, and not in the steady state.
    month DOUBLE,  -- Months since the news.
    cost DOUBLE,  -- What the shocks have added to log costs.
    prices DOUBLE,  -- What they have added to log prices.
    freq_up DOUBLE,  -- Share of prices that rise in the period.
    freq_down DOUBLE  -- Share of prices that fall in it.
);

-- Responses in general equilibrium. All but the frequencies are departures from the steady state.
CREATE TABLE equilibrium_paths (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model, as in phillips_curves.
    shocks VARCHAR,  -- The shocks and their course, in words.
    assumed VARCHAR,  -- The settings of the rest of the economy, in words.
    month INTEGER,  -- Months since the news.
    inflation DOUBLE,  -- Log change of prices in the month.
    prices DOUBLE,  -- Log price level.
    output DOUBLE,  -- Log output.
    rate DOUBLE,  -- The policy rate a year.
    real_wage DOUBLE,  -- Log real wage.
    real_cost DOUBLE,  -- Log real marginal cost.
    freq_up DOUBLE,  -- Share of prices that rise in the month.
    freq_down DOUBLE  -- Share of prices that fall in it.
);

-- Small and large shocks of each sign in general equilibrium, and the output that disinflation then costs.
CREATE TABLE sacrifice_ratios (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model, as in phillips_curves.
    shock VARCHAR,  -- 'rate' for a shock to the policy rule, or 'costs'.
    size DOUBLE,  -- Its size: a rate a year, or a log change.
    inflation DOUBLE,  -- What it adds to log prices in the first year.
    output DOUBLE,  -- Its mean effect on log output in that year.
    rate DOUBLE,  -- Its mean effect on the policy rate in that year.
    sacrifice_ratio DOUBLE  -- Percent of a year's output lost for each point that policy takes off that inflation.
);

-- An estimation of a published economy, with the diagnostics of its chains.
CREATE TABLE estimations (
    run_id INTEGER,  -- The run that made this row.
    economy VARCHAR,  -- The published economy.
    first_period DATE,  -- First day of the first quarter of the data.
    last_period DATE,  -- First day of the last.
    chains INTEGER,  -- Number of Metropolis chains.
    draws INTEGER,  -- Draws kept from each.
    warmup INTEGER,  -- Draws discarded from each before those.
    acceptance DOUBLE,  -- Share of proposals accepted after the warm-up.
    log_marginal_likelihood DOUBLE,  -- By Geweke's modified harmonic mean.
    log_laplace DOUBLE,  -- The same by Laplace's approximation; null if the search for the mode did not converge.
    quotes_frequency DOUBLE  -- Share of prices that change in a quarter, if stickiness was taken from the quotes.
);

-- The posterior of each parameter of an estimated economy, beside its prior.
CREATE TABLE posteriors (
    run_id INTEGER,  -- The run that made this row.
    economy VARCHAR,  -- The published economy.
    parameter VARCHAR,  -- The parameter.
    estimate DOUBLE,  -- Its posterior mean.
    lower DOUBLE,  -- Lower end of the shortest interval that holds 90% of the draws.
    upper DOUBLE,  -- Upper end of that interval.
    prior_mean DOUBLE,  -- Mean of the prior.
    mode DOUBLE,  -- Its value where the search for the posterior mode ended.
    std_error DOUBLE,  -- Standard deviation of the posterior.
    r_hat DOUBLE,  -- How far the chains disagree; near 1 if they do not.
    effective_size DOUBLE,  -- Number of independent draws that the chains are worth.
    prior VARCHAR,  -- The prior distribution.
    prior_lower DOUBLE,  -- Its 5th percentile.
    prior_upper DOUBLE,  -- Its 95th percentile.
    overlap DOUBLE,  -- What the central 90% intervals of prior and posterior share, over all that they span.
    verdict VARCHAR  -- 'unsettled' if the chains are too short; 'prior' if the overlap is 0.7 or more; else 'data'.
);

-- Responses of an estimated economy's observables to one standard deviation of each shock.
CREATE TABLE posterior_responses (
    run_id INTEGER,  -- The run that made this row.
    economy VARCHAR,  -- The published economy.
    shock VARCHAR,  -- The shock.
    variable VARCHAR,  -- The observable.
    quarter INTEGER,  -- Quarters since the shock; 0 is the impact.
    response DOUBLE,  -- Posterior median, in percent. Growth, inflation and interest are for one quarter.
    lower DOUBLE,  -- The 5th percentile.
    upper DOUBLE  -- The 95th percentile.
);

-- The history of an estimated economy's observables, split by shock. The parts of a quarter add up to the data.
CREATE TABLE posterior_decompositions (
    run_id INTEGER,  -- The run that made this row.
    economy VARCHAR,  -- The published economy.
    variable VARCHAR,  -- The observable.
    period DATE,  -- First day of the quarter.
    source VARCHAR,  -- A shock, or 'initial state'.
    contribution DOUBLE  -- Its part of the deviation from trend, in percent, at the posterior means.
);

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
