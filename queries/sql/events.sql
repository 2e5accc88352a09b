-- Tracked events by name.
-- @param include_bots = false -- Count bots too.
-- @param limit = 50 -- How many names to show.
WITH (max(timestamp), argMax(nonce, timestamp)) AS example
SELECT
    name,
    count() AS events,
    uniqExactIf(visitor, visitor_kind != 'none') AS visitors,
    example.1 AS last_seen,
    printf('%016x%016x', toUnixTimestamp64Milli(example.1), example.2) AS example_request_id
FROM events AS e
WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND ({include_bots:Bool} OR NOT is_bot)
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
GROUP BY name
ORDER BY events DESC, name
LIMIT {limit:UInt32}
