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
