-- What the evidence needs to know of each item, and of each item in each period.

CREATE OR REPLACE TEMP TABLE chosen_periods AS
FROM store.periods WHERE period_number BETWEEN $first AND $last AND NOT list_contains($excluded, period_number);

CREATE OR REPLACE TEMP VIEW chosen AS FROM sampled SEMI JOIN chosen_periods USING (period_number);

CREATE OR REPLACE TEMP TABLE chosen_items AS
WITH sums AS (
    SELECT
        item_no, count(DISTINCT outlet_no) AS outlets, count(nullif(change, 0)) AS changes,
        changes / count(*) AS frequency, avg(nullif(change, 0)) AS mean, stddev_pop(nullif(change, 0)) AS deviation
    FROM chosen GROUP BY item_no
)
SELECT sums.* REPLACE (CASE WHEN changes >= 10 AND deviation > 1e-6 THEN deviation END AS deviation), item,
    CASE WHEN count(category) OVER () > 0 THEN coalesce(category, '(no category)') END AS category
FROM sums JOIN item_numbers USING (item_no) JOIN main.items USING (item);

-- While one outlet's price stays put, `level` adds up the mean change of the item's other outlets.
CREATE OR REPLACE TEMP TABLE peers AS
SELECT item_no, period_number, count(*) - 1 AS others, count(nullif(change, 0)) AS moved,
    sum(coalesce(sum(change) / nullif(others, 0), 0)) OVER (PARTITION BY item_no ORDER BY period_number) AS level
FROM sampled GROUP BY item_no, period_number;
