-- The recorded headers, parameters and bodies of one request, whatever the time range.
-- @param id -- The request's id.
WITH
    throwIf(length({id:String}) != 32 OR match({id:String}, '[^0-9a-fA-F]'), 'a request id is 32 hexadecimal digits') AS is_malformed,
    -- Must stay a constant, or the primary key goes unused.
    reverse(unhex({id:String})) AS id_bytes
SELECT request_headers, parameters, request_body, response_headers, response_body, flags
FROM payloads
WHERE timestamp = fromUnixTimestamp64Milli(reinterpretAsInt64(substring(id_bytes, 9)), 'UTC')
    AND nonce = reinterpretAsUInt64(substring(id_bytes, 1, 8))
UNION ALL
SELECT map(), map(), '', map(), '', []
WHERE is_malformed
