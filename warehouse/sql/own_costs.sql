-- The log cost of each quote. One that puts the markup over `outlier_ratio` times from its item's usual one is NULL.
CREATE OR REPLACE TEMP TABLE own_costs AS
WITH costed AS (
    SELECT item_id, outlet_id, period_number, ln(cost) AS log_cost, ln(price / cost) AS markup
    FROM store.quotes WHERE cost > 0
), usual AS (
    SELECT item_id, median(markup) AS usual FROM costed GROUP BY item_id
)
SELECT item_no, outlet_no, period_number, CASE WHEN abs(markup - usual) <= ln(outlier_ratio) THEN log_cost END AS log_cost
FROM costed JOIN usual USING (item_id) JOIN item_numbers USING (item_id) JOIN outlet_numbers USING (outlet_id)
CROSS JOIN store.rules;
