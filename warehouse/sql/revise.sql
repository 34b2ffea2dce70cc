-- Find the quotes in periods $first to $last that a later file revises.

DELETE FROM store.revised WHERE period_number BETWEEN $first AND $last;

INSERT INTO store.revised
WITH shared AS (
    SELECT period_number FROM store.row_counts WHERE period_number BETWEEN $first AND $last
    GROUP BY period_number HAVING count(DISTINCT part_id) > 1
), seen AS (
    -- Files whose rows are pooled by a rule revise each other only day by day.
    SELECT
        part_id, period_number, item_id, outlet_id, slot, reason, coalesce(own_number, 0) AS own,
        repeats != 'conflict' AS pooled, if(pooled, slot, 0) AS day
    FROM store.linked_rows SEMI JOIN shared USING (period_number) JOIN store.parts USING (part_id)
    WHERE period_number BETWEEN $first AND $last
), versions AS (
    -- A file written again under its own name in a source stands in for the old one, in the periods it covers.
    SELECT
        part_id, period_number, own, day,
        file_id < max(file_id) OVER (PARTITION BY coalesce(origin, sha256), period_number, own, day) AS replaced
    FROM (SELECT DISTINCT part_id, period_number, own, day FROM seen)
    JOIN store.parts USING (part_id) JOIN store.files USING (file_id)
)
SELECT part_id, period_number, item_id, outlet_id, slot
FROM seen JOIN versions USING (part_id, period_number, own, day)
WINDOW
    quote AS (PARTITION BY period_number, own, item_id, outlet_id),
    daily AS (PARTITION BY period_number, own, item_id, outlet_id, day)
QUALIFY reason IS NULL AND (replaced OR part_id < CASE
    WHEN pooled THEN greatest(
        max(CASE WHEN NOT replaced THEN part_id END) OVER daily,
        max(CASE WHEN NOT replaced AND NOT pooled THEN part_id END) OVER quote
    )
    ELSE max(CASE WHEN NOT replaced THEN part_id END) OVER quote
END);
