-- The database statements that ran most often.
-- @param search = -- Only statements that contain this text.
-- @param limit = 50 -- How many statements to show.
WITH argMax((timestamp, nonce), duration_ms / count) AS example
SELECT
    name AS statement,
    sum(count) AS calls,
    sumIf(count, has(flags, 'failed')) AS failed,
    round(total_ms / calls, 3) AS avg_ms,
    round(max(duration_ms / count), 3) AS max_ms,
    round(sum(duration_ms), 3) AS total_ms,
    printf('%016x%016x', toUnixTimestamp64Milli(example.1), example.2) AS example_request_id
FROM entries
WHERE kind = 'query' AND timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND ({search:String} = '' OR positionCaseInsensitiveUTF8(name, {search:String}) > 0)
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY name
ORDER BY calls DESC, statement
LIMIT {limit:UInt32}
