-- Exceptions grouped by type and first app frame, with the latest message and example requests.
-- @param search = -- Only those whose type, frame or message contains this text.
-- @param limit = 50 -- How many groups to show.
WITH arrayDistinct(groupArraySorted(3)((-toUnixTimestamp64Milli(timestamp), nonce))) AS examples
SELECT
    name AS exception,
    argMax(e.message, (timestamp, position)) AS message,
    sum(e.count) AS count,
    sumIf(e.count, has(flags, 'unhandled')) AS unhandled,
    sumIf(e.count, has(flags, 'crash')) AS crashes,
    min(timestamp) AS first_seen,
    max(timestamp) AS last_seen,
    arrayMap(example -> printf('%016x%016x', -example.1, example.2), examples) AS example_request_ids
FROM entries AS e
WHERE kind = 'exception' AND timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND ({search:String} = '' OR positionCaseInsensitiveUTF8(concat(name, ' ', e.message), {search:String}) > 0)
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY name
ORDER BY count DESC, exception
LIMIT {limit:UInt32}
