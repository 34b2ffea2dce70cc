-- Scale each of `cells` to its item's CPI weight: its own, or an equal share of its ONS segment's, but never both.
-- A code keeps its last known weight, and has its first before that. `weight_period` dates the weight in use.
WITH dated AS (
    SELECT
        item AS code, is_segment, weight, period AS dated,
        CASE WHEN period > min(period) OVER (PARTITION BY item, is_segment) THEN period ELSE DATE '0001-01-01' END AS since
    FROM item_weights
), members AS (
    SELECT
        item AS member, arg_max(segment, part_id) AS segment,
        CASE WHEN first > min(first) OVER (PARTITION BY item) THEN first ELSE -1 END AS since
    FROM store.label_rows JOIN (SELECT part_id, min(period_number) AS first FROM store.row_counts GROUP BY part_id) USING (part_id)
    WHERE segment != '' GROUP BY item, first
), candidates AS (
    SELECT
        cells.*, own.weight AS own_weight, own.dated AS own_period, shared.dated AS shared_period,
        shared.weight / nullif(count(nullif(w_pairs, 0)) OVER (PARTITION BY period_number, segment), 0) AS shared_weight,
        -- The newer of two weights in force wins; failing one in force, the earlier.
        shared.dated IS NOT NULL AND CASE
            WHEN own.dated IS NULL THEN true
            WHEN greatest(own.dated, shared.dated) <= period THEN shared.dated >= own.dated
            ELSE shared.dated <= own.dated
        END AS by_segment
    FROM cells
    ASOF LEFT JOIN members ON item = member AND period_number >= members.since
    ASOF LEFT JOIN (FROM dated WHERE NOT is_segment) own ON item = own.code AND period >= own.since
    ASOF LEFT JOIN (FROM dated WHERE is_segment) shared ON coalesce(segment, item) = shared.code AND period >= shared.since
)
SELECT
    * EXCLUDE (own_weight, own_period, shared_period, shared_weight, by_segment),
    if(by_segment, shared_weight, own_weight) / nullif(w_pairs, 0) AS scale,
    if(by_segment, shared_period, own_period) AS weight_period
FROM candidates
