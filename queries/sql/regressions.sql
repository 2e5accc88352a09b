-- Latency, errors and query count per endpoint: one release against another, or the range against an earlier one.
-- @param release = -- The release to judge. Without it, each service's newest.
-- @param baseline = -- The release to compare with. Without it, the one before.
-- @param periods = false -- Compare periods even where the range holds several releases.
-- @param offset_seconds = 0 -- Compare with the period this much earlier, such as 7d; 0 is the one just before.
-- @param limit = 100 -- How many endpoints to show.
WITH
    {release:String} != '' OR {baseline:String} != '' AS names_release,
    {periods:Bool} OR {offset_seconds:UInt32} > 0 AS names_period,
    plans AS (
        SELECT
            service,
            arrayMap(seen -> seen.3, arraySort(groupArray((first_seen, last_seen, release)))) AS known,
            if({release:String} != '', {release:String}, arrayLast(name -> name != {baseline:String}, known)) AS newer,
            if({baseline:String} != '', {baseline:String}, known[greatest(indexOf(known, newer) - 1, 0)]) AS older,
            names_release OR (NOT names_period AND older != '') AS by_release
        FROM (
            SELECT service, release, min(time) AS first_seen, max(time) AS last_seen
            FROM service_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
            WHERE NOT throwIf(names_release AND names_period, 'compare either releases or periods, not both')
                AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
                AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
            GROUP BY service, release
        )
        GROUP BY service
    ),
    stats AS (
        SELECT *, true AS in_range
        FROM endpoint_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
        UNION ALL
        SELECT *, false
        FROM endpoint_stats(
            from = {from:DateTime64(3, 'UTC')} - toIntervalMillisecond(if({offset_seconds:UInt32} > 0, {offset_seconds:UInt32} * 1000,
                dateDiff('millisecond', {from:DateTime64(3, 'UTC')}, {to:DateTime64(3, 'UTC')}))),
            to = if({offset_seconds:UInt32} > 0, {to:DateTime64(3, 'UTC')} - toIntervalSecond({offset_seconds:UInt32}), {from:DateTime64(3, 'UTC')})
        )
        WHERE NOT names_release
    ),
    if(by_release, in_range AND release = older, NOT in_range) AS is_before,
    in_range AND (NOT by_release OR release = newer) AS is_after,
    quantileExactWeightedArrayIf(0.95)(latencies_us, latency_counts, is_before) AS p95_before_us,
    quantileExactWeightedArrayIf(0.95)(latencies_us, latency_counts, is_after) AS p95_after_us
SELECT
    service,
    method,
    endpoint,
    any(if(by_release, older, 'earlier period')) AS baseline,
    any(if(by_release, newer, 'this period')) AS current,
    arrayFilter((name, is_worse) -> ifNull(is_worse, 0), ['latency', 'errors', 'queries'], [
        p95_change >= 0.2 AND p95_after_ms - p95_before_ms >= 5,
        round(error_rate_after - error_rate_before, 4) >= 0.01,
        queries_after >= queries_before * 1.2 AND queries_after - queries_before >= 0.5
    ]) AS worse,
    sumIf(requests, is_before) AS requests_before,
    sumIf(requests, is_after) AS requests_after,
    if(sumIf(timed, is_before) > 0, p95_before_us / 1000, NULL) AS p95_before_ms,
    if(sumIf(timed, is_after) > 0, p95_after_us / 1000, NULL) AS p95_after_ms,
    round(p95_after_ms / nullIf(p95_before_ms, 0) - 1, 4) AS p95_change,
    round(sumIf(requests, is_before AND status >= 500) / requests_before, 4) AS error_rate_before,
    round(sumIf(requests, is_after AND status >= 500) / requests_after, 4) AS error_rate_after,
    round(sumIf(query_count, is_before) / requests_before, 2) AS queries_before,
    round(sumIf(query_count, is_after) / requests_after, 2) AS queries_after,
    max(s.approximate) AS approximate
FROM stats AS s
GLOBAL JOIN plans USING (service)
WHERE (is_before OR is_after)
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
GROUP BY service, method, endpoint
HAVING requests_before > 0 AND requests_after > 0
ORDER BY length(worse) DESC, p95_change DESC, service, endpoint, method
LIMIT {limit:UInt32}
