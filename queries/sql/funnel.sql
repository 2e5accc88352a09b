-- How many visitors went through labels or events in a given order.
-- @param steps -- Up to 10 labels or event names, in order: repeat it, or separate them with commas.
-- @param window_seconds = 1d -- The longest time from the first step to the last.
-- @param include_bots = false -- Count bots too.
-- @param include_assets = false -- Count scripts, styles, images and fonts too.
WITH
    if(length({steps:Array(String)}) = 1, splitByChar(',', {steps:Array(String)}[1]), {steps:Array(String)}) AS names,
    throwIf(length(names) NOT BETWEEN 1 AND 10 OR has(names, ''), 'a funnel has 1 to 10 named steps') AS is_malformed,
    (
        SELECT sumForEach(arrayMap(step -> depth >= step, arrayEnumerate(names)))
        FROM (
            -- Within a millisecond a request comes before its events, and one action never takes two steps.
            SELECT windowFunnel({window_seconds:UInt32} * 1000 * 65536 + 32767)(
                toUInt64(toUnixTimestamp64Milli(timestamp) * 65536 + least(position, 2047) * 16 + 10 - n),
                n = 1, n = 2, n = 3, n = 4, n = 5, n = 6, n = 7, n = 8, n = 9, n = 10
            ) AS depth
            FROM (
                SELECT timestamp, 0 AS position, label AS action, visitor, visitor_kind, is_bot, is_asset, service, environment
                FROM requests
                UNION ALL
                SELECT timestamp, position + 1, name, visitor, visitor_kind, is_bot, false, service, environment
                FROM events
            )
            ARRAY JOIN arrayEnumerate(names) AS n
            WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')} AND visitor_kind != 'none'
                AND has(names, action) AND action = names[n]
                AND ({include_bots:Bool} OR NOT is_bot) AND ({include_assets:Bool} OR NOT is_asset)
                AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
                AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
            GROUP BY visitor
        )
    ) AS reached
SELECT
    number + 1 AS step,
    names[step] AS name,
    reached[step] AS visitors,
    round(visitors / nullIf(reached[1], 0), 4) AS conversion,
    round(visitors / nullIf(reached[greatest(step - 1, 1)], 0), 4) AS step_conversion
FROM (SELECT arrayJoin(range(length(names) + is_malformed)) AS number)
ORDER BY step
