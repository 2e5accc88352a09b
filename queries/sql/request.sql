-- One request's whole timeline, whatever the time range.
-- @param id -- The request's id.
WITH
    throwIf(length({id:String}) != 32 OR match({id:String}, '[^0-9a-fA-F]'), 'a request id is 32 hexadecimal digits') AS is_malformed,
    -- Must stay a constant, or the primary key goes unused.
    reverse(unhex({id:String})) AS id_bytes,
    fromUnixTimestamp64Milli(reinterpretAsInt64(substring(id_bytes, 9)), 'UTC') AS id_timestamp,
    reinterpretAsUInt64(substring(id_bytes, 1, 8)) AS id_nonce
-- It reads the tables, since planning the three views would take longer than the lookup.
-- No two rows are alike, but with UNION ALL the planner copies the outer SELECT into each branch, which costs a sixth more.
SELECT offset_ms, duration_ms, kind, name, message, count, flags, data, tags
FROM (
    WITH decodeURLComponent(replaceRegexpAll(r.path, '%([0-7])', '%25\\1')) AS decoded
    SELECT -1 AS position, toNullable(toFloat64(0)) AS offset_ms,
        if(timing = 'unknown', NULL, duration_us / 1000) AS duration_ms, 'request' AS kind,
        concat(method, ' ', if(isValidUTF8(decoded), decoded, r.path), if(query = '', '', '?'), query) AS name,
        toString(status) AS message, 1 AS count,
        arrayConcat(if(aborted, ['aborted'], []), arrayMap(what -> concat('truncated:', what), truncated)) AS flags,
        mapFilter((key, value) -> value != '', map(
            'timestamp', formatDateTime(id_timestamp, '%FT%T.%fZ'), 'service', service, 'release', release, 'route', if(routed, splitByString(' (', endpoint)[1], ''),
            'user_id', user_id, 'visitor_id', if(visitor_kind = 'none', '', printf('%016x', visitor))
        )) AS data,
        tags
    FROM request_rows AS r FINAL
    PREWHERE timestamp = id_timestamp AND nonce = id_nonce
    WHERE expires_at > now()
    UNION DISTINCT
    SELECT position, offset_us / 1000, duration_us / 1000, kind, name, message, count, flags, data, tags
    FROM entry_rows FINAL
    PREWHERE timestamp = id_timestamp AND nonce = id_nonce
    WHERE expires_at > now()
    UNION DISTINCT
    SELECT position, NULL, NULL, 'event', name, '', 1, [], props, map()
    FROM event_rows FINAL
    PREWHERE timestamp = id_timestamp AND nonce = id_nonce
    WHERE expires_at > now()
    UNION DISTINCT
    SELECT 0, NULL, NULL, '', '', '', 0, [], map(), map()
    WHERE is_malformed
)
ORDER BY offset_ms NULLS LAST, position
