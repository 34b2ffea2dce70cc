-- Each quote of periods $first to $last, beside the last quote of its series up to $reach periods before.
CREATE OR REPLACE TEMP TABLE matched AS
SELECT
    period_number, item_id, outlet_id, price, flag, weight, stratum, stratum_weight,
    CASE WHEN period_number - lag(period_number) OVER series <= $reach
        THEN period_number - lag(period_number) OVER series
    END AS steps,
    CASE WHEN steps IS NOT NULL THEN lag(price) OVER series END AS previous_price,
    lag(flag) OVER series AS previous_flag
FROM store.quotes WHERE period_number BETWEEN $first - $reach AND $last
WINDOW series AS (PARTITION BY item_id, outlet_id ORDER BY period_number)
QUALIFY period_number >= $first;
