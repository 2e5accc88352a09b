-- Rows and disk space per table on the server that answers, whatever the time range.
SELECT
    table,
    sum(p.rows) AS rows,
    sum(bytes_on_disk) AS bytes,
    round(bytes / nullIf(rows, 0), 1) AS bytes_per_row,
    round(sum(data_uncompressed_bytes) / nullIf(sum(data_compressed_bytes), 0), 1) AS compression,
    count() AS parts
FROM system.parts AS p
WHERE database = currentDatabase() AND active
GROUP BY table
ORDER BY bytes DESC, table
