-- The slowest requests.
-- @param path = -- Only paths that contain this text.
-- @param limit = 20 -- How many requests to show.
WITH decodeURLComponent(replaceRegexpAll(r.path, '%([0-7])', '%25\\1')) AS decoded
SELECT id, timestamp, method, if(isValidUTF8(decoded), decoded, r.path) AS path, status, duration_ms, query_count, db_ms, endpoint
FROM requests AS r
-- Choosing the rows first keeps the wide columns of all others unread.
WHERE (timestamp, nonce) GLOBAL IN (
    SELECT timestamp, nonce
    FROM requests AS r
    WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')} AND is_timed
        AND ({path:String} = '' OR position(decodeURLComponent(r.path), decodeURLComponent({path:String})) > 0)
        AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
        AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
        AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
    ORDER BY duration_ms DESC, timestamp DESC
    LIMIT {limit:UInt32}
)
ORDER BY duration_ms DESC, timestamp DESC
