-- Fill the periods between the rows of logs of changes, and mark those whose carried prices differ from before.
-- A price holds until the series' next row, even one with no price; for `carry_days` at most; and not past the log's end.

CREATE OR REPLACE TEMP TABLE carried_now AS
WITH closing AS (
    SELECT *, reason IS NULL AND outcome IS DISTINCT FROM 'conflict' AS is_sound
    FROM store.linked_rows ANTI JOIN store.revised USING (part_id, period_number, item_id, outlet_id, slot)
    WHERE reason IS DISTINCT FROM 'duplicate'
    QUALIFY row_number() OVER (
        PARTITION BY item_id, outlet_id, period_number ORDER BY (own_number, stamp, second, part_id, row_number) DESC
    ) = 1
), spans AS (
    SELECT *, least(
        lead(period_number) OVER (PARTITION BY item_id, outlet_id ORDER BY period_number) - 1,
        period_number + greatest(round(carry_days / $days_a_period), 1)::INTEGER,
        max(CASE WHEN carry_days IS NOT NULL THEN period_number END) OVER ()
    ) AS until
    FROM closing JOIN store.parts USING (part_id)
)
SELECT
    part_id, row_number, unnest(range(period_number + 1, until + 1))::INTEGER AS period_number, item_id, outlet_id,
    price, flag, weight, stratum, stratum_weight, cost
FROM spans WHERE is_sound AND carry_days IS NOT NULL;

CREATE OR REPLACE TEMP TABLE moved AS
SELECT DISTINCT period_number
FROM ((FROM carried_now EXCEPT FROM store.carried) UNION ALL (FROM store.carried EXCEPT FROM carried_now));

DELETE FROM store.carried WHERE period_number IN (FROM moved);
INSERT INTO store.carried FROM carried_now WHERE period_number IN (FROM moved) ORDER BY period_number;
INSERT INTO store.stale_periods FROM moved;

DROP TABLE carried_now;
DROP TABLE moved;
