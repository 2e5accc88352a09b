-- Cache reads, hits and misses per store and endpoint.
-- @param limit = 100 -- How many rows to show.
WITH (max(timestamp), argMax(nonce, timestamp)) AS example
SELECT
    name AS store,
    method,
    endpoint,
    sum(toUInt64OrZero(data['reads'])) AS reads,
    sum(toUInt64OrZero(data['hits'])) AS hits,
    reads - hits AS misses,
    round(hits / nullIf(reads, 0), 4) AS hit_rate,
    round(sum(duration_ms), 3) AS total_ms,
    printf('%016x%016x', toUnixTimestamp64Milli(example.1), example.2) AS example_request_id
FROM entries
WHERE kind = 'cache' AND timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY name, method, endpoint
ORDER BY reads DESC, store, endpoint, method
LIMIT {limit:UInt32}
