-- The other sites that sent visitors.
-- @param include_bots = false -- Count bots too.
-- @param include_assets = false -- Count scripts, styles, images and fonts too.
-- @param limit = 50 -- How many sites to show.
WITH (max(timestamp), argMax(nonce, timestamp)) AS example
SELECT
    referrer_host AS referrer,
    uniqExactIf(visitor, visitor_kind != 'none') AS visitors,
    count() AS views,
    printf('%016x%016x', toUnixTimestamp64Milli(example.1), example.2) AS example_request_id
FROM requests
WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')} AND referrer_host != ''
    AND ({include_bots:Bool} OR NOT is_bot) AND ({include_assets:Bool} OR NOT is_asset)
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY referrer_host
ORDER BY visitors DESC, views DESC, referrer
LIMIT {limit:UInt32}
