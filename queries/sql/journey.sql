-- The requests and events of one visitor or user, in order.
-- @param visitor = -- A visitor_id.
-- @param user = -- A user_id. Includes what the user's visitor tokens did while nobody was signed in.
-- @param include_assets = false -- Show scripts, styles, images and fonts too.
-- @param limit = 500 -- How many of the latest steps to show.
WITH
    throwIf(({visitor:String} = '') = ({user:String} = ''), 'give either visitor or user')
        + throwIf(length({visitor:String}) NOT IN (0, 16) OR match({visitor:String}, '[^0-9a-fA-F]'), 'a visitor id is 16 hexadecimal digits')
        AS is_malformed,
    (
        SELECT groupUniqArray(visitor)
        FROM (
            SELECT visitor, visitor_kind, user_id FROM requests
            UNION ALL
            SELECT visitor, visitor_kind, user_id FROM events
        )
        WHERE {user:String} != '' AND user_id = {user:String} AND visitor_kind = 'token'
    ) AS tokens,
    actions AS (
        SELECT timestamp, nonce, 0 AS position, 'request' AS kind, method AS name, path, toNullable(status) AS status,
            duration_ms, CAST(map(), 'Map(String, String)') AS props, user_id, visitor, visitor_kind, visitor_id,
            id AS request_id, service, environment
        FROM requests
        WHERE {include_assets:Bool} OR NOT is_asset
        UNION ALL
        SELECT timestamp, nonce, position + 1, 'event', name, path, NULL,
            NULL, props, user_id, visitor, visitor_kind, visitor_id,
            request_id, service, environment
        FROM events
    ),
    decodeURLComponent(replaceRegexpAll(r.path, '%([0-7])', '%25\\1')) AS decoded
SELECT timestamp, kind, name, if(isValidUTF8(decoded), decoded, r.path) AS path, status, duration_ms, props, user_id, visitor_id, request_id
FROM (
    SELECT *
    FROM actions
    -- Choosing the rows first keeps the wide columns of all others unread.
    WHERE (timestamp, nonce) GLOBAL IN (
        SELECT timestamp, nonce
        FROM actions
        WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')} AND NOT is_malformed
            AND if({user:String} = '',
                visitor = reinterpretAsUInt64(reverse(unhex({visitor:String}))) AND visitor_kind != 'none',
                user_id = {user:String} OR (user_id = '' AND visitor_kind = 'token' AND has(tokens, visitor)))
            AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
            AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
        ORDER BY timestamp DESC, nonce DESC
        LIMIT {limit:UInt32}
    )
    ORDER BY timestamp DESC, nonce DESC, position DESC
    LIMIT {limit:UInt32}
) AS r
ORDER BY timestamp, nonce, position
