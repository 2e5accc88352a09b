-- The latest requests.
-- @param path = -- Only paths that contain this text.
-- @param status = -- Only these status codes.
-- @param errors = false -- Only server errors.
-- @param limit = 50 -- How many requests to show.
WITH
    matching AS (
        SELECT timestamp, nonce
        FROM requests AS r
        WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
            AND ({path:String} = '' OR position(decodeURLComponent(r.path), decodeURLComponent({path:String})) > 0)
            AND (empty({status:Array(UInt16)}) OR has({status:Array(UInt16)}, status))
            AND (NOT {errors:Bool} OR status >= 500)
            AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
            AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
            AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
    ),
    -- On a busy site the last hour is enough, and the rest of the range stays unread.
    {to:DateTime64(3, 'UTC')} - toIntervalHour(1) AS last_hour,
    (SELECT if(count() >= {limit:UInt32}, last_hour, {from:DateTime64(3, 'UTC')}) FROM matching WHERE timestamp >= last_hour) AS earliest,
    decodeURLComponent(replaceRegexpAll(r.path, '%([0-7])', '%25\\1')) AS decoded
SELECT id, timestamp, method, if(isValidUTF8(decoded), decoded, r.path) AS path, status, duration_ms, endpoint, ip, user_id, exception_type
FROM requests AS r
-- Choosing the rows first keeps the wide columns of all others unread.
WHERE (timestamp, nonce) GLOBAL IN (
    SELECT timestamp, nonce FROM matching WHERE timestamp >= earliest ORDER BY timestamp DESC, nonce DESC LIMIT {limit:UInt32}
)
ORDER BY timestamp DESC, nonce DESC
