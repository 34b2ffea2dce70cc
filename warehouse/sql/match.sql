-- Each quote of periods $first to $last, beside the quote of its series one period before.
CREATE OR REPLACE TEMP TABLE matched AS
SELECT
    period_number, item_id, outlet_id, price, flag, weight, stratum, stratum_weight,
    steps, previous_price, previous_flag
FROM store.quotes LEFT JOIN (
    SELECT
        period_number + 1 AS period_number, item_id, outlet_id,
        1::SMALLINT AS steps, price AS previous_price, flag AS previous_flag
    FROM store.quotes WHERE period_number BETWEEN $first - 1 AND $last - 1
) USING (period_number, item_id, outlet_id)
WHERE period_number BETWEEN $first AND $last;
