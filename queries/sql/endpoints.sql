-- Requests, error rate, exceptions and latency per endpoint.
-- @param limit = 100 -- How many endpoints to show.
WITH quantilesExactWeightedArray(0.5, 0.95, 0.99)(latencies_us, latency_counts) AS percentiles
SELECT
    method,
    endpoint,
    sum(s.requests) AS requests,
    sum(s.errors) AS errors,
    round(errors / nullIf(requests, 0), 4) AS error_rate,
    if(sum(timed) > 0, percentiles[1] / 1000, NULL) AS p50_ms,
    if(sum(timed) > 0, percentiles[2] / 1000, NULL) AS p95_ms,
    if(sum(timed) > 0, percentiles[3] / 1000, NULL) AS p99_ms,
    sum(s.over_quota) AS over_quota,
    max(s.approximate) AS approximate,
    sum(s.exceptions) AS exceptions
FROM (
    SELECT service, environment, method, endpoint, requests, if(status >= 500, requests, 0) AS errors,
        timed, latencies_us, latency_counts, approximate, toUInt64(0) AS over_quota, exceptions
    FROM endpoint_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
    UNION ALL
    SELECT service, environment, method, endpoint, 0, 0, 0, [], [], false, requests, 0
    FROM losses
    WHERE reason = 'over_quota' AND timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
) AS s
WHERE (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY method, endpoint
ORDER BY requests + over_quota DESC, endpoint, method
LIMIT {limit:UInt32}
