-- Requests per duration tag, and their share of the timed requests.
SELECT tag, sum(tagged) AS requests, round(requests / any(all_timed), 4) AS share
FROM (
    SELECT duration_tags, sum(timed) AS tagged, sum(tagged) OVER () AS all_timed
    FROM endpoint_stats(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
    WHERE (empty({service:Array(String)}) OR has({service:Array(String)}, service))
        AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
        AND (empty({endpoint:Array(String)}) OR has({endpoint:Array(String)}, endpoint))
    GROUP BY duration_tags
)
ARRAY JOIN duration_tags AS tag
GROUP BY tag
ORDER BY requests DESC, tag
