-- The sums of one sample for each item and period.
WITH sums AS (
    SELECT
        period_number, item_id, sum(pairs) AS pairs, sum(increases) AS increases, sum(decreases) AS decreases,
        sum(sum_up) AS sum_up, sum(sum_down) AS sum_down, sum(w_pairs) AS w_pairs, sum(w_increases) AS w_increases,
        sum(w_decreases) AS w_decreases, sum(w_sum_up) AS w_sum_up, sum(w_sum_down) AS w_sum_down
    FROM store.item_stats
    WHERE tier >= (SELECT lowest_tier FROM store.samples WHERE sample = $sample)
        AND period_number BETWEEN $first AND $last AND pairs > 0
    GROUP BY period_number, item_id
)
SELECT sums.*, period, label, item, category
FROM sums JOIN store.periods USING (period_number) JOIN store.items USING (item_id) JOIN main.items USING (item)
