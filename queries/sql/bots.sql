-- Requests per bot.
-- @param limit = 50 -- How many bots to show.
WITH (max(timestamp), argMax(nonce, timestamp)) AS example
SELECT
    bot_name AS bot,
    count() AS requests,
    countIf(status = 404) AS not_found,
    example.1 AS last_seen,
    printf('%016x%016x', toUnixTimestamp64Milli(example.1), example.2) AS example_request_id
FROM requests AS r
WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')} AND is_bot
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY bot_name
ORDER BY requests DESC, bot
LIMIT {limit:UInt32}
