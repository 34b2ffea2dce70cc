-- Add the pairs of items $low to $high in one sample to `sampled`. `source` holds pairs, filtered or not.
INSERT INTO sampled
WITH source AS ({source}), kept AS (
    SELECT item_id, outlet_id, period_number, steps, change
    FROM source CROSS JOIN store.rules
    WHERE tier >= (SELECT lowest_tier FROM store.samples WHERE sample = $sample)
        AND NOT (trim_outliers AND abs(change) > ln(outlier_ratio))
), aged AS ({ages})
SELECT item_no, outlet_no, period_number, change, age, {weight}, steps
FROM aged JOIN item_numbers USING (item_id) JOIN outlet_numbers USING (outlet_id) {weights}
WHERE $bridged OR steps = 1
