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
