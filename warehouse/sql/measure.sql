-- Store the pairs of periods $first to $last from `matched`, and sum them up by item and by period.

DELETE FROM store.matches WHERE period_number BETWEEN $first AND $last;
DELETE FROM store.item_stats WHERE period_number BETWEEN $first AND $last;
DELETE FROM store.period_counts WHERE period_number BETWEEN $first AND $last;

INSERT INTO store.matches
SELECT period_number, item_id, outlet_id, steps, previous_price, price, previous_flag, flag
FROM matched WHERE steps IS NOT NULL;

INSERT INTO store.item_stats
WITH strata AS (
    -- The quotes of a stratum share its weight, in proportion to their own.
    SELECT
        hash(period_number, item_id, stratum, stratum_weight) AS cell,
        any_value(stratum_weight) / nullif(sum(coalesce(weight, 1)), 0) AS scale
    FROM matched WHERE stratum_weight IS NOT NULL GROUP BY cell
), changes AS (
    SELECT
        period_number, item_id, CASE WHEN steps IS NULL THEN 0 ELSE store.tier(previous_flag, flag) END AS tier,
        store.change(previous_price, price) AS change, coalesce(weight, 1) * coalesce(scale, 1) AS weight
    FROM matched LEFT JOIN strata ON cell = hash(period_number, item_id, stratum, stratum_weight)
), kinds AS (
    -- Grouping by the kind of change keeps the pass over all rows down to four sums.
    SELECT
        period_number, item_id, tier, sign(change) AS direction, abs(change) > ln(1.5) AS jump,
        abs(change) > ln($outlier_ratio) AS outlier, count(*) AS n,
        sum(if(change = 0, 0::DECIMAL(18, 12), abs(change)::DECIMAL(18, 12))) AS size,
        sum(weight) AS w, sum(weight * abs(change)) AS w_size
    FROM changes GROUP BY ALL
), judged AS (
    SELECT *, tier > 0 AND NOT (outlier AND $trim_outliers) AS kept, kept AND direction > 0 AS up, kept AND direction < 0 AS down
    FROM kinds
)
SELECT
    period_number, item_id, tier, sum(n), sum(if(tier > 0, n, 0)), sum(if(outlier, n, 0)),
    sum(if(jump AND direction > 0, n, 0)), sum(if(jump AND direction < 0, n, 0)),
    sum(if(kept, n, 0)), sum(if(up, n, 0)), sum(if(down, n, 0)), sum(if(up, size, 0)), sum(if(down, size, 0)),
    sum(if(kept, w, 0)), sum(if(up, w, 0)), sum(if(down, w, 0)), sum(if(up, w_size, 0)), sum(if(down, w_size, 0))
FROM judged GROUP BY period_number, item_id, tier;

INSERT INTO store.period_counts
WITH by_item AS (
    SELECT
        period_number, item, sum(quotes) AS quotes, sum(matched) AS matched, sum(outliers) AS outliers,
        sum(jumps_up) AS jumps_up, sum(jumps_down) AS jumps_down,
        -- A sale can halve all the prices of an item, so only regular pairs count against its unit.
        bool_or(tier = 3 AND matched >= 5 AND greatest(jumps_up, jumps_down) >= 0.9 * matched) AS jumped
    FROM store.item_stats JOIN store.items USING (item_id)
    WHERE period_number BETWEEN $first AND $last GROUP BY period_number, item
)
SELECT
    period_number, sum(quotes), sum(matched), sum(outliers), sum(jumps_up), sum(jumps_down),
    list(item ORDER BY item) FILTER (jumped), $run_id
FROM by_item GROUP BY period_number;

DROP TABLE matched;
