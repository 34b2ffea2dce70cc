-- Undo the pairs in `matched` whose quotes differ in currency or unit. One that is not stated differs from none,
-- except a currency in a series that has had several.

CREATE OR REPLACE TEMP TABLE stated AS
SELECT period_number, item_id, outlet_id, currency, unit FROM store.standing_rows
WHERE outcome IS NULL AND period_number BETWEEN $first - $reach AND $last AND coalesce(currency, unit) IS NOT NULL
UNION ALL
SELECT c.period_number, c.item_id, c.outlet_id, any_value(currency), any_value(unit)
FROM store.carried c JOIN store.full_rows USING (part_id, row_number)
WHERE c.period_number BETWEEN $first - $reach AND $last GROUP BY ALL;

INSERT INTO store.unpaired
SELECT period_number, m.item_id, m.outlet_id
FROM (SELECT period_number, item_id, outlet_id, currency, unit, steps FROM matched JOIN stated USING (period_number, item_id, outlet_id)) m
SEMI JOIN stated was ON (was.period_number, was.item_id, was.outlet_id) = (m.period_number - steps, m.item_id, m.outlet_id)
    AND (was.currency != m.currency OR was.unit != m.unit);

INSERT INTO store.unpaired
SELECT m.period_number, m.item_id, m.outlet_id FROM matched m
SEMI JOIN (
    SELECT item_id, outlet_id FROM store.full_rows GROUP BY ALL HAVING min(currency) < max(currency)
) mixed USING (item_id, outlet_id)
LEFT JOIN stated new ON (new.period_number, new.item_id, new.outlet_id) = (m.period_number, m.item_id, m.outlet_id)
LEFT JOIN stated was ON (was.period_number, was.item_id, was.outlet_id) = (m.period_number - steps, m.item_id, m.outlet_id)
WHERE steps IS NOT NULL AND (was.currency IS NULL) != (new.currency IS NULL) AND (was.unit != new.unit) IS NOT TRUE;

UPDATE matched m SET steps = NULL, previous_price = NULL FROM store.unpaired u
WHERE (u.period_number, u.item_id, u.outlet_id) = (m.period_number, m.item_id, m.outlet_id);

DROP TABLE stated;
