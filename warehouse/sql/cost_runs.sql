-- Levels along each `run` of pairs of `grouped` in consecutive periods. Only differences within a run mean anything.
-- `others` adds up the mean change in the cost of the item's other outlets, and `alone` counts periods that have none.
CREATE OR REPLACE TEMP TABLE cost_runs AS
WITH pairs AS (
    SELECT g.item_no, g.outlet_no, g.period_number, grp, block, w, change, now.log_cost, now.log_cost - was.log_cost AS moved
    FROM ({grouped}) g
    LEFT JOIN own_costs now USING (item_no, outlet_no, period_number)
    LEFT JOIN own_costs was ON was.item_no = g.item_no AND was.outlet_no = g.outlet_no AND was.period_number = g.period_number - 1
    WHERE steps = 1
), totals AS (
    SELECT item_no, period_number, sum(moved::DECIMAL(18, 12))::DOUBLE AS total, count(moved) AS outlets
    FROM pairs GROUP BY ALL
), beside AS (
    SELECT *, if(moved IS NULL, total / outlets, (total - moved) / nullif(outlets - 1, 0)) AS others_moved
    FROM pairs JOIN totals USING (item_no, period_number)
)
SELECT
    item_no, outlet_no, period_number, grp, block, w, change, log_cost, period_number - row_number() OVER series AS run,
    sum(change) OVER series AS log_price, sum(coalesce(others_moved, 0)) OVER series AS others,
    count(*) FILTER (others_moved IS NULL) OVER series AS alone
FROM beside WINDOW series AS (PARTITION BY item_no, outlet_no ORDER BY period_number);
