-- The latest lines logged during requests.
-- @param level = trace -- The lowest level to show: trace, debug, info, warn, error or fatal.
-- @param search = -- Only lines that contain this text.
-- @param limit = 100 -- How many lines to show.
WITH
    ['trace', 'debug', 'info', 'warn', 'error', 'fatal'] AS levels,
    indexOf(levels, lower({level:String})) AS lowest
SELECT
    timestamp + toIntervalMillisecond(toInt64(offset_ms)) AS time,
    name AS level,
    message,
    count,
    flags,
    data['logger'] AS logger,
    method,
    endpoint,
    request_id
FROM entries
WHERE kind = 'log' AND timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND NOT throwIf(lowest = 0, 'level must be trace, debug, info, warn, error or fatal')
    AND NOT has(arraySlice(levels, 1, lowest - 1), name)
    AND ({search:String} = '' OR positionCaseInsensitiveUTF8(message, {search:String}) > 0)
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
ORDER BY time DESC, nonce DESC, position DESC
LIMIT {limit:UInt32}
