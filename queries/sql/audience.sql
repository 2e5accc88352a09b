-- One row of totals about people: visitors, views, sessions and bounce rate.
-- @param gap_seconds = 30m -- A longer pause starts a new session.
-- @param include_bots = false -- Count bots too.
-- @param include_assets = false -- Count scripts, styles, images and fonts too.
SELECT
    count() AS visitors,
    sum(length(times)) AS views,
    sum(length(stays)) AS sessions,
    sum(arrayCount(stay -> length(stay) = 1, stays)) AS bounces,
    round(bounces / nullIf(sessions, 0), 4) AS bounce_rate,
    round(views / nullIf(sessions, 0), 2) AS views_per_session,
    round(sum(arraySum(stay -> stay[-1] - stay[1], stays)) / nullIf(sessions, 0) / 1000, 1) AS avg_session_seconds
FROM (
    SELECT
        arraySort(groupArray(toUnixTimestamp64Milli(timestamp))) AS times,
        arraySplit((time, pause) -> pause > {gap_seconds:UInt32} * 1000, times, arrayDifference(times)) AS stays
    FROM requests
    WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')} AND visitor_kind != 'none'
        AND ({include_bots:Bool} OR NOT is_bot) AND ({include_assets:Bool} OR NOT is_asset)
        AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
        AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    GROUP BY visitor
)
