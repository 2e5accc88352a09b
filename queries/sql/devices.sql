-- Visitors per kind of device, browser and operating system.
-- @param by = -- Group by only one of device, browser and os.
-- @param include_bots = false -- Count bots too.
-- @param include_assets = false -- Count scripts, styles, images and fonts too.
-- @param limit = 50 -- How many rows to show.
WITH (max(timestamp), argMax(nonce, timestamp)) AS example
SELECT
    if({by:String} IN ('', 'device'), r.device, '') AS device,
    if({by:String} IN ('', 'browser'), r.browser, '') AS browser,
    if({by:String} IN ('', 'os'), r.os, '') AS os,
    uniqExactIf(visitor, visitor_kind != 'none') AS visitors,
    count() AS views,
    printf('%016x%016x', toUnixTimestamp64Milli(example.1), example.2) AS example_request_id
FROM requests AS r
WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND NOT throwIf({by:String} NOT IN ('', 'device', 'browser', 'os'), 'by must be device, browser or os')
    AND ({include_bots:Bool} OR NOT is_bot) AND ({include_assets:Bool} OR NOT is_asset)
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY device, browser, os
ORDER BY visitors DESC, views DESC, device, browser, os
LIMIT {limit:UInt32}
