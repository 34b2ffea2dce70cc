-- Add the pairs of items $low to $high in one sample, from period $since on. `source` holds pairs, filtered or not.
-- The last pairs before then come along, since they know how long each price has been `held`.
INSERT INTO {pairs}
WITH source AS ({source}), kept AS (
    SELECT item_id, outlet_id, period_number, steps, change, NULL::INTEGER AS was_held
    FROM source CROSS JOIN store.rules
    WHERE period_number >= $since AND tier >= (SELECT lowest_tier FROM store.samples WHERE sample = $sample)
        AND NOT (trim_outliers AND abs(change) > ln(outlier_ratio))
    UNION ALL
    SELECT item_id, outlet_id, period_number, steps, change, held FROM {pairs}
    WHERE item_id BETWEEN $low AND $high AND period_number BETWEEN $since - $reach AND $since - 1
), aged AS ({ages})
SELECT item_id, outlet_id, period_number, steps, change, held, quote_weight
FROM aged {weights} WHERE period_number >= $since {order};

INSERT INTO {sums}
SELECT
    item_id, period_number, steps, quote_weight > 0, count(*), count(*) FILTER (change > 0),
    count(*) FILTER (change < 0), sum(if(change > 0, change::DECIMAL(18, 12), 0)),
    sum(if(change < 0, -change::DECIMAL(18, 12), 0)), fsum(if(change = 0, quote_weight, NULL))
FROM {pairs} WHERE item_id BETWEEN $low AND $high AND period_number >= $since GROUP BY 1, 2, 3, 4;
