-- The values that labels captured most often.
-- @param label = -- Only this label.
-- @param limit = 100 -- How many values to show.
WITH (max(timestamp), argMax(nonce, timestamp)) AS example
SELECT
    label,
    captures,
    count() AS requests,
    uniqExactIf(visitor, visitor_kind != 'none' AND NOT is_bot) AS visitors,
    printf('%016x%016x', toUnixTimestamp64Milli(example.1), example.2) AS example_request_id
FROM requests AS r
WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND notEmpty(captures) AND ({label:String} = '' OR label = {label:String})
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY label, captures
ORDER BY requests DESC, label, captures
LIMIT {limit:UInt32}
