-- Reference prices: the commonest within $window periods on either side. Ties go to the period's own, then the higher.
SELECT item_id, outlet_id, period_number, list_max(list_transform(near, lambda p: {
    'times': len(list_filter(near, lambda q: q = p)), 'own': p = price::FLOAT, 'price': p
})).price::DOUBLE AS price
FROM (
    SELECT item_id, outlet_id, period_number, price, list(price::FLOAT) OVER (
        PARTITION BY item_id, outlet_id ORDER BY period_number RANGE BETWEEN $window PRECEDING AND $window FOLLOWING
    ) AS near
    FROM store.quotes WHERE item_id BETWEEN $low AND $high AND period_number >= $run_up
)
