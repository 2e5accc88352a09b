-- Requests per band of duration over time.
-- @param bucket_seconds = 0 -- Width of a bucket, such as 5m, 1h or 1d; 0 chooses one from the range.
WITH
    dateDiff('second', {from:DateTime64(3, 'UTC')}, {to:DateTime64(3, 'UTC')}) AS span,
    multiIf(span <= 7200, 60, span <= 43200, 900, span <= 259200, 3600, span <= 15552000, 86400, span <= 94608000, 604800, 2592000) AS usual,
    greatest(if({bucket_seconds:UInt32} = 0, usual, {bucket_seconds:UInt32}), intDiv(span, 5000)) AS wanted,
    -- Rollups cannot be split below a quarter of an hour: finer buckets read raw rows, or widen if some have expired.
    wanted <= 600 AS is_fine,
    toStartOfFifteenMinutes({from:DateTime64(3, 'UTC')}) AS first_quarter,
    toStartOfFifteenMinutes({to:DateTime64(3, 'UTC')}) AS last_quarter,
    (SELECT sum(requests) FROM service_rollup WHERE is_fine AND timestamp >= first_quarter AND timestamp < last_quarter) AS counted,
    (SELECT count() FROM requests WHERE is_fine AND timestamp >= first_quarter AND timestamp < last_quarter) AS kept,
    is_fine AND assumeNotNull(kept >= counted) AS reads_raw,
    [0, 1, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400, 604800, 2592000] AS widths,
    widths[indexOf(widths, roundDown(least(if(reads_raw, wanted, greatest(wanted, 900)), widths[-1]) - 1, widths)) + 1] AS step,
    -- Up to an hour, buckets count real time, so the hour that a clock repeats is two of them.
    t -> multiIf(
        step <= 3600, t - (toUInt32(t) + timeZoneOffset(toTimeZone(t, {tz:String}))) % step,
        step < 86400, toStartOfInterval(t, toIntervalHour(greatest(intDiv(step, 3600), 1)), {tz:String}),
        toDateTime(dateTrunc(if(step = 86400, 'day', if(step = 604800, 'week', 'month')), t, {tz:String}), {tz:String})
    ) AS bucket_of,
    -- At least one time in every bucket, to fill the empty ones.
    arrayMap(n -> toDateTime(least({from:DateTime64(3, 'UTC')} + n * step / 2, {to:DateTime64(3, 'UTC')} - toIntervalMillisecond(1))), range(toUInt32(span * 2 / step) + 3)) AS ticks,
    [0, 1, 2, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10000] AS bands
SELECT
    bucket AS time,
    roundDown(intDiv(us, 1000), bands) AS from_ms,
    nullIf(bands[indexOf(bands, from_ms) + 1], 0) AS to_ms,
    sum(n) AS requests,
    max(s.approximate) AS approximate
FROM (
    SELECT bucket_of(toDateTime(time)) AS bucket, latencies_us, latency_counts, approximate
    FROM (
        SELECT service, environment, time, latencies_us, latency_counts, approximate
        FROM service_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
        WHERE NOT reads_raw AND empty({endpoint:Array(String)})
        UNION ALL
        SELECT service, environment, time, latencies_us, latency_counts, approximate
        FROM endpoint_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
        WHERE NOT reads_raw AND notEmpty({endpoint:Array(String)}) AND has({endpoint:Array(String)}, endpoint)
        UNION ALL
        SELECT service, environment, timestamp, [toUInt64(round(ifNull(duration_ms, 0) * 1000))], [toUInt64(is_timed)], false
        FROM requests
        WHERE reads_raw AND timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
            AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
    )
    WHERE (empty({service:Array(String)}) OR has({service:Array(String)}, service))
        AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    UNION ALL
    SELECT bucket_of(arrayJoin(ticks)), arrayMap(ms -> ms * 1000, bands), arrayMap(ms -> 0, bands), false
) AS s
ARRAY JOIN latencies_us AS us, latency_counts AS n
GROUP BY time, from_ms
ORDER BY time, from_ms
