-- Prices at risk with their gap, in bins: minus the growth of the item's other prices since this one was set.
SELECT g.item_no, outlet_no, cluster, block, change,
    round(round((was.level - now.level + change / now.others) / $width) * $width, 10) + 0 AS gap
FROM ({grouped}) g
JOIN peers now ON now.item_no = g.item_no AND now.period_number = g.period_number
JOIN peers was ON was.item_no = g.item_no AND was.period_number = g.period_number - age
WHERE now.others >= 2
