-- Requests, errors and latency over time.
-- @param bucket_seconds = 0 -- Width of a bucket, such as 5m, 1h or 1d; 0 chooses one from the range.
-- @param apdex_ms = 500 -- The longest duration that satisfies a user.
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
    quantilesExactWeightedArray(0.5, 0.95, 0.99)(latencies_us, latency_counts) AS percentiles,
    arraySum((us, n) -> n * ((us <= {apdex_ms:UInt32} * 1000) + (us <= {apdex_ms:UInt32} * 4000)), latencies_us, latency_counts) / 2 AS score
SELECT
    bucket_of(toDateTime(at)) AS time,
    sum(s.requests) AS requests,
    sumIf(s.requests, status_class = 4) AS client_errors,
    sumIf(s.requests, status_class >= 5) AS errors,
    round(errors / nullIf(requests, 0), 4) AS error_rate,
    if(sum(timed) > 0, percentiles[1] / 1000, NULL) AS p50_ms,
    if(sum(timed) > 0, percentiles[2] / 1000, NULL) AS p95_ms,
    if(sum(timed) > 0, percentiles[3] / 1000, NULL) AS p99_ms,
    round(sumIf(score, status_class < 5) / nullIf(sum(timed), 0), 4) AS apdex,
    sum(s.over_quota) AS over_quota,
    step AS bucket_seconds,
    max(s.approximate) AS approximate
FROM (
    SELECT * EXCEPT (service, environment)
    FROM (
        SELECT service, environment, time AS at, status_class, requests, timed, latencies_us, latency_counts,
            approximate, toUInt64(0) AS over_quota
        FROM service_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
        WHERE NOT reads_raw AND empty({endpoint:Array(String)})
        UNION ALL
        SELECT service, environment, time, intDiv(status, 100), requests, timed, latencies_us, latency_counts,
            approximate, 0
        FROM endpoint_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
        WHERE NOT reads_raw AND notEmpty({endpoint:Array(String)}) AND has({endpoint:Array(String)}, endpoint)
        UNION ALL
        SELECT service, environment, timestamp, intDiv(status, 100), 1, toInt64(is_timed),
            if(is_timed, [toUInt64(round(ifNull(duration_ms, 0) * 1000))], []), if(is_timed, [1], []), false, 0
        FROM requests
        WHERE reads_raw AND timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
            AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
        UNION ALL
        SELECT service, environment, timestamp, 0, 0, 0, [], [], false, requests
        FROM losses
        WHERE reason = 'over_quota' AND timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
            AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
    )
    WHERE (empty({service:Array(String)}) OR has({service:Array(String)}, service))
        AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    UNION ALL
    SELECT arrayJoin(ticks), 0, 0, 0, [], [], false, 0
) AS s
GROUP BY time
ORDER BY time
