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
