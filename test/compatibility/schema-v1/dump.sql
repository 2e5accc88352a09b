CREATE TABLE batch_rows
(
    `timestamp` DateTime64(3, 'UTC') CODEC(Delta(8), ZSTD(1)),
    `nonce` UInt64 CODEC(NONE),
    `service` LowCardinality(String),
    `environment` LowCardinality(String),
    `delivered_at` DateTime64(3, 'UTC') CODEC(Delta(8), ZSTD(1)),
    `requests` UInt32 CODEC(ZSTD(1)),
    `bytes` UInt64 CODEC(ZSTD(1)),
    `expires_at` DateTime('UTC') ALIAS toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032900, 34301700)), 4294967295), 'UTC') COMMENT 'bade94492010d25ba0519d8041aef29b7c63eca7'
)
ENGINE = ReplacingMergeTree
PARTITION BY toYYYYMM(timestamp)
ORDER BY (timestamp, nonce)
TTL toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032900, 34301700)), 4294967295), 'UTC')
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1, index_granularity = 8192;

INSERT INTO batch_rows (`timestamp`, `nonce`, `service`, `environment`, `delivered_at`, `requests`, `bytes`) VALUES ('2026-12-19 00:36:54.291', 10801913575113675886, 'test-app', '', '2026-12-19 00:36:56.213', 1, 6264), ('2026-12-19 00:36:54.291', 15175794849915726003, 'test-app', '', '2026-12-19 00:36:56.213', 0, 647);

CREATE TABLE endpoint_rollup
(
    `timestamp` DateTime('UTC') CODEC(Delta(4), ZSTD(1)),
    `service` LowCardinality(String) CODEC(ZSTD(1)),
    `environment` LowCardinality(String) CODEC(ZSTD(1)),
    `release` LowCardinality(String) CODEC(ZSTD(1)),
    `endpoint` LowCardinality(String) CODEC(ZSTD(1)),
    `method` LowCardinality(String) CODEC(ZSTD(1)),
    `status` UInt16 CODEC(ZSTD(1)),
    `label` LowCardinality(String) CODEC(ZSTD(1)),
    `duration_tags` Array(LowCardinality(String)) CODEC(ZSTD(1)),
    `requests` Int64 CODEC(T64, ZSTD(1)),
    `timed` Int64 CODEC(T64, ZSTD(1)),
    `duration_us` Int64 CODEC(T64, ZSTD(1)),
    `response_bytes` Int64 CODEC(T64, ZSTD(1)),
    `query_count` Int64 CODEC(T64, ZSTD(1)),
    `repeated_queries` Int64 CODEC(T64, ZSTD(1)),
    `db_us` Int64 CODEC(T64, ZSTD(1)),
    `cache_reads` Int64 CODEC(T64, ZSTD(1)),
    `cache_hits` Int64 CODEC(T64, ZSTD(1)),
    `call_count` Int64 CODEC(T64, ZSTD(1)),
    `call_us` Int64 CODEC(T64, ZSTD(1)),
    `view_us` Int64 CODEC(T64, ZSTD(1)),
    `exceptions` Int64 CODEC(T64, ZSTD(1)),
    `latencyMap.bucket` Array(UInt16) CODEC(Delta(2), ZSTD(1)),
    `latencyMap.requests` Array(Int64) CODEC(T64, ZSTD(1)),
    `expires_at` DateTime('UTC') ALIAS toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032900, 34301700)), 4294967295), 'UTC') COMMENT 'bade94492010d25ba0519d8041aef29b7c63eca7'
)
ENGINE = SummingMergeTree
PARTITION BY toYYYYMM(timestamp)
PRIMARY KEY (timestamp)
ORDER BY (timestamp, service, environment, release, endpoint, method, status, label, duration_tags)
TTL toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032900, 34301700)), 4294967295), 'UTC')
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1, index_granularity = 8192;

INSERT INTO endpoint_rollup (`timestamp`, `service`, `environment`, `release`, `endpoint`, `method`, `status`, `label`, `duration_tags`, `requests`, `timed`, `duration_us`, `response_bytes`, `query_count`, `repeated_queries`, `db_us`, `cache_reads`, `cache_hits`, `call_count`, `call_us`, `view_us`, `exceptions`, `latencyMap.bucket`, `latencyMap.requests`) VALUES ('2026-01-15 12:00:00', 'test-app', '', '1.2.3', '/from-disk', 'GET', 201, '', ['fast'], 1, 1, 12500, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, [476], [1]);

CREATE TABLE entry_rows
(
    `timestamp` DateTime64(3, 'UTC') CODEC(T64, ZSTD(1)),
    `nonce` UInt64 CODEC(ZSTD(1)),
    `position` UInt32 CODEC(ZSTD(1)),
    `service` LowCardinality(String) CODEC(ZSTD(1)),
    `environment` LowCardinality(String) CODEC(ZSTD(1)),
    `release` LowCardinality(String) CODEC(ZSTD(1)),
    `method` LowCardinality(String) CODEC(ZSTD(1)),
    `endpoint` LowCardinality(String) CODEC(ZSTD(1)),
    `kind` LowCardinality(String) CODEC(ZSTD(1)),
    `name` LowCardinality(String) CODEC(ZSTD(1)),
    `message` String CODEC(ZSTD(1)),
    `offset_us` UInt64 CODEC(T64, ZSTD(1)),
    `duration_us` UInt64 CODEC(T64, ZSTD(1)),
    `count` UInt32 CODEC(ZSTD(1)),
    `flags` Array(LowCardinality(String)) CODEC(ZSTD(1)),
    `data` Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    `tags` Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    `keep_seconds` UInt32 CODEC(ZSTD(1)),
    `expires_at` DateTime('UTC') ALIAS toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', if(keep_seconds > 0, keep_seconds, 2209032000), if(keep_seconds > 0, keep_seconds, 2592000))), 4294967295), 'UTC') COMMENT '023a3e9f8c4f55083150488d273d0f1ab035becb'
)
ENGINE = ReplacingMergeTree
PARTITION BY toYYYYMM(timestamp)
ORDER BY (kind, timestamp, nonce, position)
TTL toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', if(keep_seconds > 0, keep_seconds, 2209032000), if(keep_seconds > 0, keep_seconds, 2592000))), 4294967295), 'UTC')
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1, index_granularity = 8192;

INSERT INTO entry_rows (`timestamp`, `nonce`, `position`, `service`, `environment`, `release`, `method`, `endpoint`, `kind`, `name`, `message`, `offset_us`, `duration_us`, `count`, `flags`, `data`, `tags`, `keep_seconds`) VALUES ('2026-01-15 12:00:00.000', 10788931446005998023, 0, 'test-app', '', '1.2.3', 'GET', '/from-disk', 'query', 'SELECT ?', '', 1000, 2000, 1, [], {}, {}, 0);

CREATE TABLE event_rows
(
    `timestamp` DateTime64(3, 'UTC') CODEC(Delta(8), ZSTD(1)),
    `nonce` UInt64 CODEC(ZSTD(1)),
    `visitor` UInt64 CODEC(ZSTD(1)),
    `visitor_kind` Enum8('none' = 0, 'address' = 1, 'daily' = 2, 'token' = 3) CODEC(ZSTD(1)),
    `position` UInt32 CODEC(ZSTD(1)),
    `service` LowCardinality(String) CODEC(ZSTD(1)),
    `environment` LowCardinality(String) CODEC(ZSTD(1)),
    `name` LowCardinality(String) CODEC(ZSTD(1)),
    `props` Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    `path` String CODEC(ZSTD(1)),
    `user_id` String CODEC(ZSTD(1)),
    `ip` String CODEC(ZSTD(1)),
    `is_bot` Bool CODEC(ZSTD(1)),
    `expires_at` DateTime('UTC') ALIAS toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032000, 2592000)), 4294967295), 'UTC') COMMENT '9db13bd579bdce6b196954cfe172052638476db3'
)
ENGINE = ReplacingMergeTree
PARTITION BY toYYYYMM(timestamp)
ORDER BY (timestamp, nonce, position)
TTL toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032000, 2592000)), 4294967295), 'UTC')
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1, index_granularity = 8192;

INSERT INTO event_rows (`timestamp`, `nonce`, `visitor`, `visitor_kind`, `position`, `service`, `environment`, `name`, `props`, `path`, `user_id`, `ip`, `is_bot`) VALUES ('2026-01-15 12:00:00.000', 10788931446005998023, 3526472575095096766, 'address', 0, 'test-app', '', 'signup', {'from':'/from-disk'}, '/from-disk', '', '203.0.113.1', false);

CREATE TABLE import_rows
(
    `timestamp` DateTime64(3, 'UTC') CODEC(Delta(8), ZSTD(1)),
    `nonce` UInt64 CODEC(NONE),
    `service` LowCardinality(String) CODEC(ZSTD(1)),
    `revision` UInt32 CODEC(ZSTD(1)),
    `deleted` UInt8 CODEC(ZSTD(1)),
    `expires_at` DateTime('UTC') ALIAS toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032900, 34301700)), 4294967295), 'UTC') COMMENT 'bade94492010d25ba0519d8041aef29b7c63eca7'
)
ENGINE = ReplacingMergeTree(revision)
PARTITION BY toYYYYMM(timestamp)
ORDER BY (timestamp, nonce)
TTL toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032900, 34301700)), 4294967295), 'UTC')
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1, index_granularity = 8192;

;

CREATE TABLE loss_rows
(
    `timestamp` DateTime64(3, 'UTC') CODEC(Delta(8), ZSTD(1)),
    `nonce` UInt64 CODEC(NONE),
    `service` LowCardinality(String),
    `environment` LowCardinality(String),
    `reason` LowCardinality(String),
    `method` LowCardinality(String),
    `endpoint` LowCardinality(String),
    `requests` UInt64,
    `expires_at` DateTime('UTC') ALIAS toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032900, 34301700)), 4294967295), 'UTC') COMMENT 'bade94492010d25ba0519d8041aef29b7c63eca7'
)
ENGINE = ReplacingMergeTree
PARTITION BY toYYYYMM(timestamp)
ORDER BY (timestamp, nonce)
TTL toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032900, 34301700)), 4294967295), 'UTC')
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1, index_granularity = 8192;

INSERT INTO loss_rows (`timestamp`, `nonce`, `service`, `environment`, `reason`, `method`, `endpoint`, `requests`) VALUES ('2026-01-15 12:00:00.000', 7819749005260379681, 'test-app', '', 'over_quota', 'GET', '/from-disk', 1);

CREATE TABLE payload_rows
(
    `timestamp` DateTime64(3, 'UTC') CODEC(Delta(8), ZSTD(1)),
    `nonce` UInt64 CODEC(NONE),
    `service` LowCardinality(String) CODEC(ZSTD(1)),
    `method` LowCardinality(String) CODEC(ZSTD(1)),
    `endpoint` LowCardinality(String) CODEC(ZSTD(1)),
    `request_headers` Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    `response_headers` Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    `parameters` Map(String, String) CODEC(ZSTD(1)),
    `request_body` String CODEC(ZSTD(1)),
    `response_body` String CODEC(ZSTD(1)),
    `flags` Array(LowCardinality(String)) CODEC(ZSTD(1)),
    `expires_at` DateTime('UTC') ALIAS toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032000, 259200)), 4294967295), 'UTC') COMMENT 'f50799883cda4b96a1771986c3d3a4703df9a698'
)
ENGINE = ReplacingMergeTree
PARTITION BY toYYYYMM(timestamp)
ORDER BY (timestamp, nonce)
TTL toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032000, 259200)), 4294967295), 'UTC')
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1, index_granularity = 8192;

INSERT INTO payload_rows (`timestamp`, `nonce`, `service`, `method`, `endpoint`, `request_headers`, `response_headers`, `parameters`, `request_body`, `response_body`, `flags`) VALUES ('2026-01-15 12:00:00.000', 10788931446005998023, 'test-app', 'GET', '/from-disk', {}, {}, {}, 'in', 'out', []);

CREATE TABLE request_rows
(
    `timestamp` DateTime64(3, 'UTC') CODEC(T64),
    `nonce` UInt64 CODEC(NONE),
    `visitor` UInt64 CODEC(ZSTD(1)),
    `visitor_kind` Enum8('none' = 0, 'address' = 1, 'daily' = 2, 'token' = 3) CODEC(ZSTD(1)),
    `foreign_trace` String CODEC(ZSTD(1)),
    `own_trace` Bool CODEC(ZSTD(1)),
    `source` Enum8('live' = 0, 'import' = 1, 'push' = 2) CODEC(ZSTD(1)),
    `service` LowCardinality(String) CODEC(ZSTD(1)),
    `environment` LowCardinality(String) CODEC(ZSTD(1)),
    `release` LowCardinality(String) CODEC(ZSTD(1)),
    `hostname` LowCardinality(String) CODEC(ZSTD(1)),
    `duration_us` UInt64 CODEC(T64),
    `timing` Enum8('timed' = 0, 'long_lived' = 1, 'unknown' = 2) CODEC(ZSTD(1)),
    `method` LowCardinality(String) CODEC(ZSTD(1)),
    `scheme` LowCardinality(String) CODEC(ZSTD(1)),
    `host` LowCardinality(String) CODEC(ZSTD(1)),
    `port` UInt16 CODEC(ZSTD(1)),
    `http_version` LowCardinality(String) CODEC(ZSTD(1)),
    `path` String CODEC(ZSTD(1)),
    `query` String CODEC(ZSTD(1)),
    `endpoint` LowCardinality(String) CODEC(ZSTD(1)),
    `routed` Bool CODEC(ZSTD(1)),
    `params` Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    `status` UInt16 CODEC(ZSTD(1)),
    `aborted` Bool CODEC(ZSTD(1)),
    `is_xhr` Bool CODEC(ZSTD(1)),
    `is_asset` Bool CODEC(ZSTD(1)),
    `request_type` LowCardinality(String) CODEC(ZSTD(1)),
    `request_bytes` UInt64 CODEC(T64, ZSTD(1)),
    `response_type` LowCardinality(String) CODEC(ZSTD(1)),
    `response_bytes` UInt64 CODEC(T64, ZSTD(1)),
    `accept_language` LowCardinality(String) CODEC(ZSTD(1)),
    `accept_encoding` LowCardinality(String) CODEC(ZSTD(1)),
    `ip` String CODEC(ZSTD(1)),
    `country` LowCardinality(String) CODEC(ZSTD(1)),
    `user_agent` LowCardinality(String) CODEC(ZSTD(1)),
    `is_bot` Bool CODEC(ZSTD(1)),
    `bot_name` LowCardinality(String) CODEC(ZSTD(1)),
    `browser` LowCardinality(String) CODEC(ZSTD(1)),
    `os` LowCardinality(String) CODEC(ZSTD(1)),
    `device` LowCardinality(String) CODEC(ZSTD(1)),
    `referrer` String CODEC(ZSTD(1)),
    `referrer_host` LowCardinality(String) CODEC(ZSTD(1)),
    `user_id` String CODEC(ZSTD(1)),
    `cookies` Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    `label` LowCardinality(String) CODEC(ZSTD(1)),
    `captures` Array(String) CODEC(ZSTD(1)),
    `traits` Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    `duration_tags` Array(LowCardinality(String)) CODEC(ZSTD(1)),
    `tags` Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    `query_count` UInt32 CODEC(ZSTD(1)),
    `repeated_queries` UInt32 CODEC(ZSTD(1)),
    `db_us` UInt64 CODEC(T64, ZSTD(1)),
    `cache_reads` UInt32 CODEC(ZSTD(1)),
    `cache_hits` UInt32 CODEC(ZSTD(1)),
    `call_count` UInt32 CODEC(ZSTD(1)),
    `call_us` UInt64 CODEC(T64, ZSTD(1)),
    `view_us` UInt64 CODEC(T64, ZSTD(1)),
    `exception_type` LowCardinality(String) CODEC(ZSTD(1)),
    `truncated` Array(LowCardinality(String)) CODEC(ZSTD(1)),
    `revision` UInt32 DEFAULT 0 CODEC(ZSTD(1)),
    `deleted` UInt8 DEFAULT 0 CODEC(ZSTD(1)),
    `expires_at` DateTime('UTC') ALIAS toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032000, 2592000)), 4294967295), 'UTC') COMMENT '9db13bd579bdce6b196954cfe172052638476db3'
)
ENGINE = ReplacingMergeTree(revision, deleted)
PARTITION BY toYYYYMM(timestamp)
ORDER BY (timestamp, nonce)
TTL toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032000, 2592000)), 4294967295), 'UTC')
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1, vertical_merge_algorithm_min_rows_to_activate = 1, index_granularity = 8192;

INSERT INTO request_rows (`timestamp`, `nonce`, `visitor`, `visitor_kind`, `foreign_trace`, `own_trace`, `source`, `service`, `environment`, `release`, `hostname`, `duration_us`, `timing`, `method`, `scheme`, `host`, `port`, `http_version`, `path`, `query`, `endpoint`, `routed`, `params`, `status`, `aborted`, `is_xhr`, `is_asset`, `request_type`, `request_bytes`, `response_type`, `response_bytes`, `accept_language`, `accept_encoding`, `ip`, `country`, `user_agent`, `is_bot`, `bot_name`, `browser`, `os`, `device`, `referrer`, `referrer_host`, `user_id`, `cookies`, `label`, `captures`, `traits`, `duration_tags`, `tags`, `query_count`, `repeated_queries`, `db_us`, `cache_reads`, `cache_hits`, `call_count`, `call_us`, `view_us`, `exception_type`, `truncated`, `revision`, `deleted`) VALUES ('2026-01-15 12:00:00.000', 10788931446005998023, 3526472575095096766, 'address', '', false, 'live', 'test-app', '', '1.2.3', 'test', 12500, 'timed', 'GET', 'http', 'example.com', 80, '1.1', '/from-disk', 'q=caf%C3%A9', '/from-disk', true, {}, 201, false, false, false, '', 0, '', 0, '', '', '203.0.113.1', '', 'Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.0.0 Safari/537.36', false, '', 'Chrome', 'Windows', 'desktop', '', '', '', {}, '', [], {}, ['fast'], {'plan':'pro'}, 0, 0, 0, 0, 0, 0, 0, 0, '', [], 0, 0);

CREATE TABLE retention_settings
(
    `service` String,
    `setting` String,
    `value` String,
    `changed_at` DateTime64(6, 'UTC') DEFAULT now64(6)
)
ENGINE = ReplacingMergeTree(changed_at)
ORDER BY (service, setting)
SETTINGS index_granularity = 8192;

INSERT INTO retention_settings (`service`, `setting`, `value`, `changed_at`) VALUES ('test-app', 'bodies', '2209032000000', '2026-12-19 00:36:55.815760'), ('test-app', 'endpoints', '[]', '2026-12-19 00:36:55.815760'), ('test-app', 'requests', '2209032000000', '2026-12-19 00:36:55.815760');

CREATE TABLE schema_migrations
(
    `version` UInt32,
    `applied_at` DateTime('UTC') DEFAULT now()
)
ENGINE = ReplacingMergeTree
ORDER BY version
SETTINGS non_replicated_deduplication_window = 10000, index_granularity = 8192;

INSERT INTO schema_migrations (`version`, `applied_at`) VALUES (1, '2026-12-19 00:36:55');

CREATE TABLE service_rollup
(
    `timestamp` DateTime('UTC') CODEC(Delta(4), ZSTD(1)),
    `service` LowCardinality(String) CODEC(ZSTD(1)),
    `environment` LowCardinality(String) CODEC(ZSTD(1)),
    `release` LowCardinality(String) CODEC(ZSTD(1)),
    `status_class` UInt8 CODEC(ZSTD(1)),
    `requests` Int64 CODEC(T64, ZSTD(1)),
    `timed` Int64 CODEC(T64, ZSTD(1)),
    `duration_us` Int64 CODEC(T64, ZSTD(1)),
    `latencyMap.bucket` Array(UInt16) CODEC(Delta(2), ZSTD(1)),
    `latencyMap.requests` Array(Int64) CODEC(T64, ZSTD(1)),
    `expires_at` DateTime('UTC') ALIAS toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032900, 34301700)), 4294967295), 'UTC') COMMENT 'bade94492010d25ba0519d8041aef29b7c63eca7'
)
ENGINE = SummingMergeTree
PARTITION BY toYYYYMM(timestamp)
PRIMARY KEY (timestamp)
ORDER BY (timestamp, service, environment, release, status_class)
TTL toDateTime(least(toInt64(timestamp) + toInt64(multiIf(service = 'test-app', 2209032900, 34301700)), 4294967295), 'UTC')
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1, index_granularity = 8192;

INSERT INTO service_rollup (`timestamp`, `service`, `environment`, `release`, `status_class`, `requests`, `timed`, `duration_us`, `latencyMap.bucket`, `latencyMap.requests`) VALUES ('2026-01-15 12:00:00', 'test-app', '', '1.2.3', 2, 1, 1, 12500, [476], [1]);

CREATE TABLE visit_resets
(
    `resource_type` LowCardinality(String),
    `resource_id` String,
    `reset_at` DateTime64(3, 'UTC')
)
ENGINE = ReplacingMergeTree(reset_at)
ORDER BY (resource_type, resource_id)
SETTINGS non_replicated_deduplication_window = 10000, index_granularity = 8192;

;

CREATE TABLE visit_rows
(
    `timestamp` DateTime64(3, 'UTC') CODEC(Delta(8), ZSTD(1)),
    `nonce` UInt64 CODEC(NONE),
    `visitor` UInt64 CODEC(ZSTD(1)),
    `visitor_kind` Enum8('none' = 0, 'address' = 1, 'daily' = 2, 'token' = 3) CODEC(ZSTD(1)),
    `position` UInt32 CODEC(ZSTD(1)),
    `service` LowCardinality(String) CODEC(ZSTD(1)),
    `environment` LowCardinality(String) CODEC(ZSTD(1)),
    `resource_type` LowCardinality(String) CODEC(ZSTD(1)),
    `resource_id` String CODEC(ZSTD(1)),
    `by_type` LowCardinality(String) CODEC(ZSTD(1)),
    `by_id` String CODEC(ZSTD(1)),
    `ip` String CODEC(ZSTD(1)),
    `fields` Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    `expires_at` DateTime('UTC') ALIAS toDateTime(least(toInt64(timestamp) + toInt64(3155760000), 4294967295), 'UTC')
)
ENGINE = ReplacingMergeTree
ORDER BY (resource_type, resource_id, timestamp, nonce, position)
TTL toDateTime(least(toInt64(timestamp) + toInt64(3155760000), 4294967295), 'UTC')
SETTINGS non_replicated_deduplication_window = 10000, materialize_ttl_recalculate_only = 1, index_granularity = 8192;

INSERT INTO visit_rows (`timestamp`, `nonce`, `visitor`, `visitor_kind`, `position`, `service`, `environment`, `resource_type`, `resource_id`, `by_type`, `by_id`, `ip`, `fields`) VALUES ('2026-01-15 12:00:00.000', 10788931446005998023, 3526472575095096766, 'address', 0, 'test-app', '', 'page', '/from-disk', 'visitor', '', '203.0.113.1', {});

CREATE TABLE visitor_keys
(
    `day` UInt32,
    `key` String,
    `created_at` DateTime64(6, 'UTC') DEFAULT now64(6)
)
ENGINE = MergeTree
ORDER BY day
TTL toDateTime(created_at) + toIntervalDay(2) WHERE day != 0
SETTINGS non_replicated_deduplication_window = 10000, index_granularity = 8192;

INSERT INTO visitor_keys (`day`, `key`, `created_at`) VALUES (0, '4fb7cfbc7a12821acd668d8a173ef7e9', '2026-12-19 00:36:56.090399');

CREATE VIEW batches
(
    `lag_ms` Int64,
    `timestamp` DateTime64(3, 'UTC'),
    `service` LowCardinality(String),
    `environment` LowCardinality(String),
    `delivered_at` DateTime64(3, 'UTC'),
    `requests` UInt32,
    `bytes` UInt64
)
AS SELECT
    dateDiff('millisecond', timestamp, delivered_at) AS lag_ms,
    * EXCEPT nonce
FROM batch_rows
FINAL
WHERE expires_at > now();

CREATE MATERIALIZED VIEW endpoint_rollup_feed TO endpoint_rollup
(
    `timestamp` DateTime('UTC'),
    `service` LowCardinality(String),
    `environment` LowCardinality(String),
    `release` LowCardinality(String),
    `endpoint` LowCardinality(String),
    `method` LowCardinality(String),
    `status` UInt16,
    `label` LowCardinality(String),
    `duration_tags` Array(LowCardinality(String)),
    `requests` Int64,
    `timed` Int64,
    `duration_us` Int64,
    `response_bytes` Int64,
    `query_count` Int64,
    `repeated_queries` Int64,
    `db_us` Int64,
    `cache_reads` Int64,
    `cache_hits` Int64,
    `call_count` Int64,
    `call_us` Int64,
    `view_us` Int64,
    `exceptions` Int64,
    `latencyMap.bucket` Array(UInt16),
    `latencyMap.requests` Array(Int64)
)
AS WITH
    if(deleted, -1, 1) AS weight,
    r.timing = 'timed' AS is_timed,
    sumMapIf([toUInt16(round(log(greatest(r.duration_us, 1)) / log(1.02)))], [toInt64(weight)], is_timed) AS histogram
SELECT
    toStartOfFifteenMinutes(toDateTime(r.timestamp, 'UTC')) AS timestamp,
    service,
    environment,
    release,
    endpoint,
    method,
    status,
    label,
    duration_tags,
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
GROUP BY
    timestamp,
    service,
    environment,
    release,
    endpoint,
    method,
    status,
    label,
    duration_tags;

CREATE VIEW entries
(
    `request_id` String,
    `offset_ms` Float64,
    `duration_ms` Float64,
    `timestamp` DateTime64(3, 'UTC'),
    `nonce` UInt64,
    `position` UInt32,
    `service` LowCardinality(String),
    `environment` LowCardinality(String),
    `release` LowCardinality(String),
    `method` LowCardinality(String),
    `endpoint` LowCardinality(String),
    `kind` LowCardinality(String),
    `name` LowCardinality(String),
    `message` String,
    `count` UInt32,
    `flags` Array(LowCardinality(String)),
    `data` Map(LowCardinality(String), String),
    `tags` Map(LowCardinality(String), String)
)
AS SELECT
    lower(concat(leftPad(hex(toUnixTimestamp64Milli(timestamp)), 16, '0'), leftPad(hex(nonce), 16, '0'))) AS request_id,
    offset_us / 1000 AS offset_ms,
    duration_us / 1000 AS duration_ms,
    * EXCEPT (offset_us, duration_us, keep_seconds)
FROM entry_rows
FINAL
WHERE expires_at > now();

CREATE VIEW events
(
    `request_id` String,
    `visitor_id` String,
    `timestamp` DateTime64(3, 'UTC'),
    `nonce` UInt64,
    `visitor` UInt64,
    `visitor_kind` Enum8('none' = 0, 'address' = 1, 'daily' = 2, 'token' = 3),
    `position` UInt32,
    `service` LowCardinality(String),
    `environment` LowCardinality(String),
    `name` LowCardinality(String),
    `props` Map(LowCardinality(String), String),
    `path` String,
    `user_id` String,
    `ip` String,
    `is_bot` Bool
)
AS SELECT
    lower(concat(leftPad(hex(toUnixTimestamp64Milli(timestamp)), 16, '0'), leftPad(hex(nonce), 16, '0'))) AS request_id,
    if(visitor_kind = 'none', '', lower(leftPad(hex(visitor), 16, '0'))) AS visitor_id,
    *
FROM event_rows
FINAL
WHERE expires_at > now();

CREATE MATERIALIZED VIEW import_feed TO import_rows
(
    `timestamp` DateTime64(3, 'UTC'),
    `nonce` UInt64,
    `service` LowCardinality(String),
    `revision` UInt32,
    `deleted` UInt8
)
AS SELECT
    timestamp,
    nonce,
    service,
    revision,
    deleted
FROM request_rows
WHERE source = 'import';

CREATE VIEW losses
(
    `timestamp` DateTime64(3, 'UTC'),
    `service` LowCardinality(String),
    `environment` LowCardinality(String),
    `reason` LowCardinality(String),
    `method` LowCardinality(String),
    `endpoint` LowCardinality(String),
    `requests` UInt64
)
AS SELECT * EXCEPT nonce
FROM loss_rows
FINAL
WHERE expires_at > now();

CREATE VIEW payloads
(
    `request_id` String,
    `timestamp` DateTime64(3, 'UTC'),
    `nonce` UInt64,
    `service` LowCardinality(String),
    `method` LowCardinality(String),
    `endpoint` LowCardinality(String),
    `request_headers` Map(LowCardinality(String), String),
    `response_headers` Map(LowCardinality(String), String),
    `parameters` Map(String, String),
    `request_body` String,
    `response_body` String,
    `flags` Array(LowCardinality(String))
)
AS SELECT
    lower(concat(leftPad(hex(toUnixTimestamp64Milli(timestamp)), 16, '0'), leftPad(hex(nonce), 16, '0'))) AS request_id,
    *
FROM payload_rows
FINAL
WHERE expires_at > now();

CREATE VIEW requests
(
    `id` String,
    `trace_id` String,
    `duration_ms` Nullable(Float64),
    `is_timed` Bool,
    `long_lived` Bool,
    `route` String,
    `visitor_id` String,
    `db_ms` Float64,
    `call_ms` Float64,
    `view_ms` Float64,
    `timestamp` DateTime64(3, 'UTC'),
    `nonce` UInt64,
    `visitor` UInt64,
    `visitor_kind` Enum8('none' = 0, 'address' = 1, 'daily' = 2, 'token' = 3),
    `source` Enum8('live' = 0, 'import' = 1, 'push' = 2),
    `service` LowCardinality(String),
    `environment` LowCardinality(String),
    `release` LowCardinality(String),
    `hostname` LowCardinality(String),
    `method` LowCardinality(String),
    `scheme` LowCardinality(String),
    `host` LowCardinality(String),
    `port` UInt16,
    `http_version` LowCardinality(String),
    `path` String,
    `query` String,
    `endpoint` LowCardinality(String),
    `params` Map(LowCardinality(String), String),
    `status` UInt16,
    `aborted` Bool,
    `is_xhr` Bool,
    `is_asset` Bool,
    `request_type` LowCardinality(String),
    `request_bytes` UInt64,
    `response_type` LowCardinality(String),
    `response_bytes` UInt64,
    `accept_language` LowCardinality(String),
    `accept_encoding` LowCardinality(String),
    `ip` String,
    `country` LowCardinality(String),
    `user_agent` LowCardinality(String),
    `is_bot` Bool,
    `bot_name` LowCardinality(String),
    `browser` LowCardinality(String),
    `os` LowCardinality(String),
    `device` LowCardinality(String),
    `referrer` String,
    `referrer_host` LowCardinality(String),
    `user_id` String,
    `cookies` Map(LowCardinality(String), String),
    `label` LowCardinality(String),
    `captures` Array(String),
    `traits` Map(LowCardinality(String), String),
    `duration_tags` Array(LowCardinality(String)),
    `tags` Map(LowCardinality(String), String),
    `query_count` UInt32,
    `repeated_queries` UInt32,
    `cache_reads` UInt32,
    `cache_hits` UInt32,
    `call_count` UInt32,
    `exception_type` LowCardinality(String),
    `truncated` Array(LowCardinality(String))
)
AS SELECT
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
FROM request_rows
FINAL
WHERE expires_at > now();

CREATE VIEW rolled_up_range
AS WITH
    toDateTime(least(greatest(ceil(toUnixTimestamp64Milli({from:DateTime64(3, 'UTC')}) / 900000), 0), 4772185) * 900, 'UTC') AS first_slot,
    toDateTime(least(greatest(floor(toUnixTimestamp64Milli({to:DateTime64(3, 'UTC')}) / 900000), 0), 4772185) * 900, 'UTC') AS end_slot,
    (
        SELECT sum(requests)
        FROM service_rollup
        WHERE (timestamp >= first_slot) AND (timestamp < end_slot) AND (expires_at > now())
    ) AS rolled_up,
    rolled_up <= 100000 AS is_few,
    (
        SELECT count()
        FROM request_rows
        FINAL
        WHERE is_few AND (timestamp >= first_slot) AND (timestamp < end_slot) AND (expires_at > now())
    ) AS raw
SELECT
    first_slot AS starts,
    if(is_few AND (raw >= rolled_up), first_slot, end_slot) AS ends;

CREATE MATERIALIZED VIEW service_rollup_feed TO service_rollup
(
    `timestamp` DateTime('UTC'),
    `service` LowCardinality(String),
    `environment` LowCardinality(String),
    `release` LowCardinality(String),
    `status_class` UInt8,
    `requests` Int64,
    `timed` Int64,
    `duration_us` Int64,
    `latencyMap.bucket` Array(UInt16),
    `latencyMap.requests` Array(Int64)
)
AS WITH
    if(deleted, -1, 1) AS weight,
    r.timing = 'timed' AS is_timed,
    sumMapIf([toUInt16(round(log(greatest(r.duration_us, 1)) / log(1.02)))], [toInt64(weight)], is_timed) AS histogram
SELECT
    toStartOfFifteenMinutes(toDateTime(r.timestamp, 'UTC')) AS timestamp,
    service,
    environment,
    release,
    toUInt8(intDiv(status, 100)) AS status_class,
    sum(weight) AS requests,
    sumIf(weight, is_timed) AS timed,
    sumIf(weight * r.duration_us, is_timed) AS duration_us,
    histogram.1 AS `latencyMap.bucket`,
    histogram.2 AS `latencyMap.requests`
FROM request_rows AS r
GROUP BY
    timestamp,
    service,
    environment,
    release,
    status_class;

CREATE VIEW visits
(
    `timestamp` DateTime64(3, 'UTC'),
    `service` LowCardinality(String),
    `environment` LowCardinality(String),
    `resource_type` LowCardinality(String),
    `resource_id` String,
    `by_type` LowCardinality(String),
    `by_id` String,
    `ip` String,
    `fields` Map(LowCardinality(String), String),
    `position` UInt32
)
AS SELECT
    timestamp,
    service,
    environment,
    v.resource_type AS resource_type,
    v.resource_id AS resource_id,
    by_type,
    if(v.by_id = '', lower(leftPad(hex(visitor), 16, '0')), v.by_id) AS by_id,
    ip,
    fields,
    position
FROM
(
    SELECT *
    FROM visit_rows
    FINAL
    WHERE expires_at > now()
) AS v
LEFT JOIN
(
    SELECT
        resource_type,
        resource_id,
        max(reset_at) AS resource_reset_at
    FROM visit_resets
    GROUP BY
        resource_type,
        resource_id
) AS one ON (v.resource_type = one.resource_type) AND (v.resource_id = one.resource_id)
LEFT JOIN
(
    SELECT
        resource_type,
        max(reset_at) AS type_reset_at
    FROM visit_resets
    WHERE resource_id = ''
    GROUP BY resource_type
) AS every ON v.resource_type = every.resource_type
WHERE (timestamp > ifNull(resource_reset_at, toDateTime64(0, 3, 'UTC'))) AND (timestamp > ifNull(type_reset_at, toDateTime64(0, 3, 'UTC')));

CREATE VIEW endpoint_stats
AS WITH
    (
        SELECT (starts, ends)
        FROM rolled_up_range(`from` = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
    ) AS rolled,
    (assumeNotNull(rolled)).1 AS starts,
    (assumeNotNull(rolled)).2 AS ends
SELECT
    toDateTime64(r.timestamp, 3, 'UTC') AS time,
    true AS approximate,
    service,
    environment,
    release,
    endpoint,
    method,
    status,
    label,
    duration_tags,
    requests,
    timed,
    duration_us,
    response_bytes,
    query_count,
    repeated_queries,
    db_us,
    cache_reads,
    cache_hits,
    call_count,
    call_us,
    view_us,
    exceptions,
    arrayMap(bucket -> toUInt64(round(exp(bucket * log(1.02)))), latencyMap.bucket) AS latencies_us,
    CAST(latencyMap.requests, 'Array(UInt64)') AS latency_counts
FROM endpoint_rollup AS r
FINAL
WHERE (timestamp >= starts) AND (timestamp < ends) AND (expires_at > now()) AND (requests > 0)
UNION ALL
WITH
    (
        SELECT (starts, ends)
        FROM rolled_up_range(`from` = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
    ) AS rolled,
    (assumeNotNull(rolled)).1 AS starts,
    (assumeNotNull(rolled)).2 AS ends
SELECT
    timestamp,
    false,
    service,
    environment,
    release,
    endpoint,
    method,
    status,
    label,
    duration_tags,
    toInt64(1),
    toInt64(timing = 'timed'),
    toInt64(if(timing = 'timed', duration_us, 0)),
    toInt64(response_bytes),
    toInt64(query_count),
    toInt64(repeated_queries),
    toInt64(db_us),
    toInt64(cache_reads),
    toInt64(cache_hits),
    toInt64(call_count),
    toInt64(call_us),
    toInt64(view_us),
    toInt64(exception_type != ''),
    if(timing = 'timed', [duration_us], []),
    if(timing = 'timed', [toUInt64(1)], [])
FROM request_rows
FINAL
WHERE (timestamp >= {from:DateTime64(3, 'UTC')}) AND (timestamp < {to:DateTime64(3, 'UTC')}) AND ((timestamp < starts) OR (timestamp >= ends)) AND (expires_at > now());

CREATE VIEW service_stats
AS WITH
    (
        SELECT (starts, ends)
        FROM rolled_up_range(`from` = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
    ) AS rolled,
    (assumeNotNull(rolled)).1 AS starts,
    (assumeNotNull(rolled)).2 AS ends
SELECT
    toDateTime64(r.timestamp, 3, 'UTC') AS time,
    true AS approximate,
    service,
    environment,
    release,
    status_class,
    requests,
    timed,
    duration_us,
    arrayMap(bucket -> toUInt64(round(exp(bucket * log(1.02)))), latencyMap.bucket) AS latencies_us,
    CAST(latencyMap.requests, 'Array(UInt64)') AS latency_counts
FROM service_rollup AS r
FINAL
WHERE (timestamp >= starts) AND (timestamp < ends) AND (expires_at > now()) AND (requests > 0)
UNION ALL
WITH
    (
        SELECT (starts, ends)
        FROM rolled_up_range(`from` = {from:DateTime64(3, 'UTC')}, to = {to:DateTime64(3, 'UTC')})
    ) AS rolled,
    (assumeNotNull(rolled)).1 AS starts,
    (assumeNotNull(rolled)).2 AS ends
SELECT
    timestamp,
    false,
    service,
    environment,
    release,
    toUInt8(intDiv(status, 100)),
    toInt64(1),
    toInt64(timing = 'timed'),
    toInt64(if(timing = 'timed', duration_us, 0)),
    if(timing = 'timed', [duration_us], []),
    if(timing = 'timed', [toUInt64(1)], [])
FROM request_rows
FINAL
WHERE (timestamp >= {from:DateTime64(3, 'UTC')}) AND (timestamp < {to:DateTime64(3, 'UTC')}) AND ((timestamp < starts) OR (timestamp >= ends)) AND (expires_at > now());
