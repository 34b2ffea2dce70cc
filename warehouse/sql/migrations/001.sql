-- Schema `store` is private. `rows`, `macro_rows` and the like hold what was read; the rest is derived from them.
-- A trailing comment on a column in schema `main` becomes its COMMENT.
CREATE SCHEMA store;

CREATE TABLE store.meta (key VARCHAR, value VARCHAR);

-- A higher file_id is a later file. `origin` is set for files from a source, where a name can be written again.
CREATE TABLE store.files (
    file_id BIGINT, name VARCHAR, sha256 VARCHAR, origin VARCHAR, options VARCHAR, notes VARCHAR[], run_id INTEGER
);
CREATE TABLE store.refused_files (
    name VARCHAR, sha256 VARCHAR, origin VARCHAR, status VARCHAR, reason VARCHAR, run_id INTEGER
);
CREATE TABLE store.hash_cache (signature VARCHAR, sha256 VARCHAR);

-- A part is one table of a file: a member of an archive, or a sheet. Ids rise with file_id.
CREATE TABLE store.parts (
    part_id BIGINT, file_id BIGINT, name VARCHAR, kind VARCHAR, layout VARCHAR, frequency VARCHAR, numbered BOOLEAN,
    rows_read BIGINT
);

CREATE TABLE store.items (item_id INTEGER, item VARCHAR);
CREATE TABLE store.outlets (outlet_id INTEGER, outlet VARCHAR);
CREATE TABLE store.periods (period_number INTEGER, period DATE, label VARCHAR);

-- Enumerations take a byte a row, and are several times quicker to write than text.
CREATE TYPE flag AS ENUM (
    'A', 'B', 'C', 'D', 'E', 'F', 'G', 'H', 'I', 'J', 'K', 'L', 'M',
    'N', 'O', 'P', 'Q', 'R', 'S', 'T', 'U', 'V', 'W', 'X', 'Y', 'Z'
);
CREATE TYPE reason AS ENUM ('marked invalid', 'missing price', 'price not positive', 'duplicate', 'conflict');

CREATE TABLE store.rows (
    part_id BIGINT, row_number INTEGER, period_number INTEGER, item_id INTEGER, outlet_id INTEGER, price DOUBLE,
    flag flag, weight DOUBLE, stratum INTEGER, stratum_weight DOUBLE, reason reason
);
CREATE TABLE store.faulty_rows (
    part_id BIGINT, row_number INTEGER, period_number INTEGER, item VARCHAR, outlet VARCHAR, price DOUBLE,
    reason VARCHAR, cells VARCHAR
);
CREATE TABLE store.row_counts (
    part_id BIGINT, period_number INTEGER, reason VARCHAR, row_count BIGINT, first_row INTEGER
);
CREATE TABLE store.label_rows (
    part_id BIGINT, item VARCHAR, description VARCHAR, category VARCHAR, segment VARCHAR, coicop VARCHAR
);
CREATE TABLE store.weight_rows (part_id BIGINT, item VARCHAR, period DATE, weight DOUBLE, category VARCHAR);
CREATE TABLE store.macro_rows (
    part_id BIGINT, series VARCHAR, title VARCHAR, frequency VARCHAR, period DATE, value DOUBLE
);
CREATE TABLE store.published_rows (
    part_id BIGINT, category VARCHAR, frequency VARCHAR, period DATE, pairs BIGINT, increases BIGINT,
    decreases BIGINT, size_up DOUBLE, size_down DOUBLE
);

CREATE TABLE store.rules (bridge_gaps INTEGER, outlier_ratio DOUBLE, trim_outliers BOOLEAN, coverage_drop DOUBLE);
CREATE TABLE store.stale_periods (period_number INTEGER);
CREATE TABLE store.revised (part_id BIGINT, period_number INTEGER, item_id INTEGER, outlet_id INTEGER);
CREATE TABLE store.matches (
    period_number INTEGER, item_id INTEGER, outlet_id INTEGER, steps SMALLINT, previous_price DOUBLE, price DOUBLE,
    previous_flag flag, flag flag
);

-- Sums of changes are decimals, so that they do not depend on the order in which rows are added.
CREATE TABLE store.item_stats (
    period_number INTEGER, item_id INTEGER, tier TINYINT, quotes INTEGER, matched INTEGER, outliers INTEGER,
    jumps_up INTEGER, jumps_down INTEGER, pairs INTEGER, increases INTEGER, decreases INTEGER,
    sum_up DECIMAL(18, 12), sum_down DECIMAL(18, 12),
    w_pairs DOUBLE, w_increases DOUBLE, w_decreases DOUBLE, w_sum_up DOUBLE, w_sum_down DOUBLE
);
CREATE TABLE store.period_counts (
    period_number INTEGER, quotes BIGINT, matched BIGINT, outliers BIGINT, jumps_up BIGINT, jumps_down BIGINT,
    jumped_items VARCHAR[], run_id INTEGER
);

-- What each kept report shows of the data themselves: one table in each row, as Parquet.
CREATE TABLE store.editions (run_id INTEGER, name VARCHAR, content BLOB);

-- One row for each command that wrote to the warehouse.
CREATE TABLE runs (
    run_id INTEGER,  -- Number of the run, which every result carries.
    command VARCHAR,  -- The command that ran.
    started_at TIMESTAMP,  -- When it started, in UTC.
    package_version VARCHAR,  -- Version of stickyprices.
    settings VARCHAR,  -- The settings and options in force, as JSON.
    seed BIGINT,  -- Seed for random numbers.
    input_hashes VARCHAR[],  -- SHA-256 of every file loaded when the run ended, earliest first.
    synthetic BOOLEAN  -- Whether the data are simulated.
);

-- One row for each model fitted in a run, to all data or to one category.
CREATE TABLE calibration_fits (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    category VARCHAR,  -- The category fitted, or NULL for all data.
    target VARCHAR,  -- Where the moments came from.
    frequency VARCHAR,  -- Length of the period at which the moments are sampled.
    pairs BIGINT,  -- Pairs behind the moments, or NULL for typed moments.
    outlets BIGINT,  -- Outlets behind it, or items where the quotes name no outlets.
    weight DOUBLE,  -- The category's weight in the mixture of categories.
    parameters INTEGER,  -- How many parameters were fitted.
    distance DOUBLE,  -- Squared, scaled errors, summed over all moments. Lower is better.
    verdict VARCHAR,  -- 'fits' or 'does not fit', on frequencies and sizes.
    note VARCHAR  -- The verdict in words, with any cautions.
);

-- Parameters of each fit.
CREATE TABLE calibrations (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    category VARCHAR,  -- The category fitted, or NULL for all data.
    parameter VARCHAR,  -- Name of the parameter. Rates are per year, continuously compounded.
    estimate DOUBLE,  -- Its value.
    std_error DOUBLE,  -- Clustered standard error, or NULL where the data give none.
    lower DOUBLE,  -- Lower end of its 90% interval.
    upper DOUBLE,  -- Upper end of that interval.
    fitted BOOLEAN,  -- False where the value is assumed.
    true_value DOUBLE  -- The value that generated synthetic data.
);

-- Data beside model, for each moment of each fit.
CREATE TABLE calibration_moments (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    category VARCHAR,  -- The category fitted, or NULL for all data.
    moment VARCHAR,  -- Name of the moment.
    data_value DOUBLE,  -- Its value in the data.
    std_error DOUBLE,  -- Clustered standard error of that value.
    model_value DOUBLE,  -- Its value in the fitted model, sampled as the data are.
    targeted BOOLEAN,  -- Whether the fit aimed at it.
    matches BOOLEAN  -- Whether the two are within 5%, or within two standard errors.
);

-- Sampling covariances of the parameters of each fit.
CREATE TABLE calibration_covariances (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    category VARCHAR,  -- The category fitted, or NULL for all data.
    parameter VARCHAR,  -- One parameter.
    other VARCHAR,  -- Another, or the same.
    covariance DOUBLE  -- Their covariance over bootstrap draws.
);

-- How each parameter of a fit moves with each moment.
CREATE TABLE calibration_sensitivities (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    category VARCHAR,  -- The category fitted, or NULL for all data.
    parameter VARCHAR,  -- The parameter.
    moment VARCHAR,  -- The moment.
    derivative DOUBLE,  -- Change in the parameter per unit of the moment.
    elasticity DOUBLE  -- The same in percent per percent.
);

-- The distribution of price changes that are not zero, in the data that were fitted and in the fitted model.
CREATE TABLE change_distribution (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    change DOUBLE,  -- Middle of a bin of log changes, 0.02 wide.
    outlets BIGINT,  -- Outlets behind it, or items where the quotes name no outlets.
    data_share DOUBLE,  -- Share of the observed changes that fall in the bin.
    model_share DOUBLE  -- Share of the model's changes that fall in the bin.
);

-- Responses of the fitted model to permanent cost shocks.
CREATE TABLE passthrough (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    shock DOUBLE,  -- The change in log costs.
    month INTEGER,  -- Months since the shock. Month 0 is the instant of impact.
    passthrough DOUBLE,  -- Move of the log price level against its trend, over the shock.
    lower DOUBLE,  -- Lower end of its 90% band, from the sampling error of the quotes.
    upper DOUBLE,  -- Upper end of that band.
    freq_up DOUBLE,  -- Share of prices that rose over the month, or on impact.
    freq_down DOUBLE,  -- Share of prices that fell over the month, or on impact.
    size_up DOUBLE,  -- Mean log size of those rises.
    size_down DOUBLE,  -- Mean absolute log size of those cuts.
    half_life DOUBLE  -- Months until pass-through first reaches one half.
);

-- The cost index and the price index named in the settings.
CREATE TABLE cost_index (
    run_id INTEGER,  -- The run that made this row.
    period DATE,  -- First day of the period.
    frequency VARCHAR,  -- Length of the period.
    cost_index DOUBLE,  -- Weighted geometric mean of the cost series, 100 in the first period.
    cost_growth DOUBLE,  -- Its log change from the period before.
    inflation DOUBLE  -- Log change of the price index, or failing that the mean change of the quotes.
);

-- The cost side, estimated through each model.
CREATE TABLE cost_estimates (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    term VARCHAR,  -- A weight, long-run pass-through, the chance that an upstream price stays put, or the yearly drift.
    estimate DOUBLE,  -- Its value.
    std_error DOUBLE  -- Newey-West standard error, or NULL at a bound.
);

-- Errors of out-of-sample forecasts.
CREATE TABLE backtests (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model, or rival.
    horizon INTEGER,  -- Periods ahead.
    rmse DOUBLE,  -- Root mean squared error in that period's log change of prices.
    best_rival VARCHAR,  -- The rival with the lowest.
    ratio DOUBLE,  -- This model's over that rival's.
    p_value DOUBLE,  -- Diebold-Mariano test that the two are equal.
    rmse_freq_up DOUBLE,  -- Root mean squared error in the frequency of rises.
    best_rival_freq_up VARCHAR,  -- The rival with the lowest.
    ratio_freq_up DOUBLE,  -- This model's over that rival's.
    p_value_freq_up DOUBLE,  -- Diebold-Mariano test that the two are equal.
    forecasts INTEGER  -- How many forecasts of inflation were scored.
);

-- Each forecast of a backtest.
CREATE TABLE backtest_forecasts (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model, or rival.
    target VARCHAR,  -- 'inflation' or 'freq_up'.
    origin DATE,  -- The last period whose prices were known.
    period DATE,  -- The period forecast.
    horizon INTEGER,  -- Periods between the two.
    forecast DOUBLE,  -- The forecast.
    actual DOUBLE  -- What came to pass.
);

-- The fitted model run along the cost index.
CREATE TABLE cost_path (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    period DATE,  -- First day of the period.
    cost_growth DOUBLE,  -- Log change of retailers' costs, after any upstream stage.
    inflation DOUBLE,  -- Predicted log change of prices.
    lower DOUBLE,  -- Lower end of its 90% band, from the sampling error of the quotes alone.
    upper DOUBLE,  -- Upper end of that band.
    pending DOUBLE,  -- Log price rise still to come from cost growth above trend.
    freq_up DOUBLE,  -- Predicted share of prices that rise.
    freq_down DOUBLE,  -- Predicted share of prices that fall.
    size_up DOUBLE,  -- Predicted mean log size of rises.
    size_down DOUBLE  -- Predicted mean absolute log size of cuts.
);

-- What new cost shocks would do, from the state in which observed costs end.
CREATE TABLE scenarios (
    run_id INTEGER,  -- The run that made this row.
    scenario VARCHAR,  -- Its name in the settings.
    shocks VARCHAR,  -- How each series jumps in the first period.
    model VARCHAR,  -- The pricing model.
    sector VARCHAR,  -- A category, or 'all'.
    ahead INTEGER,  -- Periods after the last of observed costs.
    period DATE,  -- First day of the period.
    inflation DOUBLE,  -- Log change of prices in the period.
    inflation_lower DOUBLE,  -- Lower end of its 90% band.
    inflation_upper DOUBLE,  -- Upper end of that band.
    effect DOUBLE,  -- Effect of the new shocks on the log price level so far.
    effect_lower DOUBLE,  -- Lower end of its 90% band.
    effect_upper DOUBLE,  -- Upper end of that band.
    freq_up DOUBLE,  -- Share of prices that rise.
    freq_up_lower DOUBLE,  -- Lower end of its 90% band.
    freq_up_upper DOUBLE,  -- Upper end of that band.
    freq_down DOUBLE,  -- Share of prices that fall.
    freq_down_lower DOUBLE,  -- Lower end of its 90% band.
    freq_down_upper DOUBLE,  -- Upper end of that band.
    baseline DOUBLE,  -- Inflation with no new shock.
    pipeline DOUBLE  -- What observed costs have added to the log price level since they ended, beyond their trend.
);

-- Facts about price changes, for all the data and by group.
CREATE TABLE facts (
    run_id INTEGER,  -- The run that made this row.
    weights VARCHAR,  -- 'none' or 'cpi'.
    dimension VARCHAR,  -- What the groups are: all, period, year, season, event, category or item.
    label VARCHAR,  -- The group; empty for all the data.
    outlets BIGINT,  -- Outlets behind it, or items where the quotes name no outlets.
    fact VARCHAR,  -- Name of the fact. Durations are in periods.
    estimate DOUBLE,  -- Its value.
    std_error DOUBLE  -- Its standard error, clustered by item, or by outlet where items are few.
);

-- The life table of prices whose start was seen.
CREATE TABLE hazards (
    run_id INTEGER,  -- The run that made this row.
    age INTEGER,  -- Periods since the last change.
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
    hazard_within_items DOUBLE,  -- The hazard if the mix of items stayed as at age 1.
    survival DOUBLE,  -- Chance that a new price outlasts this age.
    ended_up DOUBLE,  -- Chance that it has ended in a rise by this age.
    ended_down DOUBLE  -- Chance that it has ended in a cut.
);

-- Hazards by price gap. The gap is endogenous, so these are not causal effects.
CREATE TABLE gap_hazards (
    run_id INTEGER,  -- The run that made this row.
    gap DOUBLE,  -- Minus the log growth of the item's other prices since this one was set; middle of a bin.
    outlets BIGINT,  -- Outlets behind it, or items where the quotes name no outlets.
    at_risk BIGINT,  -- Prices that could have changed.
    rises BIGINT,  -- Those that rose.
    cuts BIGINT,  -- Those that fell.
    hazard DOUBLE,  -- Rises and cuts over prices at risk.
    std_error DOUBLE,  -- Its clustered standard error.
    lower DOUBLE,  -- Lower end of its 95% band.
    upper DOUBLE,  -- Upper end of that band.
    hazard_up DOUBLE,  -- Rises over prices at risk.
    hazard_down DOUBLE  -- Cuts over prices at risk.
);

-- Coefficients of discrete-time hazard regressions, with clustered errors.
CREATE TABLE hazard_regressions (
    run_id INTEGER,  -- The run that made this row.
    specification VARCHAR,  -- The terms asked for.
    outcome VARCHAR,  -- 'change', 'rise' or 'cut'.
    link VARCHAR,  -- 'linear', 'logit' or 'cloglog'.
    item_effects BOOLEAN,  -- Whether each item has its own intercept.
    term VARCHAR,  -- The regressor.
    estimate DOUBLE,  -- Its value, or the statistic of a joint test.
    std_error DOUBLE,  -- Its standard error.
    p_value DOUBLE,  -- Chance of so large a value if the truth were zero.
    observations BIGINT  -- Pairs used.
);

-- The equations whose residuals are shocks.
CREATE TABLE shock_equations (
    run_id INTEGER,  -- The run that made this row.
    impulse VARCHAR,  -- The measure of the shock.
    term VARCHAR,  -- A coefficient, or the J test.
    estimate DOUBLE,  -- Its value, or the statistic of a joint test.
    std_error DOUBLE,  -- Its standard error.
    p_value DOUBLE  -- Chance of so large a value if the truth were zero.
);

-- Tests of whether positive and negative, or large and small, shocks have the same effects.
CREATE TABLE asymmetry_tests (
    run_id INTEGER,  -- The run that made this row.
    impulse VARCHAR,  -- The measure of the shock.
    outcome VARCHAR,  -- The variable that responds.
    test VARCHAR,  -- 'sign' or 'size' for the two-stage tests, or 'var'.
    term VARCHAR,  -- A sum of coefficients, a difference of two sums, one coefficient, or a joint test.
    estimate DOUBLE,  -- Its value, or the statistic of a joint test.
    std_error DOUBLE,  -- Its standard error.
    p_value DOUBLE,  -- Chance of so large a value if the truth were zero.
    bootstrap_std_error DOUBLE,  -- The standard error from a bootstrap through both stages.
    bootstrap_p_value DOUBLE,  -- The p-value from that bootstrap.
    observations BIGINT  -- Periods used.
);

-- Simulated responses of the censored VAR.
CREATE TABLE asymmetry_responses (
    run_id INTEGER,  -- The run that made this row.
    impulse VARCHAR,  -- The measure of the shock.
    outcome VARCHAR,  -- The variable that responds.
    deviations DOUBLE,  -- The shock, in standard deviations.
    shock DOUBLE,  -- The shock, in its own units.
    horizon INTEGER,  -- Periods since the shock.
    response DOUBLE,  -- Mean effect on the outcome.
    lower DOUBLE,  -- Lower end of its 90% bootstrap band.
    upper DOUBLE  -- Upper end of that band.
);

-- Local projections on the two parts of a shock.
CREATE TABLE projections (
    run_id INTEGER,  -- The run that made this row.
    impulse VARCHAR,  -- The measure of the shock.
    outcome VARCHAR,  -- The variable that responds.
    split VARCHAR,  -- 'sign' or 'size'.
    panel BOOLEAN,  -- Whether this is the panel of categories, with Driscoll-Kraay errors.
    horizon INTEGER,  -- Periods since the shock.
    term VARCHAR,  -- The part of the shock, per unit of which the effect is given, or the difference of the two.
    estimate DOUBLE,  -- Its value, or the statistic of a joint test.
    std_error DOUBLE,  -- Its standard error.
    p_value DOUBLE,  -- Chance of so large a value if the truth were zero.
    observations BIGINT  -- Rows used.
);

-- Cautions about results that were computed.
CREATE TABLE cautions (
    run_id INTEGER,  -- The run that made this row.
    result VARCHAR,  -- The table concerned.
    caution VARCHAR  -- What to beware of.
);

-- What a run could not compute, and why.
CREATE TABLE omissions (
    run_id INTEGER,  -- The run that made this row.
    result VARCHAR,  -- The table that has no rows, or fewer, for this run.
    reason VARCHAR  -- The cause, and what would remove it.
);
