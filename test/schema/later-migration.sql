-- Additive: every form of statement, as a later release might use them.

ALTER TABLE request_rows
    ADD COLUMN IF NOT EXISTS weight UInt8 DEFAULT 7 CODEC(T64, ZSTD(1)),
    ADD COLUMN IF NOT EXISTS notes Map(String, String) DEFAULT map();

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
