-- One row of totals: requests, errors, exceptions, latency and Apdex.
-- @param apdex_ms = 500 -- The longest duration that satisfies a user.
WITH
    quantilesExactWeightedArray(0.5, 0.95, 0.99)(latencies_us, latency_counts) AS percentiles,
    arraySum((us, n) -> n * ((us <= {apdex_ms:UInt32} * 1000) + (us <= {apdex_ms:UInt32} * 4000)), latencies_us, latency_counts) / 2 AS score
SELECT
    sum(s.requests) AS requests,
    sumIf(s.requests, status_class >= 5) AS errors,
    round(errors / nullIf(requests, 0), 4) AS error_rate,
    round(sum(duration_us) / nullIf(sum(timed), 0) / 1000, 3) AS avg_ms,
    if(sum(timed) > 0, percentiles[1] / 1000, NULL) AS p50_ms,
    if(sum(timed) > 0, percentiles[2] / 1000, NULL) AS p95_ms,
    if(sum(timed) > 0, percentiles[3] / 1000, NULL) AS p99_ms,
    round(sumIf(score, status_class < 5) / nullIf(sum(timed), 0), 4) AS apdex,
    sum(s.over_quota) AS over_quota,
    max(s.approximate) AS approximate,
    sum(s.exceptions) AS exceptions
FROM (
    SELECT service, environment, status_class, requests, timed, duration_us, latencies_us, latency_counts,
        approximate, toUInt64(0) AS over_quota, toInt64(0) AS exceptions
    FROM service_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
    WHERE empty({endpoint:Array(String)})
    UNION ALL
    SELECT service, environment, intDiv(status, 100), requests, timed, duration_us, latencies_us, latency_counts,
        approximate, 0, 0
    FROM endpoint_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
    WHERE notEmpty({endpoint:Array(String)}) AND has({endpoint:Array(String)}, endpoint)
    UNION ALL
    -- Requests with an exception, whatever their status. Only the rollup by endpoint counts them.
    SELECT service, environment, 0, 0, 0, 0, [], [], false, 0, exceptions
    FROM endpoint_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
    WHERE exceptions > 0 AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
    UNION ALL
    SELECT service, environment, 0, 0, 0, 0, [], [], false, requests, 0
    FROM losses
    WHERE reason = 'over_quota' AND timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
        AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
) AS s
WHERE (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
