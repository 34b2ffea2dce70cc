-- Prices at risk with the `bin` of their gap: minus the growth of the item's other prices since this one was set.
SELECT item_no, outlet_no, cluster, block, change,
    round((was.level - now.level + change / now.others) / $width)::INTEGER AS bin
FROM ({grouped})
JOIN peers now ON now.place = cell(item_no, period_number)
JOIN peers was ON was.place = cell(item_no, period_number - age)
WHERE now.others >= 2 AND age IS NOT NULL
