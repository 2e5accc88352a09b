-- Where each endpoint spends its time, with averages per request.
-- @param limit = 100 -- How many endpoints to show.
SELECT
    method,
    endpoint,
    sum(s.requests) AS requests,
    sum(duration_us) / 1000 AS total_ms,
    round(total_ms / nullIf(sum(total_ms) OVER (), 0), 4) AS share,
    round(total_ms / nullIf(sum(timed), 0), 3) AS avg_ms,
    round(sum(query_count) / requests, 2) AS avg_queries,
    round(sum(repeated_queries) / requests, 2) AS avg_repeated_queries,
    round(sum(db_us) / requests / 1000, 3) AS avg_db_ms,
    round(sum(call_count) / requests, 2) AS avg_calls,
    round(sum(call_us) / requests / 1000, 3) AS avg_call_ms,
    round(sum(view_us) / requests / 1000, 3) AS avg_view_ms,
    round(sum(cache_hits) / nullIf(sum(cache_reads), 0), 4) AS cache_hit_rate,
    round(sum(response_bytes) / requests) AS avg_response_bytes
FROM endpoint_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')}) AS s
WHERE (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY method, endpoint
ORDER BY total_ms DESC, endpoint, method
LIMIT {limit:UInt32}
