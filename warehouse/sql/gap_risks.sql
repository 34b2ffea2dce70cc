-- Prices at risk by their gap: minus the growth of the item's other prices since this one was set.
WITH gaps AS (
    SELECT cluster, change, was.level - now.level + change / now.others AS gap
    FROM ({grouped}) g
    JOIN peers now ON now.item_no = g.item_no AND now.period_number = g.period_number
    JOIN peers was ON was.item_no = g.item_no AND was.period_number = g.period_number - age
    WHERE now.others >= 2
)
SELECT round(round(gap / $width) * $width, 10) + 0 AS gap, cluster, count(*) AS at_risk,
    count(*) FILTER (change > 0) AS rises, count(*) FILTER (change < 0) AS cuts
FROM gaps GROUP BY ALL
