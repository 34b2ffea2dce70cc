-- Leave one quote for each series and period from $first to $last, where several rows stand.
-- With $rule NULL, periods are the files' own and so is the rule. Otherwise they are the coarser ones measured.

CREATE OR REPLACE TEMP TABLE pooled AS
WITH mixed AS (
    -- Loading has left one row of a series for each date of a file, unless the file has a rule for repeats.
    SELECT period_number FROM store.rows JOIN store.parts USING (part_id)
    WHERE period_number BETWEEN $first AND $last GROUP BY period_number
    HAVING min(part_id) < max(part_id) OR min(stamp) < max(stamp) OR min(own_number) < max(own_number)
        OR bool_or(repeats != 'conflict' OR layout = 'ons-segments')
), crowded AS (
    -- Counting first spares the windows below nearly all the rows of most files.
    SELECT period_number, item_id, outlet_id FROM store.linked_rows SEMI JOIN mixed USING (period_number)
    WHERE period_number BETWEEN $first AND $last AND reason IS NULL GROUP BY ALL HAVING count(*) > 1
), standing AS (
    SELECT
        row_id, period_number, item_id, outlet_id, part_id, CASE WHEN $rule::VARCHAR IS NULL THEN own_number END AS own,
        coalesce(mean_price, price) AS price, coalesce(mean_cost, cost) AS cost, currency, unit,
        CASE WHEN $rule::VARCHAR IS NULL THEN greatest(quantity, 0) END AS sold,
        CASE WHEN $rule::VARCHAR IS NULL THEN repeats WHEN carry_days IS NULL THEN $rule ELSE 'last' END AS part_rule,
        (own_number, stamp, second, part_id, row_number) AS moment
    FROM store.standing_rows SEMI JOIN crowded USING (period_number, item_id, outlet_id) JOIN store.parts USING (part_id)
    WHERE period_number BETWEEN $first AND $last AND outcome IS NULL
), several AS (
    SELECT
        *, arg_max(part_rule, part_id) OVER quote AS rule, row_number() OVER (quote ORDER BY moment) AS place,
        CASE WHEN sum(sold) OVER quote > 0 THEN sold ELSE 1 END AS share
    FROM standing WINDOW quote AS (PARTITION BY period_number, own, item_id, outlet_id)
    QUALIFY count(*) OVER quote > 1
), ranked AS (
    -- The row that ranks highest stays. Ties go to the later.
    SELECT *, CASE rule
        WHEN 'first' THEN -place
        WHEN 'mode' THEN sum(share) OVER (PARTITION BY period_number, own, item_id, outlet_id, price)
        WHEN 'mean' THEN share
        ELSE 0
    END AS merit
    FROM several
)
SELECT
    row_id,
    CASE
        WHEN rule = 'conflict' THEN 'conflict'
        WHEN rule = 'mean' AND (min(currency) OVER quote < max(currency) OVER quote OR min(unit) OVER quote < max(unit) OVER quote)
            THEN 'conflict'
        WHEN row_number() OVER (quote ORDER BY merit DESC, place DESC) > 1 THEN if(rule = 'mean', 'averaged', 'repeat')
    END AS outcome,
    CASE WHEN rule = 'mean' THEN sum(price * share) OVER quote / sum(share) OVER quote END AS price,
    CASE WHEN rule = 'mean' THEN sum(cost * share) OVER quote / nullif(sum(if(cost IS NULL, 0, share)) OVER quote, 0) END AS cost
FROM ranked WINDOW quote AS (PARTITION BY period_number, own, item_id, outlet_id);

UPDATE store.full_rows r
SET outcome = p.outcome, mean_price = coalesce(p.price, mean_price), mean_cost = coalesce(p.cost, mean_cost)
FROM pooled p WHERE r.rowid = p.row_id;

DROP TABLE pooled;
