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
