-- The services and environments that had requests.
SELECT service, environment, sum(s.requests) AS requests, sum(s.over_quota) AS over_quota
FROM (
    SELECT service, environment, requests, toUInt64(0) AS over_quota
    FROM service_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
    UNION ALL
    -- A service that lost all its requests is listed too.
    SELECT service, environment, 0, if(reason = 'over_quota', requests, 0)
    FROM losses
    WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
) AS s
WHERE (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
GROUP BY service, environment
ORDER BY service, environment
