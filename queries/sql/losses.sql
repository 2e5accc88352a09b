-- Requests that were not stored, by reason.
-- @param limit = 100 -- How many rows to show.
SELECT reason, service, method, endpoint, sum(l.requests) AS requests, min(timestamp) AS first_seen, max(timestamp) AS last_seen
FROM losses AS l
WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
GROUP BY reason, service, method, endpoint
ORDER BY requests DESC, reason, service, endpoint, method
LIMIT {limit:UInt32}
