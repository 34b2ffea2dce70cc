"""Inflation and the frequencies of change, in periods that are longer than those of the quotes."""

from collections.abc import Collection
from datetime import date

import polars as pl

from ..periods import Calendar
from ..store.statements import Connection, fetch
from . import basket
from .selection import Sample

# A line is left out where its product or unit is replaced.
# Inflation compares means, so it is left out a period later too.
_MOVES = """
WITH spans AS (
    SELECT
        item_id, outlet_id, span, avg(ln(price)) AS mean, arg_max(price, period_number) AS price, avg(share) AS share,
        arg_max_null(flag, period_number) AS flag, min(store.tier(NULL, flag)) = 1 OR count(unpaired) > 0 AS replaced,
        count(unpaired) AS unpaired
    FROM store.quotes JOIN (SELECT unnest($numbers) AS period_number, unnest($spans) AS span) USING (period_number)
    LEFT JOIN (SELECT *, true AS unpaired FROM store.unpaired) USING (period_number, item_id, outlet_id)
    {shares} GROUP BY ALL
), pairs AS (
    SELECT
        b.span, b.item_id, b.share, store.change(a.price, b.price) AS change,
        if(a.replaced OR b.replaced OR store.tier(a.flag, b.flag) = 1, NULL, b.mean - a.mean) AS mean_change,
        b.unpaired = 0 AND if(b.replaced, 1, store.tier(a.flag, b.flag)) >= lowest_tier AS counted
    FROM spans a JOIN spans b ON (b.item_id, b.outlet_id, b.span) = (a.item_id, a.outlet_id, a.span + 1)
    CROSS JOIN store.rules JOIN store.samples ON sample = $sample
    WHERE b.share > 0 AND NOT (trim_outliers AND abs(ln(b.price / a.price)) > ln(outlier_ratio))
)
SELECT span AS number, item, category, {shares_of_items}, {means}
FROM pairs JOIN store.items USING (item_id) JOIN main.items USING (item) GROUP BY ALL ORDER BY 1, 2
"""
_TERMS = {
    "inflation": "mean_change",
    "freq_up": "if(counted, (change > 0)::INT, NULL)",
    "freq_down": "if(counted, (change < 0)::INT, NULL)",
    "mean_rise": "if(counted, greatest(change, 0), NULL)",
    "mean_cut": "if(counted, greatest(-change, 0), NULL)",
}


def moves_by_span(
    con: Connection, own: Calendar, longer: Calendar, sample: Sample, left_out: Collection[date] = ()
) -> pl.DataFrame:
    """By item and period `number` of the `longer` calendar, leaving out a first or last one that is covered in part.

    `inflation` compares each line's mean log price, as a cost series' mean is taken, and the item counts for its
    `share` in that. `freq_up`, `freq_down`, `mean_rise` and `mean_cut` compare its last prices, and it counts for
    `counted` in those. The quotes' periods that start on a day in `left_out` are not used.
    """

    def span_of(number: int) -> int:
        return longer.number(own.start(number))  # a week goes by its first day, as those of series do

    numbers = fetch(con, "SELECT period_number FROM store.period_counts WHERE quotes > 0")["period_number"].to_list()
    cut = span_of(min(numbers) - 1), span_of(max(numbers) + 1)
    skipped = set(map(own.number, left_out))
    numbers = [number for number in numbers if span_of(number) not in cut and number not in skipped] or [min(numbers)]
    total, counts = (basket.total(f"if({has}, share, 0)") for has in ("mean_change IS NOT NULL", "counted"))
    shares = f"{total} AS total, {counts} AS counts"
    query = _MOVES.format(shares=basket.join_shares(con), shares_of_items=shares, means=basket.means(_TERMS))
    table = fetch(con, query, numbers=numbers, spans=list(map(span_of, numbers)), **basket.values(con, sample))
    return table.rename({"total": "share", "counts": "counted"})
