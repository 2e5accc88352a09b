-- The latest entries of any recorder, one by one.
-- @param kind = -- Only this kind, such as query or mail.
-- @param name = -- Only entries with exactly this name.
-- @param tag = -- Only entries with this tag, as name or name:value.
-- @param flag = -- Only entries with this flag, such as slow or failed.
-- @param limit = 100 -- How many entries to show.
SELECT
    timestamp + toIntervalMillisecond(toInt64(offset_ms)) AS time,
    kind, name, message, duration_ms, count, flags, data, tags, method, endpoint, request_id
FROM entries
WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND ({kind:String} = '' OR kind = {kind:String})
    AND ({name:String} = '' OR name = {name:String})
    AND ({tag:String} = '' OR arrayExists((key, value) -> has([key, concat(key, ':', value)], {tag:String}), mapKeys(tags), mapValues(tags)))
    AND ({flag:String} = '' OR has(flags, {flag:String}))
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
ORDER BY time DESC, nonce DESC, position DESC
LIMIT {limit:UInt32}
