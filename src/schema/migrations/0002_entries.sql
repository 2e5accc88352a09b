-- What happened inside requests. timestamp and nonce are the request's.
CREATE TABLE IF NOT EXISTS entry_rows (
    timestamp DateTime64(3, 'UTC') CODEC(Delta, ZSTD(1)),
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
    -- request_truncated, response_truncated, request_base64, response_base64.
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
