-- Gaps in a service's traffic, latest first.
-- @param gap_seconds = 5m -- The shortest silence to list.
-- @param limit = 100 -- How many gaps to show.
WITH
    least({to:DateTime64(3, 'UTC')}, now64(3, 'UTC')) AS range_end,
    roundDown({gap_seconds:UInt32}, [1, 5, 15, 60, 300, 900]) * 1000 AS slice_ms,
    activity AS (
        -- No gap worth listing fits inside a slice, and no slice spans two quarters.
        SELECT any(r.service) AS service, toStartOfFifteenMinutes(min(timestamp)) AS quarter, min(timestamp) AS first, max(timestamp) AS last,
            -toInt64(count()) AS expired, false AS rolled_up
        FROM requests AS r
        WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
            AND (empty({service:Array(String)}) OR has({service:Array(String)}, r.service))
            AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
        -- One integer groups four times as fast as the pair.
        GROUP BY cityHash64(r.service) + intDiv(toUnixTimestamp64Milli(timestamp), slice_ms)
        UNION ALL
        SELECT service, toStartOfFifteenMinutes(time), time, time + toIntervalMinute(15), sum(requests), true
        FROM service_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
        WHERE approximate
            AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
            AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
        GROUP BY service, time
        UNION ALL
        -- Requests that were served but not stored.
        SELECT service, toStartOfFifteenMinutes(timestamp), timestamp, timestamp, 0, false
        FROM losses
        WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
            AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
            AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    ),
    -- A quarter of an hour whose requests have expired counts as busy throughout.
    busy AS (
        SELECT service, first, last, rolled_up
        FROM activity
        QUALIFY NOT rolled_up OR sum(expired) OVER (PARTITION BY service, quarter) > 0
    )
SELECT
    service,
    max(last) OVER so_far AS started,
    coalesce(next.1, range_end) AS ended,
    dateDiff('millisecond', started, ended) / 1000 AS seconds,
    toBool(next.1 IS NULL) AS ongoing,
    toBool(argMax(rolled_up, last) OVER so_far OR next.2) AS approximate
FROM (
    SELECT *, any((toNullable(first), rolled_up)) OVER (
        PARTITION BY service ORDER BY first, last ROWS BETWEEN 1 FOLLOWING AND 1 FOLLOWING
    ) AS next
    FROM busy
)
WINDOW so_far AS (PARTITION BY service ORDER BY first, last)
QUALIFY seconds >= greatest({gap_seconds:UInt32}, 1)
ORDER BY started DESC, service
LIMIT {limit:UInt32}
