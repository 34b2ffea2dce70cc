-- The tables of one sample. Sums of changes are decimals, so that they do not depend on the order of rows.

CREATE OR REPLACE {kind} TABLE {pairs} (
    item_id INTEGER, outlet_id INTEGER, period_number INTEGER, steps SMALLINT, change DOUBLE, held INTEGER,
    quote_weight DOUBLE
);

-- `still_weight` adds up the quote weights of the prices that did not change.
CREATE OR REPLACE {kind} TABLE {sums} (
    item_id INTEGER, period_number INTEGER, steps SMALLINT, has_weight BOOLEAN, pairs INTEGER, increases INTEGER,
    decreases INTEGER, sum_up DECIMAL(18, 12), sum_down DECIMAL(18, 12), still_weight DOUBLE
);
