-- Additive: every form of statement, as a later release might use them.

ALTER TABLE request_rows
    ADD COLUMN IF NOT EXISTS weight UInt8 DEFAULT 7 CODEC(T64, ZSTD(1)),
    ADD COLUMN IF NOT EXISTS notes Map(String, String) DEFAULT map();

CREATE TABLE IF NOT EXISTS weight_rollup (
    path String,
    requests Int64
)
ENGINE = SummingMergeTree
ORDER BY path
SETTINGS non_replicated_deduplication_window = 10000;

CREATE MATERIALIZED VIEW IF NOT EXISTS weight_feed TO weight_rollup AS
SELECT path, toInt64(count()) AS requests FROM request_rows GROUP BY path;

ALTER TABLE weight_rollup ADD COLUMN IF NOT EXISTS weight Int64;

ALTER TABLE weight_feed MODIFY QUERY
SELECT path, toInt64(count()) AS requests, toInt64(sum(r.weight)) AS weight FROM request_rows AS r GROUP BY path;

ALTER TABLE service_rollup ADD COLUMN IF NOT EXISTS weight Int64;

ALTER TABLE service_rollup_feed MODIFY QUERY
WITH if(deleted, -1, 1) AS sign
SELECT
    toStartOfFifteenMinutes(toDateTime(r.timestamp, 'UTC')) AS timestamp, service,
    sum(sign) AS requests, sum(sign * r.weight) AS weight
FROM request_rows AS r
GROUP BY timestamp, service;

CREATE VIEW IF NOT EXISTS weights AS SELECT path, 0 AS total FROM weight_rollup;

CREATE OR REPLACE VIEW weights AS SELECT path, 1 AS total FROM weight_rollup;

CREATE OR REPLACE VIEW weights AS SELECT path, sum(weight) AS total FROM weight_rollup GROUP BY path;

CREATE OR REPLACE VIEW service_stats AS
SELECT toInt64(1) AS requests, weight FROM request_rows FINAL
WHERE timestamp >= {from:DateTime64(3, 'UTC')} AND timestamp < {to:DateTime64(3, 'UTC')};
