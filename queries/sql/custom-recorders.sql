-- The kinds of entry that the app's own recorders made.
SELECT DISTINCT kind
FROM entries
WHERE kind NOT IN ('query', 'cache', 'call', 'view', 'measure', 'span', 'operation', 'exception', 'log')
    AND timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND (empty({service:Array(String)}) OR has({service:Array(String)}, service))
    AND (empty({environment:Array(String)}) OR has({environment:Array(String)}, environment))
ORDER BY kind
