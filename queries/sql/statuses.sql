-- Requests per status code.
SELECT status, sum(s.requests) AS requests, round(requests / sum(requests) OVER (), 4) AS share
FROM endpoint_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')}) AS s
WHERE (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY status
ORDER BY status
