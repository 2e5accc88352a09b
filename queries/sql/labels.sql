-- Requests, error rate and latency per label.
-- @param limit = 100 -- How many labels to show.
WITH quantilesExactWeightedArray(0.5, 0.95, 0.99)(latencies_us, latency_counts) AS percentiles
SELECT
    label,
    sum(s.requests) AS requests,
    sumIf(s.requests, status >= 500) AS errors,
    round(errors / requests, 4) AS error_rate,
    if(sum(timed) > 0, percentiles[1] / 1000, NULL) AS p50_ms,
    if(sum(timed) > 0, percentiles[2] / 1000, NULL) AS p95_ms,
    if(sum(timed) > 0, percentiles[3] / 1000, NULL) AS p99_ms,
    max(s.approximate) AS approximate
FROM endpoint_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')}) AS s
WHERE label != ''
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY label
ORDER BY requests DESC, label
LIMIT {limit:UInt32}
