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
    verdict VARCHAR,  -- 'fits' or 'does not fit'.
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
    matches BOOLEAN  -- Whether the two are within 5%, or within two standard errors.
);

-- The distribution of price changes that are not zero, in the data that were fitted and in the fitted model.
CREATE TABLE change_distribution (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    change DOUBLE,  -- Middle of a bin of log changes, 0.02 wide.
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

-- The fitted model run along the cost index.
CREATE TABLE cost_path (
    run_id INTEGER,  -- The run that made this row.
    model VARCHAR,  -- The pricing model.
    period DATE,  -- First day of the period.
    cost_growth DOUBLE,  -- Log change of the cost index.
    inflation DOUBLE,  -- Predicted log change of prices.
    pending DOUBLE,  -- Log price rise still to come from cost growth above trend.
    freq_up DOUBLE,  -- Predicted share of prices that rise.
    freq_down DOUBLE,  -- Predicted share of prices that fall.
    size_up DOUBLE,  -- Predicted mean log size of rises.
    size_down DOUBLE  -- Predicted mean absolute log size of cuts.
);

-- What a run could not compute, and why.
CREATE TABLE omissions (
    run_id INTEGER,  -- The run that made this row.
    result VARCHAR,  -- The table that has no rows, or fewer, for this run.
    reason VARCHAR  -- The cause, and what would remove it.
);
