-- The age of the price in each of `kept`: periods since its last change, if every pair since then was kept.
-- A change across a bridged gap has no known date, so it starts no age.
SELECT * EXCLUDE (mark), CASE WHEN steps = 1 THEN period_number - nullif(last_value(mark IGNORE NULLS) OVER (
    PARTITION BY item_id, outlet_id ORDER BY period_number ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
), -1) END AS age
FROM (
    SELECT *, CASE
        WHEN lead(period_number - steps) OVER series IS DISTINCT FROM period_number THEN -1
        WHEN change != 0 THEN if(steps = 1, period_number, -1)
    END AS mark
    FROM kept WINDOW series AS (PARTITION BY item_id, outlet_id ORDER BY period_number)
)
