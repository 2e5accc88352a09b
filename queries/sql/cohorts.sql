-- Visitors grouped by when the range first saw them, and how many of them came in each later period.
-- @param period = -- day, week or month. Without it, days up to a range of three weeks and weeks beyond.
-- @param include_bots = false -- Count bots too.
-- @param include_assets = false -- Count scripts, styles, images and fonts too.
WITH
    if(dateDiff('hour', {from:DateTime64(3, 'UTC')}, {to:DateTime64(3, 'UTC')}) <= 21 * 24, 'day', 'week') AS usual,
    if({period:String} IN ('day', 'week', 'month'), {period:String}, usual) AS unit
SELECT
    periods[1] AS cohort,
    dateDiff(unit, cohort, seen) AS period,
    count() AS visitors,
    max(visitors) OVER (PARTITION BY cohort) AS cohort_size,
    round(visitors / cohort_size, 4) AS retention
FROM (
    SELECT arraySort(groupUniqArray(toDate(dateTrunc(unit, toDateTime(timestamp), {tz:String})))) AS periods
    FROM requests
    WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')} AND visitor_kind != 'none'
        AND NOT throwIf({period:String} NOT IN ('', unit), 'period must be day, week or month')
        AND ({include_bots:Bool} OR NOT is_bot) AND ({include_assets:Bool} OR NOT is_asset)
        AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
        AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
    GROUP BY visitor
)
ARRAY JOIN periods AS seen
GROUP BY cohort, period
ORDER BY cohort, period
