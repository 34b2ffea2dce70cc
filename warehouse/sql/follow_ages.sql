-- How long the price in each of `kept` has been `held`: periods since its last change, if every pair since was kept.
-- A change across a bridged gap has no known date, so it starts no age.
SELECT * EXCLUDE (mark), period_number - nullif(last_value(mark IGNORE NULLS) OVER (
    PARTITION BY item_id, outlet_id ORDER BY period_number ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
), -1) AS held
FROM (
    SELECT *, CASE
        WHEN lead(period_number - steps) OVER series IS DISTINCT FROM period_number THEN -1
        WHEN change != 0 THEN if(steps = 1, period_number, -1)
        ELSE period_number - was_held
    END AS mark
    FROM kept WINDOW series AS (PARTITION BY item_id, outlet_id ORDER BY period_number)
)
