-- The sums behind each fact, for each group, cluster and block of `grouped`.
WITH terms AS (
    SELECT
        grp, cluster, block, by_outlet, w, steps, change AS d, age, (change != 0)::INT AS c, (nullif(change, 0) - mean) / deviation AS z,
        CASE WHEN others > 0 THEN frequency END AS f, moved, others
    FROM ({grouped}) JOIN chosen_items USING (item_no) JOIN peers USING (item_no, period_number)
)
SELECT
    grp, cluster, block, bool_or(by_outlet) AS by_outlet, sum(if(steps = 1, w, 0)) AS n_1,
    sum(if(steps = 1, w * c, 0)) AS moved_1, sum(w) AS n, sum(w * (d > 0)::INT) AS up, sum(w * (d < 0)::INT) AS down,
    sum(w * greatest(d, 0)) AS sum_up, sum(w * greatest(-d, 0)) AS sum_down, sum(w * c * (abs(d) < $small)::INT) AS small,
    sum(w * d * d) AS d2, sum(w * d * d * d) AS d3, sum(w * d * d * d * d) AS d4,
    sum(w * (z IS NOT NULL)::INT) AS z0, sum(w * z) AS z1, sum(w * z * z) AS z2, sum(w * z * z * z) AS z3,
    sum(w * z * z * z * z) AS z4, sum(w * c * (age IS NOT NULL)::INT) AS spells, sum(w * c * age) AS ages,
    sum(w * f * (1 - f)) AS spread, sum(w * (1 - 2 * f) * (c - f)) AS tilt,
    sum(w * (c - f) * ((moved - c) / others - f)) AS together,
    sum(w * (moved / (others + 1) - f) * (moved / (others + 1) - f)) AS swings
FROM terms GROUP BY grp, cluster, block ORDER BY grp, cluster, block
