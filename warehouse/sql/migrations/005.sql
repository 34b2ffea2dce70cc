ALTER TABLE estimations ADD COLUMN data_digest VARCHAR;
COMMENT ON COLUMN estimations.data_digest IS 'A hash of the observations. Compare likelihoods only where it is the same.';

-- Each shock's share of the errors in forecasting an estimated economy's observables.
CREATE TABLE posterior_variances (
    run_id INTEGER,  -- The run that made this row.
    economy VARCHAR,  -- The published economy.
    variable VARCHAR,  -- The observable.
    horizon INTEGER,  -- Quarters ahead; 1 is the impact.
    shock VARCHAR,  -- The shock.
    share DOUBLE,  -- Posterior mean of its share of the variance.
    lower DOUBLE,  -- The 5th percentile.
    upper DOUBLE  -- The 95th percentile.
);

-- The prior and posterior densities of each parameter of an estimated economy.
CREATE TABLE posterior_densities (
    run_id INTEGER,  -- The run that made this row.
    economy VARCHAR,  -- The published economy.
    parameter VARCHAR,  -- The parameter.
    value DOUBLE,  -- A value of it.
    prior DOUBLE,  -- The prior density there.
    posterior DOUBLE  -- A kernel estimate of the posterior density there.
);

-- An estimated economy's forecasts, with their trends, after the last years of its data.
CREATE TABLE posterior_forecasts (
    run_id INTEGER,  -- The run that made this row.
    economy VARCHAR,  -- The published economy.
    scenario VARCHAR,  -- 'observed', 'baseline', or 'conditional' on given paths.
    pricing VARCHAR,  -- 'as estimated', or 'time-dependent' with the hazards fixed; null for what was observed.
    variable VARCHAR,  -- The observable.
    period DATE,  -- First day of the quarter.
    forecast DOUBLE,  -- The mean, over shocks and parameters.
    lower DOUBLE,  -- The 5th percentile.
    upper DOUBLE,  -- The 95th percentile.
    given BOOLEAN,  -- Whether this value was stated as a condition.
    unit VARCHAR  -- Such as 'percent a year'.
);

ALTER TABLE projections ADD COLUMN threshold DOUBLE;
COMMENT ON COLUMN projections.threshold IS 'By state: the median growth in a year, in percent, that parts the two.';
COMMENT ON COLUMN projections.split IS '''sign'' or ''size'' of the shock; or the state, ''cycle'' or ''inflation''.';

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

-- Of ONS quotes with a valid base price, in each stratum: their shop `weight`, and its sum times the log relative.
CREATE TABLE store.base_rows (
    part_id BIGINT, period_number INTEGER, item VARCHAR, stratum INTEGER, stratum_weight DOUBLE, weight DOUBLE,
    log_sum DOUBLE
);

-- Published counts of an item's pairs and changes, and the macro series that it is a part of.
ALTER TABLE store.label_rows ADD COLUMN component VARCHAR;
ALTER TABLE store.label_rows ADD COLUMN pairs DOUBLE;
ALTER TABLE store.label_rows ADD COLUMN changes DOUBLE;

-- The price index of the whole basket, from the quotes or from published components.
CREATE TABLE price_index (
    run_id INTEGER,  -- The run that made this row.
    method VARCHAR,  -- Such as 'jevons', or 'components'.
    period DATE,  -- First day of the period. Numbered periods have nominal dates from the year 1.
    frequency VARCHAR,  -- Length of the period.
    index DOUBLE,  -- The price level, with the first period at 100.
    change DOUBLE,  -- Its ratio to that of the period before, less one.
    annual_rate DOUBLE,  -- Its ratio to that of a year before, less one.
    observed DOUBLE,  -- Share of the basket's weight that had prices. NULL if all always had.
    official DOUBLE,  -- The series price_index of the settings, scaled to meet it in their first common period.
    official_annual_rate DOUBLE  -- That series' annual rate.
);

-- The price index of each category, and its part in that of the whole basket.
CREATE TABLE category_indices (
    run_id INTEGER,  -- The run that made this row.
    category VARCHAR,  -- The category.
    period DATE,  -- First day of the period.
    index DOUBLE,  -- Its price level, with its first period at 100.
    change DOUBLE,  -- Its ratio to that of the period before, less one.
    annual_rate DOUBLE,  -- Its ratio to that of a year before, less one.
    period_contribution DOUBLE,  -- Its part in the change of the whole index.
    contribution DOUBLE,  -- Its part in the annual rate of the whole index.
    outlets BIGINT,  -- In the last period's rows: outlets behind its last year, or items where the quotes name none.
    top_share DOUBLE  -- The largest share of those pairs that one of them has.
);

-- Measures of underlying inflation.
CREATE TABLE underlying_inflation (
    run_id INTEGER,  -- The run that made this row.
    measure VARCHAR,  -- 'trimmed_mean', 'trimmed_annual_rates', 'median', 'diffusion', 'sticky', 'flexible' or 'reset'.
    period DATE,  -- First day of the period.
    index DOUBLE,  -- Its chained level, from 100. NULL for diffusion.
    change DOUBLE,  -- Its change on the period before; for diffusion, the share of items that rose.
    annual_rate DOUBLE,  -- Its change on a year before.
    outlets BIGINT,  -- At least so many outlets are behind the period's figure. NULL for diffusion and reset.
    top_share DOUBLE  -- At most this share of its pairs is from one of them.
);

-- Each period's inflation, in parts that come from how often prices change and by how much.
CREATE TABLE inflation_margins (
    run_id INTEGER,  -- The run that made this row.
    period DATE,  -- First day of the period.
    change DOUBLE,  -- That of the chained Jevons index. The next five add up to it.
    usual DOUBLE,  -- What the usual frequencies and sizes give.
    seasonal DOUBLE,  -- What the season's usual frequencies add.
    more_rises DOUBLE,  -- What more rises than usual add.
    fewer_cuts DOUBLE,  -- What fewer cuts than usual add.
    larger_changes DOUBLE,  -- What larger rises and smaller cuts than usual add.
    at_usual_frequency DOUBLE,  -- The change, had prices changed only as often as usual, by as much as they did.
    frequency DOUBLE,  -- Share of comparable prices that changed.
    adjusted_frequency DOUBLE,  -- That less its seasonal part, where there are three years to find one.
    freq_up DOUBLE,  -- Share that rose.
    freq_down DOUBLE,  -- Share that fell.
    size_up DOUBLE,  -- Mean size of the rises.
    size_down DOUBLE  -- Mean size of the cuts.
);

-- `linked` marks values that are scaled to continue their series in earlier files. `read_value` is the value before that.
ALTER TABLE store.macro_rows ADD COLUMN linked BOOLEAN;
ALTER TABLE store.macro_rows ADD COLUMN read_value DOUBLE;

-- What the linking and the checks of macro series found: a 'warning' or a 'note', the part concerned, and the words.
CREATE TABLE store.series_checks (severity VARCHAR, part_id BIGINT, message VARCHAR);

-- What a price is in, and what it is for, each in one spelling. NULL where the file does not say.
ALTER TABLE store.full_rows ADD COLUMN currency VARCHAR;
ALTER TABLE store.full_rows ADD COLUMN unit VARCHAR;
CREATE OR REPLACE VIEW store.rows AS SELECT *, rowid AS row_id FROM store.full_rows UNION ALL BY NAME FROM store.plain_rows;

-- The quotes, by period and series, that make no pair since their currency or unit is not that of the quote before.
CREATE TABLE store.unpaired (period_number INTEGER, item_id INTEGER, outlet_id INTEGER);

-- What `--columns auto` took for each header, as JSON, in each run that loaded files by it.
CREATE TABLE store.suggestions (header VARCHAR, suggestion VARCHAR, run_id INTEGER);

-- An event's effect on the items that it treats, against the others, from `events --treated`.
CREATE TABLE event_effects (
    run_id INTEGER,  -- The run that made this row.
    event VARCHAR,  -- Its name or period. Empty if every treated name has its own date.
    treated VARCHAR,  -- The treated categories and items, as they were given.
    outcome VARCHAR,  -- 'price_level' in logs, 'freq_up', 'freq_down', or a tax's 'passthrough'.
    horizon INTEGER,  -- Periods since the treatment began, at which it is 0.
    estimate DOUBLE,  -- The effect, against horizon -1, by local-projection difference in differences.
    std_error DOUBLE,  -- Its standard error, clustered by item. NULL if either side has one item.
    lower DOUBLE,  -- Lower end of its 90% band.
    upper DOUBLE,  -- Upper end of that band.
    treated_items INTEGER,  -- Treated items behind it.
    control_items INTEGER,  -- Items that they are compared with.
    outlets BIGINT,  -- Outlets behind the thinner of the two sides.
    top_share DOUBLE,  -- The largest share of either side's pairs that is from one outlet.
    tax_at_once DOUBLE,  -- Beside pass-through at horizon 0: the model's share of a tax that is in prices at once.
    frequency VARCHAR  -- The length of a period.
);

ALTER TABLE event_paths ADD COLUMN size_up DOUBLE;
ALTER TABLE event_paths ADD COLUMN observed_size_up DOUBLE;
ALTER TABLE event_paths ADD COLUMN size_down DOUBLE;
ALTER TABLE event_paths ADD COLUMN observed_size_down DOUBLE;
COMMENT ON COLUMN event_paths.model IS 'The pricing model. NULL if there was no cost series or tax to predict from.';
COMMENT ON COLUMN event_paths.size_up IS 'Predicted mean log size of the rises.';
COMMENT ON COLUMN event_paths.observed_size_up IS 'The same, as observed.';
COMMENT ON COLUMN event_paths.size_down IS 'Predicted mean absolute log size of the cuts.';
COMMENT ON COLUMN event_paths.observed_size_down IS 'The same, as observed.';

-- The model's distribution of price gaps, before and just after an event's cost shock.
CREATE TABLE event_gaps (
    run_id INTEGER,  -- The run that made this row.
    event VARCHAR,  -- Its name in the settings.
    start DATE,  -- First day of its first period.
    model VARCHAR,  -- The pricing model, fitted to what came before.
    shock DOUBLE,  -- The growth of firms' log costs beyond trend, in the event's period with the most.
    gap DOUBLE,  -- The log price less the price that the firm would reset to.
    before DOUBLE,  -- Density of firms at that gap, in the steady state.
    after DOUBLE,  -- The same just after the shock, before any price has changed.
    pushed DOUBLE,  -- The part of that density which resets only because of the shock.
    pushed_share DOUBLE,  -- The share of all firms that do.
    lower DOUBLE,  -- The gap below which every firm resets. NULL if types of firms differ in it.
    upper DOUBLE  -- The gap above which every firm resets.
);

-- Periods in which costs jumped as they seldom do, and by a quarter or more of the usual size of a price change.
CREATE TABLE large_shocks (
    run_id INTEGER,  -- The run that made this row.
    period DATE,  -- First day of the period.
    shock DOUBLE,  -- The growth of log costs beyond their median, with taxes.
    mostly VARCHAR,  -- The cost series that added most to it, or '(taxes)'.
    usual_size DOUBLE,  -- The median over periods of the mean absolute log price change.
    times_usual DOUBLE,  -- The size of the shock over that.
    inflation DOUBLE,  -- Observed log change of prices in the period.
    freq_up DOUBLE,  -- Observed share of prices that rose.
    freq_down DOUBLE,  -- Observed share that fell.
    frequency VARCHAR  -- The length of a period.
);

-- A survey's answers, as read. `direction` is 'up', 'down' or 'unchanged'.
CREATE TABLE store.survey_rows (
    part_id BIGINT, item VARCHAR, outlet VARCHAR, category VARCHAR, frequency VARCHAR, period DATE, direction VARCHAR
);
-- Marks levels that were chained from changes. A part's first is an arbitrary 100, in the period before its first change.
ALTER TABLE store.macro_rows ADD COLUMN chained BOOLEAN;
