-- Entries of any recorder, grouped by name and counted.
-- @param kind = -- Only this kind, such as query or mail.
-- @param name = -- Only entries with exactly this name.
-- @param tag = -- Only entries with this tag, as name or name:value.
-- @param limit = 100 -- How many groups to show.
WITH (max(timestamp), argMax(nonce, timestamp)) AS example
SELECT
    kind,
    name,
    sum(e.count) AS count,
    sumIf(e.count, has(flags, 'failed')) AS failed,
    round(total_ms / count, 3) AS avg_ms,
    round(max(duration_ms / e.count), 3) AS max_ms,
    round(sum(duration_ms), 3) AS total_ms,
    min(timestamp) AS first_seen,
    example.1 AS last_seen,
    printf('%016x%016x', toUnixTimestamp64Milli(example.1), example.2) AS example_request_id
FROM entries AS e
WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND ({kind:String} = '' OR kind = {kind:String})
    AND ({name:String} = '' OR name = {name:String})
    AND ({tag:String} = '' OR arrayExists((key, value) -> has([key, concat(key, ':', value)], {tag:String}), mapKeys(tags), mapValues(tags)))
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY kind, name
ORDER BY count DESC, kind, name
LIMIT {limit:UInt32}
