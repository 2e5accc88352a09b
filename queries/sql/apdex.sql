-- Apdex per endpoint, worst first. A server error frustrates however fast it was.
-- @param apdex_ms = 500 -- The longest duration that satisfies a user.
-- @param limit = 100 -- How many endpoints to show.
WITH ms -> arraySum((us, n) -> n * (us <= ms * 1000), latencies_us, latency_counts) AS within
SELECT
    method,
    endpoint,
    round((satisfied + tolerating / 2) / requests, 4) AS apdex,
    sum(timed) AS requests,
    sumIf(within({apdex_ms:UInt32}), status < 500) AS satisfied,
    sumIf(within({apdex_ms:UInt32} * 4), status < 500) - satisfied AS tolerating,
    requests - satisfied - tolerating AS frustrated,
    max(s.approximate) AS approximate
FROM endpoint_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')}) AS s
WHERE timed > 0
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY method, endpoint
ORDER BY apdex, requests DESC, endpoint, method
LIMIT {limit:UInt32}
