-- Scale each of `cells` to its item's CPI weight. An item keeps its last known weight, and has its first before that.
WITH dated AS (
    SELECT item, weight, CASE WHEN period > min(period) OVER (PARTITION BY item) THEN period ELSE DATE '0001-01-01' END AS since
    FROM item_weights
)
SELECT cells.*, dated.weight / nullif(w_pairs, 0) AS scale
FROM cells ASOF LEFT JOIN dated ON cells.item = dated.item AND cells.period >= dated.since
