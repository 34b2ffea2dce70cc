-- The pairs behind the statistics: one sample, within the periods asked for, less any trimmed outliers.
SELECT period_number, item_id, outlet_id, item, category, change
FROM store.pairs JOIN store.items USING (item_id) JOIN main.items USING (item) CROSS JOIN store.rules
WHERE tier >= (SELECT lowest_tier FROM store.samples WHERE sample = $sample)
    AND period_number BETWEEN $first AND $last AND NOT (trim_outliers AND abs(change) > ln(outlier_ratio))
