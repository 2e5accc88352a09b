-- The most visited resources, from the visit counters.
-- @param type = -- Only this type of resource.
-- @param limit = 50 -- How many resources to show.
SELECT
    resource_type,
    resource_id,
    count() AS visits,
    uniqExact(by_type, by_id) AS visitors,
    max(timestamp) AS last_seen
FROM visits AS v
WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND ({type:String} = '' OR resource_type = {type:String})
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
GROUP BY resource_type, resource_id
ORDER BY visits DESC, resource_type, resource_id
LIMIT {limit:UInt32}
