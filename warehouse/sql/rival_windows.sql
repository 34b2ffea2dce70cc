-- Spans from one price change to the first that is $horizon periods later, with the log growth over each of the own
-- price and cost, and of the mean price of two kinds of rival. A period with no such rival adds nothing. The `early_`
-- columns are the growth of costs up to $early periods into the span; the own cost's starts one period in.
WITH steps AS (
    SELECT r.*, category, r.log_cost - lag(r.log_cost) OVER series AS moved, lead(r.log_cost) OVER series AS next_cost
    FROM cost_runs r JOIN chosen_items USING (item_no)
    WINDOW series AS (PARTITION BY item_no, outlet_no, run ORDER BY period_number)
), costed AS (
    SELECT *, if(moved IS NULL, 0, change)::DECIMAL(18, 12) AS price_step,
        coalesce(moved, 0)::DECIMAL(18, 12) AS cost_step, (moved IS NOT NULL)::INTEGER AS counted
    FROM steps
), beside AS (
    SELECT *,
        (sum(price_step) OVER item - price_step) / nullif(sum(counted) OVER item - counted, 0) AS outlets_price,
        (sum(cost_step) OVER item - cost_step) / nullif(sum(counted) OVER item - counted, 0) AS outlets_cost,
        (sum(price_step) OVER shelf - price_step) / nullif(sum(counted) OVER shelf - counted, 0) AS items_price,
        (sum(cost_step) OVER shelf - cost_step) / nullif(sum(counted) OVER shelf - counted, 0) AS items_cost
    FROM costed
    WINDOW item AS (PARTITION BY item_no, period_number), shelf AS (PARTITION BY category, outlet_no, period_number)
), levels AS MATERIALIZED (
    SELECT item_no, outlet_no, period_number, run, block, change, log_price, log_cost, next_cost,
        sum(coalesce(outlets_price, 0)) OVER series AS outlets_price,
        sum(coalesce(outlets_cost, 0)) OVER series AS outlets_cost,
        sum(coalesce(items_price, 0)) OVER series AS items_price, sum(coalesce(items_cost, 0)) OVER series AS items_cost
    FROM beside WINDOW series AS (PARTITION BY item_no, outlet_no ORDER BY period_number)
), resets AS (
    FROM levels WHERE change != 0
)
SELECT
    a.item_no AS item, a.outlet_no AS outlet, a.{seller}_no AS seller, a.period_number AS start,
    b.period_number AS period, b.block, b.log_price - a.log_price AS price, b.log_cost - a.log_cost AS cost,
    b.outlets_price - a.outlets_price AS other_outlets, b.items_price - a.items_price AS other_items,
    m.log_cost - a.next_cost AS early_cost, m.outlets_cost - a.outlets_cost AS early_other_outlets,
    m.items_cost - a.items_cost AS early_other_items
FROM resets a
ASOF JOIN resets b
    ON a.item_no = b.item_no AND a.outlet_no = b.outlet_no AND a.run = b.run
    AND a.period_number + $horizon <= b.period_number
JOIN levels m ON m.item_no = a.item_no AND m.outlet_no = a.outlet_no AND m.period_number = a.period_number + $early
WHERE cost IS NOT NULL AND early_cost IS NOT NULL ORDER BY item, outlet, start
