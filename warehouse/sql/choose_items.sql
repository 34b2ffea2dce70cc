-- The periods of a selection, and the items that have pairs in them.

CREATE OR REPLACE TEMP TABLE chosen_periods AS
FROM store.periods WHERE period_number BETWEEN $first AND $last AND NOT list_contains($excluded, period_number);

CREATE OR REPLACE TEMP VIEW chosen AS FROM sampled SEMI JOIN chosen_periods USING (period_number);

CREATE OR REPLACE TEMP VIEW chosen_sums AS FROM sampled_sums SEMI JOIN chosen_periods USING (period_number);

-- An item has at least as many outlets as its `most_pairs` in one row of sums.
CREATE OR REPLACE TEMP TABLE chosen_items AS
SELECT item_no, pairs, most_pairs, item,
    CASE WHEN count(category) OVER () > 0 THEN coalesce(category, '(no category)') END AS category
FROM (SELECT item_no, sum(pairs)::BIGINT AS pairs, max(pairs) AS most_pairs FROM chosen_sums GROUP BY item_no)
JOIN item_numbers USING (item_no) JOIN main.items USING (item);
