-- The latest sessions, each with its entry and exit page and whether it bounced.
-- @param gap_seconds = 30m -- A longer pause starts a new session.
-- @param include_bots = false -- Count bots too.
-- @param include_assets = false -- Count scripts, styles, images and fonts too.
-- @param limit = 100 -- How many sessions to show.
WITH
    page_views AS (
        SELECT *
        FROM requests
        WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')} AND visitor_kind != 'none'
            AND ({include_bots:Bool} OR NOT is_bot) AND ({include_assets:Bool} OR NOT is_asset)
            AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
            AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    ),
    -- Sessions are found from times alone; paths are read only for those that are shown.
    (
        SELECT groupArray((visitor, stay[1], stay[-1]))
        FROM (
            SELECT visitor, stay
            FROM (SELECT visitor, arraySort(groupArray(toUnixTimestamp64Milli(timestamp))) AS times FROM page_views GROUP BY visitor)
            ARRAY JOIN arraySplit((time, pause) -> pause > {gap_seconds:UInt32} * 1000, times, arrayDifference(times)) AS stay
            ORDER BY stay[1] DESC, visitor
            LIMIT {limit:UInt32}
        )
    ) AS shown,
    decodeURLComponent(replaceRegexpAll(r.path, '%([0-7])', '%25\\1')) AS decoded
SELECT
    any(r.visitor_id) AS visitor_id,
    argMaxIf(r.user_id, timestamp, r.user_id != '') AS user_id,
    min(timestamp) AS started,
    max(timestamp) AS ended,
    dateDiff('millisecond', started, ended) / 1000 AS seconds,
    count() AS views,
    argMin(if(isValidUTF8(decoded), decoded, r.path), (timestamp, nonce)) AS entry,
    argMax(if(isValidUTF8(decoded), decoded, r.path), (timestamp, nonce)) AS exit,
    toBool(views = 1) AS bounce,
    argMin(referrer_host, (timestamp, nonce)) AS referrer,
    argMin(id, (timestamp, nonce)) AS example_request_id
FROM page_views AS r
GLOBAL JOIN (SELECT arrayJoin(shown) AS stay, stay.1 AS visitor, stay.2 AS first_ms, stay.3 AS last_ms) AS s USING (visitor)
WHERE timestamp >= fromUnixTimestamp64Milli(arrayMin(stay -> stay.2, shown))
    AND toUnixTimestamp64Milli(timestamp) BETWEEN first_ms AND last_ms
GROUP BY visitor, first_ms
ORDER BY started DESC, visitor
