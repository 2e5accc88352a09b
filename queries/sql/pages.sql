-- The most viewed paths.
-- @param path = -- Only paths that contain this text.
-- @param include_bots = false -- Count bots too.
-- @param include_assets = false -- Count scripts, styles, images and fonts too.
-- @param limit = 50 -- How many paths to show.
WITH
    decodeURLComponent(replaceRegexpAll(r.path, '%([0-7])', '%25\\1')) AS decoded,
    max(latest) AS example
SELECT
    if(isValidUTF8(decoded), decoded, r.path) AS path,
    sum(hits) AS views,
    uniqExactIfMerge(seen_by) AS visitors,
    printf('%016x%016x', toUnixTimestamp64Milli(example.1), example.2) AS example_request_id
FROM (
    SELECT path, count() AS hits, uniqExactIfState(visitor, visitor_kind != 'none') AS seen_by,
        (max(timestamp), argMax(nonce, timestamp)) AS latest
    FROM requests
    WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
        AND ({include_bots:Bool} OR NOT is_bot) AND ({include_assets:Bool} OR NOT is_asset)
        AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
        AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
        AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
    GROUP BY path
) AS r
WHERE ({path:String} = '' OR position(decodeURLComponent(r.path), decodeURLComponent({path:String})) > 0)
GROUP BY path
ORDER BY views DESC, path
LIMIT {limit:UInt32}
