-- The sums of `cells`, for the chosen pairs. Their weights are whole already.
WITH sums AS (
    SELECT
        period_number, item_no, count(*) AS pairs, count(*) FILTER (change > 0) AS increases,
        count(*) FILTER (change < 0) AS decreases, sum(greatest(change, 0)) AS sum_up,
        sum(greatest(-change, 0)) AS sum_down, sum(weight) AS w_pairs, sum(if(change > 0, weight, 0)) AS w_increases,
        sum(if(change < 0, weight, 0)) AS w_decreases, sum(weight * greatest(change, 0)) AS w_sum_up,
        sum(weight * greatest(-change, 0)) AS w_sum_down
    FROM chosen GROUP BY period_number, item_no
)
SELECT sums.*, 1 AS scale, period, label, item, category
FROM sums JOIN store.periods USING (period_number) JOIN item_numbers USING (item_no) JOIN main.items USING (item)
