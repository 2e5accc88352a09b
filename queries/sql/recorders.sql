-- How many entries each recorder made, and the time they took.
WITH (max(timestamp), argMax(nonce, timestamp)) AS example
SELECT
    kind,
    sum(e.count) AS count,
    sumIf(e.count, has(flags, 'failed')) AS failed,
    round(sum(duration_ms), 3) AS total_ms,
    round(total_ms / count, 3) AS avg_ms,
    example.1 AS last_seen,
    printf('%016x%016x', toUnixTimestamp64Milli(example.1), example.2) AS example_request_id
FROM entries AS e
WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY kind
ORDER BY kind
