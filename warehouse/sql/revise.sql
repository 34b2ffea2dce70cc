-- Find the quotes in periods $first to $last that a later file revises.

DELETE FROM store.revised WHERE period_number BETWEEN $first AND $last;

INSERT INTO store.revised
WITH versions AS (
    -- A file written again under its own name in a source stands in for the old one, in the periods it covers.
    SELECT
        part_id, period_number,
        file_id < max(file_id) OVER (PARTITION BY coalesce(origin, sha256), period_number) AS replaced
    FROM (SELECT DISTINCT part_id, period_number FROM store.row_counts)
    JOIN store.parts USING (part_id) JOIN store.files USING (file_id)
    WHERE period_number BETWEEN $first AND $last
    QUALIFY count(*) OVER (PARTITION BY period_number) > 1
)
SELECT part_id, period_number, item_id, outlet_id
FROM store.linked_rows JOIN versions USING (part_id, period_number)
WHERE period_number BETWEEN $first AND $last
QUALIFY reason IS NULL AND (
    replaced OR part_id < max(CASE WHEN NOT replaced THEN part_id END) OVER (PARTITION BY period_number, item_id, outlet_id)
);
