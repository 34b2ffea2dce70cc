-- Views hold no data, so they need no migration: they are made again whenever this file changes.
-- A trailing comment on a column of a view in schema `main` becomes its COMMENT.

-- Files that give only an ONS consumption segment continue an item's series, if the segment has just that item.
CREATE OR REPLACE VIEW store.links AS
WITH single AS (
    SELECT segment, min(item) AS item
    FROM store.label_rows JOIN store.parts USING (part_id)
    WHERE layout = 'ons-2025'
    GROUP BY segment HAVING count(DISTINCT item) = 1
)
SELECT DISTINCT l.part_id, was.item_id, linked.item_id AS linked_id
FROM store.label_rows l
JOIN store.parts p ON p.part_id = l.part_id AND p.layout = 'ons-segments'
JOIN single ON single.segment = l.item
JOIN store.items was ON was.item = l.item
JOIN store.items linked ON linked.item = single.item;

-- `slot` tells apart the dates that fall in one period.
CREATE OR REPLACE VIEW store.linked_rows AS
SELECT r.* REPLACE (coalesce(l.linked_id, r.item_id) AS item_id), coalesce(stamp, own_number, 0) AS slot
FROM store.rows r LEFT JOIN store.links l ON l.part_id = r.part_id AND l.item_id = r.item_id;

CREATE OR REPLACE VIEW store.standing_rows AS
SELECT * FROM store.linked_rows ANTI JOIN store.revised USING (part_id, period_number, item_id, outlet_id, slot)
WHERE reason IS NULL;

CREATE OR REPLACE VIEW store.read_quotes AS
SELECT
    part_id, row_number, period_number, item_id, outlet_id, coalesce(mean_price, price) AS price, flag, weight, stratum,
    stratum_weight, coalesce(mean_cost, cost) AS cost
FROM store.standing_rows WHERE outcome IS NULL;

-- Every price that is measured.
CREATE OR REPLACE VIEW store.quotes AS FROM store.read_quotes UNION ALL FROM store.carried;

-- The one definition of a change, and of the samples: tier 1 is in all, 2 also comparable, 3 also regular.
CREATE OR REPLACE MACRO store.change(earlier, later) AS
CASE WHEN later = earlier THEN 0 WHEN abs(ln(later / earlier)) <= 1e-6 THEN 0 ELSE ln(later / earlier) END;

CREATE OR REPLACE MACRO store.tier(earlier, later) AS
CASE WHEN later IN ('C', 'N', 'W', 'X', 'Z') THEN 1 WHEN later IN ('S', 'R') OR earlier IN ('S', 'X', 'Z') THEN 2 ELSE 3 END;

CREATE OR REPLACE VIEW store.pairs AS
SELECT *, store.change(previous_price, price) AS change, store.tier(previous_flag, flag) AS tier FROM store.matches;

CREATE OR REPLACE VIEW store.samples AS
SELECT * FROM (VALUES ('all', 1), ('comparable', 2), ('regular', 3)) AS t (sample, lowest_tier);

-- Every item with a quote, and its latest labels.
CREATE OR REPLACE VIEW items AS
WITH labels AS (
    SELECT part_id, item, description, category, coicop FROM store.label_rows
    UNION ALL
    SELECT part_id, item, NULL, category, NULL FROM store.weight_rows WHERE category IS NOT NULL
)
SELECT
    item,  -- Code of the item.
    arg_max(description, part_id) AS description,  -- Its description in the latest file that gives one.
    arg_max(category, part_id) AS category,  -- Its category in the latest file that gives one.
    arg_max(coicop, part_id) AS coicop  -- Its COICOP code.
FROM store.items LEFT JOIN labels USING (item)
WHERE item_id IN (SELECT item_id FROM store.item_stats)
GROUP BY item;

-- The quotes in use: at most one for each item, outlet and period.
CREATE OR REPLACE VIEW quotes AS
SELECT
    period,  -- First day of the period. Numbered periods have nominal dates from the year 1.
    period_number,  -- Consecutive periods have consecutive numbers. Numbered periods keep their own.
    item,  -- Code of the item.
    outlet,  -- Code of the outlet, its columns joined by |. Empty where there is none.
    price,  -- The price of one unit, or the mean of the rows that were averaged.
    flag::VARCHAR AS flag,  -- ONS indicator, or S where the sale column is set.
    weight,  -- Weight of the quote. In ONS files, the shop weight.
    stratum,  -- ONS stratum cell.
    stratum_weight,  -- ONS weight of that stratum within the item.
    name AS file,  -- The file it came from.
    row_number AS file_row,  -- Its row in that file.
    cost  -- The outlet's own unit cost, where the file gives one.
FROM store.read_quotes
JOIN store.periods USING (period_number) JOIN store.items USING (item_id) JOIN store.outlets USING (outlet_id)
JOIN store.parts USING (part_id);

-- Every row that was read and is not in use.
CREATE OR REPLACE VIEW rejected_quotes AS
WITH readable AS (
    SELECT * REPLACE (reason::VARCHAR AS reason) FROM store.linked_rows WHERE reason IS NOT NULL
    UNION ALL
    SELECT * REPLACE ('revised' AS reason)
    FROM store.linked_rows SEMI JOIN store.revised USING (part_id, period_number, item_id, outlet_id, slot)
    WHERE reason IS NULL
    UNION ALL
    SELECT * REPLACE (outcome::VARCHAR AS reason) FROM store.linked_rows WHERE outcome IS NOT NULL
), aside AS (
    SELECT part_id, row_number, reason, period_number, item, outlet, price, flag, NULL::VARCHAR AS cells
    FROM readable JOIN store.items USING (item_id) JOIN store.outlets USING (outlet_id)
    UNION ALL
    SELECT part_id, row_number, reason, period_number, item, outlet, price, NULL, cells FROM store.faulty_rows
)
SELECT
    name AS file,  -- The file it came from.
    row_number AS file_row,  -- Its row in that file.
    reason,  -- Why it was set aside.
    period,  -- First day of the period, if it could be read.
    item,  -- Code of the item.
    outlet,  -- Code of the outlet.
    price,  -- The price, if it could be read.
    flag::VARCHAR AS flag,  -- ONS indicator, or S where the sale column is set.
    cells  -- Period, item and price as written, where one of them could not be read.
FROM aside LEFT JOIN store.periods USING (period_number) JOIN store.parts USING (part_id);

-- One row for each pair: two quotes of a series in consecutive periods, whether the price moved or not.
CREATE OR REPLACE VIEW price_changes AS
SELECT
    period,  -- First day of the later period.
    period_number,  -- Number of the later period.
    item,  -- Code of the item.
    outlet,  -- Code of the outlet.
    previous_price,  -- The earlier price.
    price,  -- The later price.
    change,  -- Their log difference, or 0 where that is at most 1e-6 in size.
    previous_flag::VARCHAR AS previous_flag,  -- Flag of the earlier quote.
    flag::VARCHAR AS flag,  -- Flag of the later quote.
    tier >= 2 AS comparable,  -- Whether the pair is in the sample 'comparable'.
    tier = 3 AS regular,  -- Whether the pair is in the sample 'regular'.
    abs(change) > ln(outlier_ratio) AS outlier,  -- Whether the price moved by more than the outlier ratio.
    steps  -- Periods between the two quotes: 1, unless gaps are bridged.
FROM store.pairs
JOIN store.periods USING (period_number) JOIN store.items USING (item_id) JOIN store.outlets USING (outlet_id)
CROSS JOIN store.rules;

-- One row for each run of one price in a series. A gap that is not bridged ends a run.
CREATE OR REPLACE VIEW spells AS
WITH numbered AS (
    SELECT
        item, outlet_id, period_number, q.price, change,
        count(CASE WHEN change IS DISTINCT FROM 0 THEN 1 END) OVER series AS spell,
        lead(change) OVER series AS next_change
    FROM store.quotes q LEFT JOIN store.pairs USING (period_number, item_id, outlet_id) JOIN store.items USING (item_id)
    WINDOW series AS (PARTITION BY item, outlet_id ORDER BY period_number)
), spans AS (
    SELECT
        item, outlet_id, min(period_number) AS first_number, max(period_number) AS last_number,
        arg_min(price, period_number) AS price,
        max(nullif(change, 0)) AS start_change, max(nullif(next_change, 0)) AS end_change
    FROM numbered GROUP BY item, outlet_id, spell
)
SELECT
    item,  -- Code of the item.
    outlet,  -- Code of the outlet.
    opening.period AS first_period,  -- First period in which the price was seen.
    closing.period AS last_period,  -- Last period in which it was seen.
    last_number - first_number + 1 AS length,  -- Periods from first to last, both counted.
    price,  -- The price.
    start_change IS NULL AS left_censored,  -- Whether the start was not seen.
    end_change IS NULL AS right_censored,  -- Whether the end was not seen.
    start_change,  -- The log change that began the spell.
    end_change  -- The log change that ended it.
FROM spans
JOIN store.outlets USING (outlet_id)
JOIN store.periods opening ON opening.period_number = first_number
JOIN store.periods closing ON closing.period_number = last_number;

-- Unweighted frequency and size for each sample, period and item. The samples overlap, so pick one.
CREATE OR REPLACE VIEW price_stats AS
WITH sums AS (
    SELECT
        sample, period_number, item_id, sum(pairs)::BIGINT AS pairs, sum(increases)::BIGINT AS increases,
        sum(decreases)::BIGINT AS decreases, sum(sum_up)::DOUBLE AS sum_up, sum(sum_down)::DOUBLE AS sum_down
    FROM store.item_stats JOIN store.samples ON tier >= lowest_tier
    GROUP BY sample, period_number, item_id
)
SELECT
    sample,  -- 'all', 'comparable' or 'regular'.
    period,  -- First day of the later period of the pairs.
    period_number,  -- Number of that period.
    item,  -- Code of the item.
    category,  -- Category of the item.
    pairs,  -- Pairs of quotes, less any trimmed outliers.
    increases,  -- Pairs in which the price rose.
    decreases,  -- Pairs in which the price fell.
    increases / pairs AS freq_up,  -- Increases over pairs.
    decreases / pairs AS freq_down,  -- Decreases over pairs.
    sum_up / nullif(increases, 0) AS size_up,  -- Mean log size of the increases.
    sum_down / nullif(decreases, 0) AS size_down,  -- Mean absolute log size of the decreases.
    run_id  -- The run that last measured this period.
FROM sums
JOIN store.periods USING (period_number) JOIN store.items USING (item_id) JOIN main.items USING (item)
JOIN (SELECT period_number, run_id FROM store.period_counts) USING (period_number)
WHERE pairs > 0;

CREATE OR REPLACE VIEW store.standing_answers AS
FROM store.survey_rows QUALIFY part_id = max(part_id) OVER (PARTITION BY item, outlet, frequency, period);

-- A survey is analysed only in a warehouse with no quotes and no published counts.
CREATE OR REPLACE VIEW store.used_answers AS
FROM store.standing_answers WHERE NOT EXISTS (FROM store.parts WHERE kind IN ('quotes', 'published'));

-- The answers to a survey that asks only which way a price moved. A later file revises an earlier one.
CREATE OR REPLACE VIEW survey_answers AS
SELECT
    period,  -- First day of the period.
    a.frequency,  -- Length of the period.
    item,  -- Code of the item.
    outlet,  -- Code of the respondent. Empty where there is none.
    category,  -- The category given with the answer.
    direction,  -- 'up', 'down' or 'unchanged', against the period before.
    name AS file  -- The file it came from.
FROM store.standing_answers a JOIN store.parts USING (part_id);

-- Published counts of price changes, or those of a survey. Rows with no category are totals, so do not add them to the others.
CREATE OR REPLACE VIEW published_stats AS
WITH counts AS (
    FROM store.published_rows
    UNION ALL BY NAME
    SELECT
        max(part_id) AS part_id, category, frequency, period, count(*) AS pairs,
        count_if(direction = 'up')::BIGINT AS increases, count_if(direction = 'down')::BIGINT AS decreases
    FROM store.used_answers GROUP BY GROUPING SETS ((frequency, period), (frequency, period, category))
    HAVING category IS NOT NULL OR grouping(category) = 1
)
SELECT
    period,  -- First day of the period.
    r.frequency,  -- Length of the period.
    category,  -- The category, or NULL for the total.
    pairs,  -- Pairs of quotes.
    increases,  -- Pairs in which the price rose.
    decreases,  -- Pairs in which the price fell.
    increases / pairs AS freq_up,  -- Increases over pairs.
    decreases / pairs AS freq_down,  -- Decreases over pairs.
    size_up,  -- Mean log size of the increases, if published.
    size_down,  -- Mean absolute log size of the decreases, if published.
    name AS file  -- The file it came from.
FROM counts r JOIN store.parts USING (part_id)
QUALIFY part_id = max(part_id) OVER (PARTITION BY r.frequency, period, category);

-- Tables of weights by ONS segment. Format 1 stored them as item weights, and there their codes give them away.
CREATE OR REPLACE VIEW store.segment_weight_parts AS
WITH labels AS (FROM store.label_rows JOIN store.parts USING (part_id) WHERE segment != '')
SELECT part_id FROM store.parts WHERE layout = 'ons-segment-weights'
UNION ALL
SELECT part_id FROM store.weight_rows JOIN store.parts USING (part_id) WHERE layout = 'item-weights'
GROUP BY part_id
HAVING count_if(item IN (SELECT segment FROM labels)) > count_if(item IN (SELECT item FROM labels WHERE layout = 'ons-2025'));

-- CPI weights of items, and of ONS consumption segments. Each holds from its period until the next.
CREATE OR REPLACE VIEW item_weights AS
SELECT
    item,  -- Code of the item, or of the segment.
    period,  -- Day from which the weight holds. The year 1 where the file gives none.
    weight,  -- The weight, in the units of the file.
    name AS file,  -- The file it came from.
    part_id IN (FROM store.segment_weight_parts) AS is_segment  -- Whether it is a segment's, which its items share.
FROM store.weight_rows JOIN store.parts USING (part_id)
QUALIFY part_id = max(part_id) OVER (PARTITION BY item, period, is_segment);

CREATE OR REPLACE VIEW store.macro_values AS
WITH latest_versions AS (
    SELECT r.*, p.name
    FROM store.macro_rows r JOIN store.parts p USING (part_id) JOIN store.files USING (file_id)
    QUALIFY file_id = max(file_id) OVER (PARTITION BY coalesce(origin, sha256), r.frequency, period)
)
FROM latest_versions QUALIFY part_id = max(part_id) OVER (PARTITION BY series, frequency, period);

-- Macro series at the frequencies they were published in. A series can have several, so pick one.
CREATE OR REPLACE VIEW macro_series AS
SELECT
    series,  -- Name of the series.
    frequency,  -- Length of the period.
    period,  -- First day of the period.
    value,  -- The value, from the latest file that gives one.
    title,  -- Description of the series.
    name AS file  -- The file it came from.
FROM store.macro_values;

-- Every file that was loaded, quarantined or removed.
CREATE OR REPLACE VIEW files AS
WITH contents AS (
    SELECT
        file_id, string_agg(DISTINCT kind, ', ' ORDER BY kind) AS kind,
        string_agg(DISTINCT layout, ', ' ORDER BY layout) AS layout, sum(rows_read)::BIGINT AS rows_read
    FROM store.parts GROUP BY file_id
)
SELECT
    file_id AS load_order,  -- A file revises those with a lower number.
    name AS file,  -- Name of the file.
    'loaded' AS status,  -- 'loaded', 'quarantined' or 'removed'.
    kind,  -- What it holds: quotes, macro, weights, categories, published or survey.
    layout,  -- The layout it was read as.
    rows_read,  -- Quotes or values read from it.
    NULL::VARCHAR AS reason,  -- Why it is quarantined.
    options,  -- The options it was read with, as JSON.
    sha256,  -- SHA-256 of its bytes, and of any columns that its path gave.
    run_id  -- The run that gave it this status.
FROM store.files JOIN contents USING (file_id)
UNION ALL
SELECT NULL, name, status, NULL, NULL, NULL, reason, NULL, sha256, run_id FROM store.refused_files;

CREATE OR REPLACE VIEW store.period_findings AS
WITH c AS (
    SELECT
        *, period_number - lag(period_number) OVER time - 1 AS missing, lag(quotes) OVER time AS before,
        (SELECT count(*) FROM store.unpaired u WHERE u.period_number = period_counts.period_number) AS unpaired,
        greatest(jumps_up, jumps_down) > matched / 2 AND matched >= 5 AS all_jumped
    FROM store.period_counts JOIN store.periods USING (period_number) CROSS JOIN store.rules
    WINDOW time AS (ORDER BY period_number)
)
SELECT 'coverage' AS kind, 'warning' AS severity, period, label || ': ' || CASE
    WHEN missing > 0 THEN format('follows {} period(s) with no quotes. Load the missing files, or check --frequency.', missing)
    WHEN quotes < (1 - coverage_drop) * before THEN format('quotes fell from {:,} to {:,}. Check that the file is whole.', before, quotes)
    ELSE format('only {:,} of {:,} quotes continue a series. Check whether item or outlet codes changed.', matched, quotes)
END AS message
FROM c WHERE missing > 0 OR (before >= 10 AND (quotes < (1 - coverage_drop) * before OR matched + unpaired < least(quotes, before) / 2))
UNION ALL
SELECT 'unit jump', 'warning', period, label || ': ' || CASE
    WHEN all_jumped THEN format('{:,} of {:,} prices jumped the same way by a factor over 1.5. Check the unit or currency.', greatest(jumps_up, jumps_down), matched)
    ELSE format('nearly every price of {} item(s) jumped by a factor over 1.5 ({}). Check their units.', len(jumped_items), array_to_string(jumped_items[1:5], ', '))
END
FROM c WHERE all_jumped OR len(jumped_items) > 0
UNION ALL
SELECT 'outliers', 'note', period, format(
    '{}: {:,} price(s) moved by a factor over {:g} and are {}.',
    label, outliers, outlier_ratio, CASE WHEN trim_outliers THEN 'trimmed' ELSE 'flagged, not trimmed' END
)
FROM c WHERE outliers > 0
UNION ALL
SELECT 'unit change', 'note', period, format('{}: {:,} series changed currency or unit, and made no pair.', label, count(*))
FROM store.unpaired JOIN store.periods USING (period_number) GROUP BY period, label;

CREATE OR REPLACE VIEW store.file_findings AS
WITH aside AS (
    SELECT name, file_id, reason, rows_read, sum(row_count)::BIGINT AS n, min(first_row) AS first_row
    FROM (
        SELECT part_id, reason, row_count, first_row FROM store.row_counts WHERE reason IN ('duplicate', 'conflict')
        UNION ALL
        SELECT part_id, reason, 1, row_number FROM store.faulty_rows
        UNION ALL
        SELECT part_id, 'conflict', 1, row_number FROM store.full_rows WHERE outcome = 'conflict'
    ) JOIN store.parts USING (part_id)
    GROUP BY ALL
)
SELECT 'quarantine' AS kind, 'warning' AS severity, name AS file, reason AS message
FROM store.refused_files WHERE status = 'quarantined'
UNION ALL
SELECT 'source', 'warning', NULL, reason FROM omissions
WHERE result = 'files' AND run_id = (SELECT max(run_id) FROM runs WHERE command = 'refresh')
UNION ALL
SELECT 'reading', 'note', name, unnest(notes) FROM store.files
UNION ALL
SELECT 'reading', 'warning', name, unnest(cautions) FROM store.files
UNION ALL
SELECT kind, 'warning', NULL, message FROM store.checks
UNION ALL
SELECT 'reading', 'warning', name, name || ': a survey is not used beside quotes or published counts. Load it into a workspace of its own.'
FROM store.parts WHERE kind = 'survey' AND EXISTS (FROM store.parts WHERE kind IN ('quotes', 'published'))
UNION ALL
SELECT 'reading', 'warning', arg_max(name, part_id), format(
    'The survey has answers by {}, and only the commonest are used. Load the other files again with --frequency.',
    string_agg(DISTINCT frequency, ' and by ' ORDER BY frequency)
)
FROM (SELECT DISTINCT part_id, frequency FROM store.survey_rows) JOIN (SELECT part_id, name FROM store.parts) USING (part_id)
HAVING count(DISTINCT frequency) > 1
UNION ALL
SELECT 'series', severity, f.name, p.name || ': ' || message
FROM store.series_checks JOIN store.parts p USING (part_id) JOIN store.files f USING (file_id)
UNION ALL
SELECT 'reading', 'warning', NULL, format(
    'The categories {} are kept apart, though only their spelling differs. If they are one, write them one way.',
    string_agg(DISTINCT '''' || category || '''', ' and ' ORDER BY '''' || category || '''')
)
FROM main.items GROUP BY lower(regexp_replace(strip_accents(category), '[\s.]', '', 'g')) HAVING count(DISTINCT category) > 1
UNION ALL
SELECT
    'set aside',
    CASE WHEN reason IN ('duplicate', 'not a data row') OR (reason = 'conflict' AND n < rows_read / 10) THEN 'note' ELSE 'warning' END,
    f.name,
    format('{}: {:,} row(s) set aside as ''{}'', the first at row {}.', aside.name, n, reason, first_row) || CASE
        WHEN reason = 'conflict' THEN ' They share item, outlet and period; if they should not, name more columns as the outlet or period.'
        ELSE ''
    END
FROM aside JOIN store.files f USING (file_id)
UNION ALL
SELECT 'revision', 'warning', f.name, format(
    '{}: its series ''{}'' replaces one from {} with very different values. If both are wanted, name them as FILE:SERIES. '
    || 'If it is on another base, load it again with --link.',
    p.name, series, o.name
)
FROM store.macro_rows later JOIN store.macro_rows earlier USING (series, frequency, period)
JOIN store.parts p ON p.part_id = later.part_id JOIN store.parts o ON o.part_id = earlier.part_id
JOIN store.files f ON f.file_id = p.file_id
WHERE later.part_id > earlier.part_id AND (later.chained AND earlier.chained) IS NOT TRUE
GROUP BY f.name, p.name, o.name, series HAVING sum(abs(later.value - earlier.value)) > 0.1 * sum(abs(earlier.value))
UNION ALL
SELECT 'revision', 'note', f.name, format('{}: {:,} quote(s) revised by a later file.', p.name, count(*))
FROM store.revised JOIN store.parts p USING (part_id) JOIN store.files f USING (file_id) GROUP BY f.name, p.name, part_id;

-- What the checks on the loaded data found.
CREATE OR REPLACE VIEW findings AS
SELECT
    kind,  -- The check: coverage, basket, unit jump, unit change, rhythm, outliers, quarantine, source, reading, series, codes, change log, set aside or revision.
    severity,  -- 'warning' if it may distort results, else 'note'.
    period,  -- First day of the period concerned, for a finding about a period.
    NULL::VARCHAR AS file,  -- The file concerned, for a finding about a file.
    message  -- The finding in words.
FROM store.period_findings
UNION ALL
SELECT kind, severity, NULL, file, message FROM store.file_findings;
