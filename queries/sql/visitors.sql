-- Visitors, signed-in users and views over time.
-- @param bucket_seconds = 0 -- Width of a bucket, such as 5m, 1h or 1d; 0 chooses one from the range.
-- @param include_bots = false -- Count bots too.
-- @param include_assets = false -- Count scripts, styles, images and fonts too.
WITH
    dateDiff('second', {from:DateTime64(3, 'UTC')}, {to:DateTime64(3, 'UTC')}) AS span,
    multiIf(span <= 7200, 60, span <= 43200, 900, span <= 259200, 3600, span <= 15552000, 86400, span <= 94608000, 604800, 2592000) AS usual,
    greatest(if({bucket_seconds:UInt32} = 0, usual, {bucket_seconds:UInt32}), intDiv(span, 5000)) AS wanted,
    [0, 1, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400, 604800, 2592000] AS widths,
    widths[indexOf(widths, roundDown(least(wanted, widths[-1]) - 1, widths)) + 1] AS step,
    -- Up to an hour, buckets count real time, so the hour that a clock repeats is two of them.
    t -> multiIf(
        step <= 3600, t - (toUInt32(t) + timeZoneOffset(toTimeZone(t, {tz:String}))) % step,
        step < 86400, toStartOfInterval(t, toIntervalHour(greatest(intDiv(step, 3600), 1)), {tz:String}),
        toDateTime(dateTrunc(if(step = 86400, 'day', if(step = 604800, 'week', 'month')), t, {tz:String}), {tz:String})
    ) AS bucket_of,
    -- At least one time in every bucket, to fill the empty ones.
    arrayMap(n -> toDateTime(least({from:DateTime64(3, 'UTC')} + n * step / 2, {to:DateTime64(3, 'UTC')} - toIntervalMillisecond(1))), range(toUInt32(span * 2 / step) + 3)) AS ticks
SELECT
    bucket_of(at) AS time,
    uniqExactIf(visitor, is_known) AS visitors,
    uniqExactIf(user_id, user_id != '') AS users,
    sum(is_view) AS views,
    step AS bucket_seconds
FROM (
    SELECT toDateTime(timestamp) AS at, visitor, visitor_kind != 'none' AS is_known, user_id, 1 AS is_view
    FROM requests
    WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
        AND ({include_bots:Bool} OR NOT is_bot) AND ({include_assets:Bool} OR NOT is_asset)
        AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
        AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
        AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
    UNION ALL
    SELECT arrayJoin(ticks), 0, 0, '', 0
)
GROUP BY time
ORDER BY time
