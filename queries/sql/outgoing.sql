-- Outgoing HTTP calls per host, with failures and latency.
-- @param limit = 50 -- How many hosts to show.
-- The example is the slowest failed call, or without one the slowest call.
WITH argMax((timestamp, nonce), has(flags, 'failed') * 1e9 + duration_ms / count) AS example
SELECT
    name AS host,
    sum(count) AS calls,
    sumIf(count, has(flags, 'failed')) AS failed,
    round(failed / calls, 4) AS error_rate,
    round(total_ms / calls, 3) AS avg_ms,
    round(quantileExactWeighted(0.95)(duration_ms / count, count), 3) AS p95_ms,
    round(max(duration_ms / count), 3) AS max_ms,
    round(sum(duration_ms), 3) AS total_ms,
    sumMapIf(map(data['status'], toUInt64(count)), data['status'] != '') AS statuses,
    printf('%016x%016x', toUnixTimestamp64Milli(example.1), example.2) AS example_request_id
FROM entries
WHERE kind = 'call' AND timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY name
ORDER BY total_ms DESC, host
LIMIT {limit:UInt32}
