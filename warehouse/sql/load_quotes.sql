-- Move the staged rows in `incoming` into the store, each with the reason it is set aside, if any.

CREATE OR REPLACE TEMP MACRO unsound(invalid, price) AS CASE
    WHEN invalid THEN 'marked invalid'::reason
    WHEN price IS NULL THEN 'missing price'::reason
    WHEN price <= 0 THEN 'price not positive'::reason
END;

-- Among sound rows of one series and date, copies count once. If what remains differs, none is used, unless the
-- part is `$pooled` by a rule.
-- `suspects` holds the hashed keys that occur more than once.
CREATE OR REPLACE TEMP TABLE repeats AS
SELECT serial, CASE
    WHEN serial > min(serial) OVER (PARTITION BY key, part_id, period_number, item_id, outlet_id, fingerprint)
        THEN 'duplicate'::reason
    WHEN list_contains($pooled::BIGINT[], part_id) THEN NULL
    WHEN min(fingerprint) OVER quote < max(fingerprint) OVER quote THEN 'conflict'::reason
END AS reason
FROM incoming SEMI JOIN suspects USING (key)
WHERE unsound(invalid, price) IS NULL
WINDOW quote AS (PARTITION BY key, part_id, period_number, item_id, outlet_id);

INSERT INTO store.plain_rows
SELECT
    part_id, row_number, period_number, item_id, outlet_id, price, flag, weight, stratum, stratum_weight,
    coalesce(unsound(invalid, price), repeats.reason)
FROM incoming LEFT JOIN repeats USING (serial) WHERE $any_plain AND NOT is_full;

INSERT INTO store.full_rows BY NAME
SELECT
    incoming.* EXCLUDE (serial, key, fingerprint, invalid, is_full),
    coalesce(unsound(invalid, price), repeats.reason) AS reason
FROM incoming LEFT JOIN repeats USING (serial) WHERE $any_full AND is_full;

INSERT INTO store.row_counts
SELECT part_id, period_number, reason, count(*), min(row_number)
FROM store.rows WHERE part_id IN (SELECT unnest($parts)) GROUP BY ALL;

INSERT INTO store.stale_periods
SELECT DISTINCT period_number FROM store.row_counts WHERE part_id IN (SELECT unnest($parts));
