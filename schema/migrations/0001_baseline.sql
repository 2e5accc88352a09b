-- Every statement can run twice, and in many processes at once.
-- {{expiry TABLE}} is when a row ends under the default retention; retention.ts replaces it when that changes.

CREATE TABLE IF NOT EXISTS schema_migrations (
    version UInt32,
    applied_at DateTime('UTC') DEFAULT now()
)
ENGINE = ReplacingMergeTree
ORDER BY version
SETTINGS non_replicated_deduplication_window = 10000;

CREATE TABLE IF NOT EXISTS retention_settings (
    service String,
    setting String,
    value String,
    changed_at DateTime64(6, 'UTC') DEFAULT now64(6)
)
ENGINE = ReplacingMergeTree(changed_at)
ORDER BY (service, setting);

-- One row per request. Read it through the view `requests`.
-- A correction is a tombstone of the old row (deleted = 1) and a new row, each with a higher revision,
-- so that the rollups subtract what they had added.
CREATE TABLE IF NOT EXISTS request_rows (
    -- Every query reads this column, and T64 alone decodes six times as fast as Delta with ZSTD.
    timestamp DateTime64(3, 'UTC') CODEC(T64),
    nonce UInt64 CODEC(NONE),
    visitor UInt64 CODEC(ZSTD(1)),
    visitor_kind Enum8('none' = 0, 'address' = 1, 'daily' = 2, 'token' = 3) CODEC(ZSTD(1)),
    -- Only a trace id that differs from the request's id takes space.
    foreign_trace String CODEC(ZSTD(1)),
    own_trace Bool CODEC(ZSTD(1)),
    source Enum8('live' = 0, 'import' = 1, 'push' = 2) CODEC(ZSTD(1)),
    service LowCardinality(String) CODEC(ZSTD(1)),
    environment LowCardinality(String) CODEC(ZSTD(1)),
    release LowCardinality(String) CODEC(ZSTD(1)),
    hostname LowCardinality(String) CODEC(ZSTD(1)),
    duration_us UInt64 CODEC(T64),
    timing Enum8('timed' = 0, 'long_lived' = 1, 'unknown' = 2) CODEC(ZSTD(1)),
    method LowCardinality(String) CODEC(ZSTD(1)),
    scheme LowCardinality(String) CODEC(ZSTD(1)),
    host LowCardinality(String) CODEC(ZSTD(1)),
    port UInt16 CODEC(ZSTD(1)),
    http_version LowCardinality(String) CODEC(ZSTD(1)),
    path String CODEC(ZSTD(1)),
    query String CODEC(ZSTD(1)),
    endpoint LowCardinality(String) CODEC(ZSTD(1)),
    -- Whether the endpoint is a route's template.
    routed Bool CODEC(ZSTD(1)),
    params Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    status UInt16 CODEC(ZSTD(1)),
    aborted Bool CODEC(ZSTD(1)),
    is_xhr Bool CODEC(ZSTD(1)),
    is_asset Bool CODEC(ZSTD(1)),
    request_type LowCardinality(String) CODEC(ZSTD(1)),
    request_bytes UInt64 CODEC(T64, ZSTD(1)),
    response_type LowCardinality(String) CODEC(ZSTD(1)),
    response_bytes UInt64 CODEC(T64, ZSTD(1)),
    accept_language LowCardinality(String) CODEC(ZSTD(1)),
    accept_encoding LowCardinality(String) CODEC(ZSTD(1)),
    ip String CODEC(ZSTD(1)),
    country LowCardinality(String) CODEC(ZSTD(1)),
    user_agent LowCardinality(String) CODEC(ZSTD(1)),
    is_bot Bool CODEC(ZSTD(1)),
    bot_name LowCardinality(String) CODEC(ZSTD(1)),
    browser LowCardinality(String) CODEC(ZSTD(1)),
    os LowCardinality(String) CODEC(ZSTD(1)),
    device LowCardinality(String) CODEC(ZSTD(1)),
    referrer String CODEC(ZSTD(1)),
    -- Empty for a link within the site.
    referrer_host LowCardinality(String) CODEC(ZSTD(1)),
    user_id String CODEC(ZSTD(1)),
    cookies Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    label LowCardinality(String) CODEC(ZSTD(1)),
    captures Array(String) CODEC(ZSTD(1)),
    traits Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    duration_tags Array(LowCardinality(String)) CODEC(ZSTD(1)),
    tags Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    query_count UInt32 CODEC(ZSTD(1)),
    repeated_queries UInt32 CODEC(ZSTD(1)),
    db_us UInt64 CODEC(T64, ZSTD(1)),
    cache_reads UInt32 CODEC(ZSTD(1)),
    cache_hits UInt32 CODEC(ZSTD(1)),
    call_count UInt32 CODEC(ZSTD(1)),
    call_us UInt64 CODEC(T64, ZSTD(1)),
    view_us UInt64 CODEC(T64, ZSTD(1)),
    exception_type LowCardinality(String) CODEC(ZSTD(1)),
    -- The columns and entry kinds that were cut at a limit.
    truncated Array(LowCardinality(String)) CODEC(ZSTD(1)),
    revision UInt32 DEFAULT 0 CODEC(ZSTD(1)),
    deleted UInt8 DEFAULT 0 CODEC(ZSTD(1)),
    expires_at DateTime('UTC') ALIAS {{expiry request_rows}}
)
ENGINE = ReplacingMergeTree(revision, deleted)
PARTITION BY toYYYYMM(timestamp)
ORDER BY (timestamp, nonce)
TTL {{expiry request_rows}}
-- With this many columns, merging them one at a time takes a third less CPU.
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1,
    vertical_merge_algorithm_min_rows_to_activate = 1;

CREATE VIEW IF NOT EXISTS requests AS
SELECT
    lower(concat(leftPad(hex(toUnixTimestamp64Milli(timestamp)), 16, '0'), leftPad(hex(nonce), 16, '0'))) AS id,
    if(own_trace, id, lower(hex(foreign_trace))) AS trace_id,
    if(timing = 'unknown', NULL, duration_us / 1000) AS duration_ms,
    toBool(timing = 'timed') AS is_timed,
    toBool(timing = 'long_lived') AS long_lived,
    if(routed, endpoint, '') AS route,
    if(visitor_kind = 'none', '', lower(leftPad(hex(visitor), 16, '0'))) AS visitor_id,
    db_us / 1000 AS db_ms,
    call_us / 1000 AS call_ms,
    view_us / 1000 AS view_ms,
    * EXCEPT (foreign_trace, own_trace, timing, duration_us, routed, db_us, call_us, view_us, revision, deleted)
FROM request_rows FINAL
WHERE expires_at > now();

-- Rollups hold only sums, per quarter of an hour: every time zone's hours and days are made of those.
-- latencyMap counts durations in buckets 2% wide, so a percentile read from it is off by at most 1%.
CREATE TABLE IF NOT EXISTS endpoint_rollup (
    timestamp DateTime('UTC') CODEC(Delta, ZSTD(1)),
    service LowCardinality(String) CODEC(ZSTD(1)),
    environment LowCardinality(String) CODEC(ZSTD(1)),
    release LowCardinality(String) CODEC(ZSTD(1)),
    endpoint LowCardinality(String) CODEC(ZSTD(1)),
    method LowCardinality(String) CODEC(ZSTD(1)),
    status UInt16 CODEC(ZSTD(1)),
    label LowCardinality(String) CODEC(ZSTD(1)),
    duration_tags Array(LowCardinality(String)) CODEC(ZSTD(1)),
    requests Int64 CODEC(T64, ZSTD(1)),
    timed Int64 CODEC(T64, ZSTD(1)),
    duration_us Int64 CODEC(T64, ZSTD(1)),
    response_bytes Int64 CODEC(T64, ZSTD(1)),
    query_count Int64 CODEC(T64, ZSTD(1)),
    repeated_queries Int64 CODEC(T64, ZSTD(1)),
    db_us Int64 CODEC(T64, ZSTD(1)),
    cache_reads Int64 CODEC(T64, ZSTD(1)),
    cache_hits Int64 CODEC(T64, ZSTD(1)),
    call_count Int64 CODEC(T64, ZSTD(1)),
    call_us Int64 CODEC(T64, ZSTD(1)),
    view_us Int64 CODEC(T64, ZSTD(1)),
    exceptions Int64 CODEC(T64, ZSTD(1)),
    `latencyMap.bucket` Array(UInt16) CODEC(Delta, ZSTD(1)),
    `latencyMap.requests` Array(Int64) CODEC(T64, ZSTD(1)),
    expires_at DateTime('UTC') ALIAS {{expiry endpoint_rollup}}
)
ENGINE = SummingMergeTree
PARTITION BY toYYYYMM(timestamp)
PRIMARY KEY (timestamp)
ORDER BY (timestamp, service, environment, release, endpoint, method, status, label, duration_tags)
TTL {{expiry endpoint_rollup}}
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1;

CREATE TABLE IF NOT EXISTS service_rollup (
    timestamp DateTime('UTC') CODEC(Delta, ZSTD(1)),
    service LowCardinality(String) CODEC(ZSTD(1)),
    environment LowCardinality(String) CODEC(ZSTD(1)),
    release LowCardinality(String) CODEC(ZSTD(1)),
    -- 2 for 2xx, and so on.
    status_class UInt8 CODEC(ZSTD(1)),
    requests Int64 CODEC(T64, ZSTD(1)),
    timed Int64 CODEC(T64, ZSTD(1)),
    duration_us Int64 CODEC(T64, ZSTD(1)),
    `latencyMap.bucket` Array(UInt16) CODEC(Delta, ZSTD(1)),
    `latencyMap.requests` Array(Int64) CODEC(T64, ZSTD(1)),
    expires_at DateTime('UTC') ALIAS {{expiry service_rollup}}
)
ENGINE = SummingMergeTree
PARTITION BY toYYYYMM(timestamp)
PRIMARY KEY (timestamp)
ORDER BY (timestamp, service, environment, release, status_class)
TTL {{expiry service_rollup}}
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1;

CREATE MATERIALIZED VIEW IF NOT EXISTS endpoint_rollup_feed TO endpoint_rollup AS
WITH
    if(deleted, -1, 1) AS weight,
    r.timing = 'timed' AS is_timed,
    sumMapIf([toUInt16(round(log(greatest(r.duration_us, 1)) / log(1.02)))], [toInt64(weight)], is_timed) AS histogram
SELECT
    toStartOfFifteenMinutes(toDateTime(r.timestamp, 'UTC')) AS timestamp,
    service, environment, release, endpoint, method, status, label, duration_tags,
    sum(weight) AS requests,
    sumIf(weight, is_timed) AS timed,
    sumIf(weight * r.duration_us, is_timed) AS duration_us,
    sum(weight * r.response_bytes) AS response_bytes,
    sum(weight * r.query_count) AS query_count,
    sum(weight * r.repeated_queries) AS repeated_queries,
    sum(weight * r.db_us) AS db_us,
    sum(weight * r.cache_reads) AS cache_reads,
    sum(weight * r.cache_hits) AS cache_hits,
    sum(weight * r.call_count) AS call_count,
    sum(weight * r.call_us) AS call_us,
    sum(weight * r.view_us) AS view_us,
    sumIf(weight, exception_type != '') AS exceptions,
    histogram.1 AS `latencyMap.bucket`,
    histogram.2 AS `latencyMap.requests`
FROM request_rows AS r
GROUP BY timestamp, service, environment, release, endpoint, method, status, label, duration_tags;

CREATE MATERIALIZED VIEW IF NOT EXISTS service_rollup_feed TO service_rollup AS
WITH
    if(deleted, -1, 1) AS weight,
    r.timing = 'timed' AS is_timed,
    sumMapIf([toUInt16(round(log(greatest(r.duration_us, 1)) / log(1.02)))], [toInt64(weight)], is_timed) AS histogram
SELECT
    toStartOfFifteenMinutes(toDateTime(r.timestamp, 'UTC')) AS timestamp,
    service, environment, release,
    toUInt8(intDiv(status, 100)) AS status_class,
    sum(weight) AS requests,
    sumIf(weight, is_timed) AS timed,
    sumIf(weight * r.duration_us, is_timed) AS duration_us,
    histogram.1 AS `latencyMap.bucket`,
    histogram.2 AS `latencyMap.requests`
FROM request_rows AS r
GROUP BY timestamp, service, environment, release, status_class;

-- The whole quarter hours of a range that the two views below read from rollups: none (an empty range)
-- while the raw rows are few and all still there, since those give exact percentiles and finer buckets.
CREATE VIEW IF NOT EXISTS rolled_up_range AS
WITH
    toDateTime(least(greatest(ceil(toUnixTimestamp64Milli({from:DateTime64(3, 'UTC')}) / 900000), 0), 4772185) * 900, 'UTC') AS first_slot,
    toDateTime(least(greatest(floor(toUnixTimestamp64Milli({to:DateTime64(3, 'UTC')}) / 900000), 0), 4772185) * 900, 'UTC') AS end_slot,
    (SELECT sum(requests) FROM service_rollup WHERE timestamp >= first_slot AND timestamp < end_slot AND expires_at > now()) AS rolled_up,
    rolled_up <= 100000 AS is_few,
    (SELECT count() FROM request_rows FINAL WHERE is_few AND timestamp >= first_slot AND timestamp < end_slot AND expires_at > now()) AS raw
SELECT first_slot AS starts, if(is_few AND raw >= rolled_up, first_slot, end_slot) AS ends;

-- Requests in [from, to) as weighted rows, from rollups where they serve and from raw rows elsewhere.
CREATE VIEW IF NOT EXISTS endpoint_stats AS
WITH
    (SELECT (starts, ends) FROM rolled_up_range(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})) AS rolled,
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
CREATE VIEW IF NOT EXISTS service_stats AS
WITH
    (SELECT (starts, ends) FROM rolled_up_range(from = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})) AS rolled,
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

-- What happened inside requests. timestamp and nonce are the request's.
CREATE TABLE IF NOT EXISTS entry_rows (
    timestamp DateTime64(3, 'UTC') CODEC(T64, ZSTD(1)),
    nonce UInt64 CODEC(ZSTD(1)),
    position UInt32 CODEC(ZSTD(1)),
    service LowCardinality(String) CODEC(ZSTD(1)),
    environment LowCardinality(String) CODEC(ZSTD(1)),
    release LowCardinality(String) CODEC(ZSTD(1)),
    method LowCardinality(String) CODEC(ZSTD(1)),
    endpoint LowCardinality(String) CODEC(ZSTD(1)),
    kind LowCardinality(String) CODEC(ZSTD(1)),
    -- What entries of one kind are grouped by.
    name LowCardinality(String) CODEC(ZSTD(1)),
    message String CODEC(ZSTD(1)),
    offset_us UInt64 CODEC(T64, ZSTD(1)),
    duration_us UInt64 CODEC(T64, ZSTD(1)),
    -- More than 1 where the row sums up entries past the per-request cap.
    count UInt32 CODEC(ZSTD(1)),
    flags Array(LowCardinality(String)) CODEC(ZSTD(1)),
    data Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    tags Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    -- The recorder's own expiry; 0 leaves it to the retention.
    keep_seconds UInt32 CODEC(ZSTD(1)),
    expires_at DateTime('UTC') ALIAS {{expiry entry_rows}}
)
ENGINE = ReplacingMergeTree
PARTITION BY toYYYYMM(timestamp)
ORDER BY (kind, timestamp, nonce, position)
TTL {{expiry entry_rows}}
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1;

CREATE VIEW IF NOT EXISTS entries AS
SELECT
    lower(concat(leftPad(hex(toUnixTimestamp64Milli(timestamp)), 16, '0'), leftPad(hex(nonce), 16, '0'))) AS request_id,
    offset_us / 1000 AS offset_ms,
    duration_us / 1000 AS duration_ms,
    * EXCEPT (offset_us, duration_us, keep_seconds)
FROM entry_rows FINAL
WHERE expires_at > now();

-- Headers and bodies, kept apart because they expire sooner.
CREATE TABLE IF NOT EXISTS payload_rows (
    timestamp DateTime64(3, 'UTC') CODEC(Delta, ZSTD(1)),
    nonce UInt64 CODEC(NONE),
    service LowCardinality(String) CODEC(ZSTD(1)),
    method LowCardinality(String) CODEC(ZSTD(1)),
    endpoint LowCardinality(String) CODEC(ZSTD(1)),
    request_headers Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    response_headers Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    parameters Map(String, String) CODEC(ZSTD(1)),
    request_body String CODEC(ZSTD(1)),
    response_body String CODEC(ZSTD(1)),
    -- request_ or response_, followed by truncated, base64 or undecodable.
    flags Array(LowCardinality(String)) CODEC(ZSTD(1)),
    expires_at DateTime('UTC') ALIAS {{expiry payload_rows}}
)
ENGINE = ReplacingMergeTree
PARTITION BY toYYYYMM(timestamp)
ORDER BY (timestamp, nonce)
TTL {{expiry payload_rows}}
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1;

CREATE VIEW IF NOT EXISTS payloads AS
SELECT
    lower(concat(leftPad(hex(toUnixTimestamp64Milli(timestamp)), 16, '0'), leftPad(hex(nonce), 16, '0'))) AS request_id,
    *
FROM payload_rows FINAL
WHERE expires_at > now();

-- Requests that were not stored, by reason. Those over a quota ('over_quota') name their endpoint.
CREATE TABLE IF NOT EXISTS loss_rows (
    timestamp DateTime64(3, 'UTC') CODEC(Delta, ZSTD(1)),
    nonce UInt64 CODEC(NONE),
    service LowCardinality(String),
    environment LowCardinality(String),
    reason LowCardinality(String),
    method LowCardinality(String),
    endpoint LowCardinality(String),
    requests UInt64,
    expires_at DateTime('UTC') ALIAS {{expiry loss_rows}}
)
ENGINE = ReplacingMergeTree
PARTITION BY toYYYYMM(timestamp)
ORDER BY (timestamp, nonce)
TTL {{expiry loss_rows}}
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1;

CREATE VIEW IF NOT EXISTS losses AS
SELECT * EXCEPT (nonce) FROM loss_rows FINAL WHERE expires_at > now();

-- One row per delivered batch: timestamp is when it was sealed, nonce its id.
CREATE TABLE IF NOT EXISTS batch_rows (
    timestamp DateTime64(3, 'UTC') CODEC(Delta, ZSTD(1)),
    nonce UInt64 CODEC(NONE),
    service LowCardinality(String),
    environment LowCardinality(String),
    delivered_at DateTime64(3, 'UTC') CODEC(Delta, ZSTD(1)),
    requests UInt32 CODEC(ZSTD(1)),
    bytes UInt64 CODEC(ZSTD(1)),
    expires_at DateTime('UTC') ALIAS {{expiry batch_rows}}
)
ENGINE = ReplacingMergeTree
PARTITION BY toYYYYMM(timestamp)
ORDER BY (timestamp, nonce)
TTL {{expiry batch_rows}}
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1;

CREATE VIEW IF NOT EXISTS batches AS
SELECT dateDiff('millisecond', timestamp, delivered_at) AS lag_ms, * EXCEPT (nonce)
FROM batch_rows FINAL
WHERE expires_at > now();

-- The keys of the visitor hash: day 0 is the lasting one. A day's key is destroyed two days after it was made.
CREATE TABLE IF NOT EXISTS visitor_keys (
    day UInt32,
    key String,
    created_at DateTime64(6, 'UTC') DEFAULT now64(6)
)
ENGINE = MergeTree
ORDER BY day
TTL toDateTime(created_at) + INTERVAL 2 DAY WHERE day != 0
SETTINGS non_replicated_deduplication_window = 10000;

-- Named events from track(). timestamp and nonce are the request's.
CREATE TABLE IF NOT EXISTS event_rows (
    timestamp DateTime64(3, 'UTC') CODEC(Delta, ZSTD(1)),
    nonce UInt64 CODEC(ZSTD(1)),
    visitor UInt64 CODEC(ZSTD(1)),
    visitor_kind Enum8('none' = 0, 'address' = 1, 'daily' = 2, 'token' = 3) CODEC(ZSTD(1)),
    position UInt32 CODEC(ZSTD(1)),
    service LowCardinality(String) CODEC(ZSTD(1)),
    environment LowCardinality(String) CODEC(ZSTD(1)),
    name LowCardinality(String) CODEC(ZSTD(1)),
    props Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    path String CODEC(ZSTD(1)),
    user_id String CODEC(ZSTD(1)),
    ip String CODEC(ZSTD(1)),
    is_bot Bool CODEC(ZSTD(1)),
    expires_at DateTime('UTC') ALIAS {{expiry event_rows}}
)
ENGINE = ReplacingMergeTree
PARTITION BY toYYYYMM(timestamp)
ORDER BY (timestamp, nonce, position)
TTL {{expiry event_rows}}
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1;

CREATE VIEW IF NOT EXISTS events AS
SELECT
    lower(concat(leftPad(hex(toUnixTimestamp64Milli(timestamp)), 16, '0'), leftPad(hex(nonce), 16, '0'))) AS request_id,
    if(visitor_kind = 'none', '', lower(leftPad(hex(visitor), 16, '0'))) AS visitor_id,
    *
FROM event_rows FINAL
WHERE expires_at > now();

-- Views of resources. Sorted by resource, so a counter reads only its own rows.
-- by_type is 'visitor', 'ip', 'user' or any type that the app names. Where by_id is empty, the hash in `visitor` is the id.
-- position orders the visits that one process counts within a millisecond.
CREATE TABLE IF NOT EXISTS visit_rows (
    timestamp DateTime64(3, 'UTC') CODEC(Delta, ZSTD(1)),
    nonce UInt64 CODEC(NONE),
    visitor UInt64 CODEC(ZSTD(1)),
    visitor_kind Enum8('none' = 0, 'address' = 1, 'daily' = 2, 'token' = 3) CODEC(ZSTD(1)),
    position UInt32 CODEC(ZSTD(1)),
    service LowCardinality(String) CODEC(ZSTD(1)),
    environment LowCardinality(String) CODEC(ZSTD(1)),
    resource_type LowCardinality(String) CODEC(ZSTD(1)),
    resource_id String CODEC(ZSTD(1)),
    by_type LowCardinality(String) CODEC(ZSTD(1)),
    by_id String CODEC(ZSTD(1)),
    ip String CODEC(ZSTD(1)),
    fields Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    expires_at DateTime('UTC') ALIAS {{expiry visit_rows}}
)
ENGINE = ReplacingMergeTree
ORDER BY (resource_type, resource_id, timestamp, nonce, position)
TTL {{expiry visit_rows}}
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1;

-- A reset hides the visits up to its time, so it also holds against those that arrive after it.
-- An empty resource_id stands for every resource of the type.
CREATE TABLE IF NOT EXISTS visit_resets (
    resource_type LowCardinality(String),
    resource_id String,
    reset_at DateTime64(3, 'UTC')
)
ENGINE = ReplacingMergeTree(reset_at)
ORDER BY (resource_type, resource_id)
SETTINGS non_replicated_deduplication_window = 10000;

CREATE VIEW IF NOT EXISTS visits AS
SELECT
    timestamp, service, environment, v.resource_type AS resource_type, v.resource_id AS resource_id,
    by_type, if(v.by_id = '', lower(leftPad(hex(visitor), 16, '0')), v.by_id) AS by_id,
    ip, fields, position
FROM (SELECT * FROM visit_rows FINAL WHERE expires_at > now()) AS v
LEFT JOIN (
    SELECT resource_type, resource_id, max(reset_at) AS resource_reset_at
    FROM visit_resets
    GROUP BY resource_type, resource_id
) AS one ON v.resource_type = one.resource_type AND v.resource_id = one.resource_id
LEFT JOIN (
    SELECT resource_type, max(reset_at) AS type_reset_at
    FROM visit_resets
    WHERE resource_id = ''
    GROUP BY resource_type
) AS every ON v.resource_type = every.resource_type
WHERE timestamp > ifNull(resource_reset_at, toDateTime64(0, 3, 'UTC'))
    AND timestamp > ifNull(type_reset_at, toDateTime64(0, 3, 'UTC'));

-- Which log lines the rollups have counted. It outlives the raw rows, so that a log can be imported again at any time.
CREATE TABLE IF NOT EXISTS import_rows (
    timestamp DateTime64(3, 'UTC') CODEC(Delta, ZSTD(1)),
    nonce UInt64 CODEC(NONE),
    service LowCardinality(String) CODEC(ZSTD(1)),
    revision UInt32 CODEC(ZSTD(1)),
    -- The request was pruned or forgotten, and must not come back.
    deleted UInt8 CODEC(ZSTD(1)),
    expires_at DateTime('UTC') ALIAS {{expiry import_rows}}
)
ENGINE = ReplacingMergeTree(revision)
PARTITION BY toYYYYMM(timestamp)
ORDER BY (timestamp, nonce)
TTL {{expiry import_rows}}
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1;

CREATE MATERIALIZED VIEW IF NOT EXISTS import_feed TO import_rows AS
SELECT timestamp, nonce, service, revision, deleted
FROM request_rows
WHERE source = 'import';
