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
    by_type AS visitor_type,
    if(by_id = '', lower(leftPad(hex(visitor), 16, '0')), by_id) AS visitor_id,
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
