-- Regular prices: a price that falls and is back at its old level within $window periods was on sale meanwhile.
-- Prices are compared in single precision, which some files were stored in.
WITH ahead AS (
    SELECT item_id, outlet_id, period_number, price, row_number() OVER series AS n,
        list(price::FLOAT) OVER (series RANGE BETWEEN 1 FOLLOWING AND $window + 1 FOLLOWING) AS later
    FROM store.quotes WHERE item_id BETWEEN $low AND $high AND period_number >= $run_up
    WINDOW series AS (PARTITION BY item_id, outlet_id ORDER BY period_number)
), returns AS (
    SELECT * EXCLUDE (later), list_position(list_transform(later, lambda p: p >= price::FLOAT), true) AS back,
        CASE WHEN later[back] = price::FLOAT THEN n + back END AS until
    FROM ahead
), behind AS (
    SELECT item_id, outlet_id, period_number, price, n, list({'until': until, 'price': price}) OVER (
        PARTITION BY item_id, outlet_id ORDER BY period_number ROWS BETWEEN $window PRECEDING AND 1 PRECEDING
    ) AS earlier
    FROM returns
)
SELECT item_id, outlet_id, period_number,
    greatest(price, list_max(list_transform(list_filter(earlier, lambda e: e.until > n), lambda e: e.price))) AS price
FROM behind
