-- Delivered batches over time, how long they waited, and the requests that were not stored.
-- @param bucket_seconds = 0 -- Width of a bucket, such as 5m, 1h or 1d; 0 chooses one from the range.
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
    count(lag_ms) AS batches,
    sum(b.requests) AS requests,
    sum(b.bytes) AS bytes,
    round(avg(lag_ms), 1) AS avg_lag_ms,
    max(lag_ms) AS max_lag_ms,
    sumIf(unstored, reason != 'over_quota') AS lost,
    sumIf(unstored, reason = 'over_quota') AS over_quota,
    step AS bucket_seconds
FROM (
    SELECT toDateTime(timestamp) AS at, toNullable(lag_ms) AS lag_ms, requests, bytes, '' AS reason, toUInt64(0) AS unstored
    FROM batches
    WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
        AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
        AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    UNION ALL
    SELECT toDateTime(timestamp), NULL, 0, 0, reason, requests
    FROM losses
    WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
        AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
        AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    UNION ALL
    SELECT arrayJoin(ticks), NULL, 0, 0, '', 0
) AS b
GROUP BY time
ORDER BY time
