-- One request's whole timeline, whatever the time range.
-- @param id -- The request's id.
WITH
    throwIf(length({id:String}) != 32 OR match({id:String}, '[^0-9a-fA-F]'), 'a request id is 32 hexadecimal digits') AS is_malformed,
    reverse(unhex(if(is_malformed, '', {id:String}))) AS id_bytes,
    fromUnixTimestamp64Milli(reinterpretAsInt64(substring(id_bytes, 9)), 'UTC') AS id_timestamp,
    reinterpretAsUInt64(substring(id_bytes, 1, 8)) AS id_nonce
SELECT offset_ms, duration_ms, kind, name, message, count, flags, data, tags
FROM (
    WITH decodeURLComponent(replaceRegexpAll(r.path, '%([0-7])', '%25\\1')) AS decoded
    SELECT 0 AS section, 0 AS position, toNullable(toFloat64(0)) AS offset_ms, duration_ms, 'request' AS kind,
        concat(method, ' ', if(isValidUTF8(decoded), decoded, r.path), if(query = '', '', '?'), query) AS name,
        toString(status) AS message, 1 AS count,
        arrayConcat(if(aborted, ['aborted'], []), arrayMap(what -> concat('truncated:', what), truncated)) AS flags,
        mapFilter((key, value) -> value != '', map(
            'timestamp', formatDateTime(timestamp, '%FT%T.%fZ'), 'service', service, 'release', release, 'route', route,
            'user_id', user_id, 'visitor_id', visitor_id
        )) AS data,
        tags
    FROM requests AS r
    WHERE timestamp = id_timestamp AND nonce = id_nonce
    UNION ALL
    SELECT 1, position, offset_ms, duration_ms, kind, name, message, count, flags, data, tags
    FROM entries
    WHERE timestamp = id_timestamp AND nonce = id_nonce
    UNION ALL
    SELECT 2, position, NULL, NULL, 'event', name, '', 1, [], props, map()
    FROM events
    WHERE timestamp = id_timestamp AND nonce = id_nonce
)
ORDER BY section, offset_ms, position
