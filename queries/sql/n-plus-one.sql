-- Statements that one request repeated many times, per endpoint.
-- @param limit = 50 -- How many statements to show.
WITH argMax((timestamp, nonce), (repeats, timestamp)) AS example
SELECT
    method,
    endpoint,
    name AS statement,
    count() AS requests,
    round(avg(repeats), 2) AS avg_repeats,
    max(repeats) AS max_repeats,
    round(sum(spent_ms), 3) AS total_ms,
    printf('%016x%016x', toUnixTimestamp64Milli(example.1), example.2) AS example_request_id
FROM (
    SELECT method, endpoint, name, timestamp, nonce, sum(count) AS repeats, sum(duration_ms) AS spent_ms
    FROM entries
    WHERE kind = 'query' AND timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
        AND has(flags, 'n_plus_one')
        AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
        AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
        AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
    GROUP BY method, endpoint, name, timestamp, nonce
)
GROUP BY method, endpoint, name
ORDER BY total_ms DESC, endpoint, method, statement
LIMIT {limit:UInt32}
