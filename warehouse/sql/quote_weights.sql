-- The weight of each quote within its item, as in measure.sql.
SELECT item_id, outlet_id, period_number, coalesce(weight, 1) * coalesce(
    stratum_weight / nullif(sum(coalesce(weight, 1)) OVER (PARTITION BY period_number, item_id, stratum, stratum_weight), 0), 1
) AS quote_weight
FROM store.quotes WHERE item_id BETWEEN $low AND $high AND period_number >= $since
