-- Show one sample's `pairs` and `sums` with the numbers of their items and outlets, and their whole weights.
-- An item in a period is joined by one number, its `cell`, which DuckDB looks up without hashing.

CREATE OR REPLACE TEMP MACRO cell(item, period) AS item::BIGINT * {span} + period;

CREATE OR REPLACE TEMP TABLE scales AS SELECT cell(item_id, period_number) AS scaled, scale FROM {scales};

CREATE OR REPLACE TEMP VIEW sampled AS
SELECT item_no, outlet_no, period_number, change, if(steps = 1, held, NULL) AS age, quote_weight * scale AS weight, steps
FROM {pairs} JOIN item_numbers USING (item_id) JOIN outlet_numbers USING (outlet_id) {scaling}
WHERE {steps};

CREATE OR REPLACE TEMP TABLE sampled_sums AS
SELECT
    item_no, period_number, steps, sum(pairs)::INTEGER AS pairs, sum(increases)::INTEGER AS increases,
    sum(decreases)::INTEGER AS decreases, sum(sum_up)::DECIMAL(18, 12) AS sum_up,
    sum(sum_down)::DECIMAL(18, 12) AS sum_down, sum(still_weight * scale) AS still_weight
FROM {sums} JOIN item_numbers USING (item_id) {scaling} WHERE {steps}
GROUP BY item_no, period_number, steps, has_weight AND scale IS NOT NULL;

-- The prices that did not change, with a row for so many `pairs` of an item and period. It has their total weight.
CREATE OR REPLACE TEMP VIEW stills AS
SELECT
    item_no, 0 AS outlet_no, period_number, 0::DOUBLE AS change, NULL::INTEGER AS age, still_weight AS weight, steps,
    pairs - increases - decreases AS pairs
FROM sampled_sums WHERE pairs > increases + decreases;
