-- Move rows to the periods that `moves` gives their dates, and mark both the old and the new as stale.

INSERT INTO store.stale_periods SELECT period_number FROM moves UNION SELECT new_number FROM moves;

INSERT INTO store.full_rows BY NAME FROM store.plain_rows WHERE part_id IN (SELECT part_id FROM moves);
DELETE FROM store.plain_rows WHERE part_id IN (SELECT part_id FROM moves);

UPDATE store.full_rows r SET period_number = new_number, own_number = new_own FROM moves m
WHERE r.part_id = m.part_id AND r.period_number = m.period_number
    AND r.stamp IS NOT DISTINCT FROM m.stamp AND r.own_number IS NOT DISTINCT FROM m.own_number;

UPDATE store.faulty_rows r SET period_number = new_number, own_number = new_own FROM moves m
WHERE r.part_id = m.part_id AND r.period_number = m.period_number
    AND r.stamp IS NOT DISTINCT FROM m.stamp AND r.own_number IS NOT DISTINCT FROM m.own_number;

DELETE FROM store.row_counts WHERE part_id IN (SELECT part_id FROM moves);

INSERT INTO store.row_counts
SELECT part_id, period_number, reason, count(*), min(row_number)
FROM store.rows WHERE part_id IN (SELECT part_id FROM moves) GROUP BY ALL;
