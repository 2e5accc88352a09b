-- The endpoints that had requests, by name.
SELECT DISTINCT endpoint
FROM (
    SELECT service, environment, endpoint
    FROM endpoint_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
    UNION ALL
    SELECT service, environment, endpoint
    FROM losses
    WHERE reason = 'over_quota' AND timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
)
WHERE (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
ORDER BY endpoint
