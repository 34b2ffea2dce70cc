-- While one outlet's price stays put, `level` adds up the mean change of the item's other outlets.
CREATE OR REPLACE TEMP TABLE peers AS
SELECT cell(item_no, period_number) AS place, (sum(pairs) - 1)::INTEGER AS others, sum(
    coalesce(sum(sum_up - sum_down)::DOUBLE / nullif(others, 0), 0)::DECIMAL(18, 12)
) OVER (PARTITION BY item_no ORDER BY period_number)::DOUBLE AS level
FROM sampled_sums GROUP BY item_no, period_number;
