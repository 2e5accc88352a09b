-- Paths that no route matched.
-- @param path = -- Only paths that contain this text.
-- @param limit = 100 -- How many paths to show.
WITH
    decodeURLComponent(replaceRegexpAll(r.path, '%([0-7])', '%25\\1')) AS decoded,
    max(latest) AS example
SELECT
    method,
    if(isValidUTF8(decoded), decoded, r.path) AS path,
    sum(hits) AS requests,
    example.3 AS status,
    example.1 AS last_seen,
    printf('%016x%016x', toUnixTimestamp64Milli(example.1), example.2) AS example_request_id
FROM (
    SELECT method, path, count() AS hits,
        (max(timestamp), argMax(nonce, timestamp), argMax(status, timestamp)) AS latest
    FROM requests
    WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')} AND route = ''
        AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
        AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
        AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
    GROUP BY method, path
) AS r
WHERE ({path:String} = '' OR position(decodeURLComponent(r.path), decodeURLComponent({path:String})) > 0)
GROUP BY method, path
ORDER BY requests DESC, path, method
LIMIT {limit:UInt32}
