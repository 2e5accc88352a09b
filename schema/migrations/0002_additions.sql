-- Additive: the releases before it go on working with the database.

-- The versions of additive migrations. A release refuses a version that it does not know in schema_migrations.
CREATE TABLE IF NOT EXISTS schema_additions (
    version UInt32,
    applied_at DateTime('UTC') DEFAULT now()
)
ENGINE = ReplacingMergeTree
ORDER BY version
SETTINGS non_replicated_deduplication_window = 10000;

-- An endpoint may name an operation after its route, as in "/graphql (query Cart)".
CREATE OR REPLACE VIEW requests AS
SELECT
    lower(concat(leftPad(hex(toUnixTimestamp64Milli(timestamp)), 16, '0'), leftPad(hex(nonce), 16, '0'))) AS id,
    if(own_trace, id, lower(hex(foreign_trace))) AS trace_id,
    if(timing = 'unknown', NULL, duration_us / 1000) AS duration_ms,
    toBool(timing = 'timed') AS is_timed,
    toBool(timing = 'long_lived') AS long_lived,
    if(routed, splitByString(' (', endpoint)[1], '') AS route,
    if(visitor_kind = 'none', '', lower(leftPad(hex(visitor), 16, '0'))) AS visitor_id,
    db_us / 1000 AS db_ms,
    call_us / 1000 AS call_ms,
    view_us / 1000 AS view_ms,
    * EXCEPT (foreign_trace, own_trace, timing, duration_us, routed, db_us, call_us, view_us, revision, deleted)
FROM request_rows FINAL
WHERE expires_at > now();

-- What each recording process can and cannot see, from the request at `timestamp` on. `nonce` names the process.
CREATE TABLE IF NOT EXISTS process_rows (
    timestamp DateTime64(3, 'UTC'),
    nonce UInt64,
    service LowCardinality(String),
    environment LowCardinality(String),
    release LowCardinality(String),
    hostname LowCardinality(String),
    pid UInt32,
    started_at DateTime64(3, 'UTC'),
    node_version LowCardinality(String),
    -- Both by package name: whether it is recorded or why not, and its version.
    libraries Map(LowCardinality(String), String),
    versions Map(LowCardinality(String), String),
    -- The drivers whose queries are not recorded.
    query_gaps Array(LowCardinality(String)),
    -- How many proxies stand before the app, if `trustProxy` does not cover them, and otherwise 0.
    untrusted_hops UInt16,
    expires_at DateTime('UTC') ALIAS {{expiry process_rows}}
)
ENGINE = ReplacingMergeTree
PARTITION BY toYYYYMM(timestamp)
ORDER BY (timestamp, nonce)
TTL {{expiry process_rows}}
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1;

-- Requests in [from, to) as weighted rows, from rollups where they serve and from raw rows elsewhere.
-- `rolled` is the whole quarter hours to read from rollups: none while the raw rows are few and all still there,
-- since those give exact percentiles and finer buckets. It repeats rolled_up_range, which stays for users' own SQL:
-- a parameterized view inside another fails on ClickHouse 25.3, and from another current database.
CREATE OR REPLACE VIEW endpoint_stats AS
WITH
    (
        WITH
            toDateTime(least(greatest(ceil(toUnixTimestamp64Milli({from:DateTime64(3, 'UTC')}) / 900000), 0), 4772185) * 900, 'UTC') AS first_slot,
            toDateTime(least(greatest(floor(toUnixTimestamp64Milli({to:DateTime64(3, 'UTC')}) / 900000), 0), 4772185) * 900, 'UTC') AS end_slot,
            (SELECT sum(requests) FROM service_rollup WHERE timestamp >= first_slot AND timestamp < end_slot AND expires_at > now()) AS rolled_up,
            rolled_up <= 100000 AS is_few,
            (SELECT count() FROM request_rows FINAL WHERE is_few AND timestamp >= first_slot AND timestamp < end_slot AND expires_at > now()) AS raw
        SELECT (first_slot, if(is_few AND raw >= rolled_up, first_slot, end_slot))
    ) AS rolled,
    assumeNotNull(rolled).1 AS starts,
    assumeNotNull(rolled).2 AS ends
SELECT
    toDateTime64(r.timestamp, 3, 'UTC') AS time, true AS approximate,
    service, environment, release, endpoint, method, status, label, duration_tags,
    requests, timed, duration_us, response_bytes, query_count, repeated_queries, db_us,
    cache_reads, cache_hits, call_count, call_us, view_us, exceptions,
    arrayMap(bucket -> toUInt64(round(exp(bucket * log(1.02)))), latencyMap.bucket) AS latencies_us,
    CAST(latencyMap.requests, 'Array(UInt64)') AS latency_counts
FROM endpoint_rollup AS r FINAL
WHERE timestamp >= starts AND timestamp < ends AND expires_at > now() AND requests > 0
UNION ALL
SELECT
    timestamp, false,
    service, environment, release, endpoint, method, status, label, duration_tags,
    toInt64(1), toInt64(timing = 'timed'), toInt64(if(timing = 'timed', duration_us, 0)), toInt64(response_bytes),
    toInt64(query_count), toInt64(repeated_queries), toInt64(db_us), toInt64(cache_reads), toInt64(cache_hits),
    toInt64(call_count), toInt64(call_us), toInt64(view_us), toInt64(exception_type != ''),
    if(timing = 'timed', [duration_us], []), if(timing = 'timed', [toUInt64(1)], [])
FROM request_rows FINAL
WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND (timestamp < starts OR timestamp >= ends) AND expires_at > now();

-- The same per service. Its cost grows with the length of the range, hardly with the traffic.
CREATE OR REPLACE VIEW service_stats AS
WITH
    (
        WITH
            toDateTime(least(greatest(ceil(toUnixTimestamp64Milli({from:DateTime64(3, 'UTC')}) / 900000), 0), 4772185) * 900, 'UTC') AS first_slot,
            toDateTime(least(greatest(floor(toUnixTimestamp64Milli({to:DateTime64(3, 'UTC')}) / 900000), 0), 4772185) * 900, 'UTC') AS end_slot,
            (SELECT sum(requests) FROM service_rollup WHERE timestamp >= first_slot AND timestamp < end_slot AND expires_at > now()) AS rolled_up,
            rolled_up <= 100000 AS is_few,
            (SELECT count() FROM request_rows FINAL WHERE is_few AND timestamp >= first_slot AND timestamp < end_slot AND expires_at > now()) AS raw
        SELECT (first_slot, if(is_few AND raw >= rolled_up, first_slot, end_slot))
    ) AS rolled,
    assumeNotNull(rolled).1 AS starts,
    assumeNotNull(rolled).2 AS ends
SELECT
    toDateTime64(r.timestamp, 3, 'UTC') AS time, true AS approximate,
    service, environment, release, status_class, requests, timed, duration_us,
    arrayMap(bucket -> toUInt64(round(exp(bucket * log(1.02)))), latencyMap.bucket) AS latencies_us,
    CAST(latencyMap.requests, 'Array(UInt64)') AS latency_counts
FROM service_rollup AS r FINAL
WHERE timestamp >= starts AND timestamp < ends AND expires_at > now() AND requests > 0
UNION ALL
SELECT
    timestamp, false,
    service, environment, release, toUInt8(intDiv(status, 100)),
    toInt64(1), toInt64(timing = 'timed'), toInt64(if(timing = 'timed', duration_us, 0)),
    if(timing = 'timed', [duration_us], []), if(timing = 'timed', [toUInt64(1)], [])
FROM request_rows FINAL
WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')}
    AND (timestamp < starts OR timestamp >= ends) AND expires_at > now();
