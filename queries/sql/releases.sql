-- Each release with its first and last request, error rate and latency.
-- @param limit = 50 -- How many releases to show.
WITH quantilesExactWeightedArray(0.5, 0.95, 0.99)(latencies_us, latency_counts) AS percentiles
SELECT
    service,
    release,
    min(time) AS first_seen,
    max(time) AS last_seen,
    sum(s.requests) AS requests,
    round(sumIf(s.requests, status_class >= 5) / requests, 4) AS error_rate,
    if(sum(timed) > 0, percentiles[1] / 1000, NULL) AS p50_ms,
    if(sum(timed) > 0, percentiles[2] / 1000, NULL) AS p95_ms,
    max(s.approximate) AS approximate
FROM service_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')}) AS s
WHERE (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
GROUP BY service, release
ORDER BY first_seen DESC, service, release
LIMIT {limit:UInt32}
