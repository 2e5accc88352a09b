-- Visitors per utm_source, utm_medium and utm_campaign.
-- @param include_bots = false -- Count bots too.
-- @param include_assets = false -- Count scripts, styles, images and fonts too.
-- @param limit = 50 -- How many campaigns to show.
WITH (max(timestamp), argMax(nonce, timestamp)) AS example
SELECT
    traits['utm_source'] AS source,
    traits['utm_medium'] AS medium,
    traits['utm_campaign'] AS campaign,
    uniqExactIf(visitor, visitor_kind != 'none') AS visitors,
    count() AS views,
    printf('%016x%016x', toUnixTimestamp64Milli(example.1), example.2) AS example_request_id
FROM requests
WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND (source != '' OR medium != '' OR campaign != '')
    AND ({include_bots:Bool} OR NOT is_bot) AND ({include_assets:Bool} OR NOT is_asset)
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY source, medium, campaign
ORDER BY visitors DESC, views DESC, source, medium, campaign
LIMIT {limit:UInt32}
