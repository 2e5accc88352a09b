// The baseline store: server spans in the layout of the OpenTelemetry Collector's ClickHouse exporter.

export const createSpanTable = (name) => `CREATE TABLE ${name} (
    Timestamp DateTime64(9, 'UTC') CODEC(Delta, ZSTD(1)),
    TraceId String CODEC(ZSTD(1)),
    SpanId String CODEC(ZSTD(1)),
    ParentSpanId String CODEC(ZSTD(1)),
    SpanName LowCardinality(String) CODEC(ZSTD(1)),
    SpanKind LowCardinality(String) CODEC(ZSTD(1)),
    ServiceName LowCardinality(String) CODEC(ZSTD(1)),
    ResourceAttributes Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    SpanAttributes Map(LowCardinality(String), String) CODEC(ZSTD(1)),
    Duration UInt64 CODEC(ZSTD(1)),
    StatusCode LowCardinality(String) CODEC(ZSTD(1)),
    INDEX trace_id TraceId TYPE bloom_filter(0.001) GRANULARITY 1,
    INDEX resource_keys mapKeys(ResourceAttributes) TYPE bloom_filter(0.01) GRANULARITY 1,
    INDEX resource_values mapValues(ResourceAttributes) TYPE bloom_filter(0.01) GRANULARITY 1,
    INDEX span_keys mapKeys(SpanAttributes) TYPE bloom_filter(0.01) GRANULARITY 1,
    INDEX span_values mapValues(SpanAttributes) TYPE bloom_filter(0.01) GRANULARITY 1,
    INDEX duration Duration TYPE minmax GRANULARITY 1
) ENGINE = MergeTree PARTITION BY toDate(Timestamp) ORDER BY (ServiceName, SpanName, toDateTime(Timestamp))`;

const text = (column, key = column) => ({
  column,
  key,
  write: `toString(${column})`,
  read: (value) => value,
});
const number = (column, key, type = "UInt32") => ({
  ...text(column, key),
  write: `if(${column} = 0, '', toString(${column}))`,
  read: (value) => `to${type}OrZero(${value})`,
});
const flag = (column) => ({
  ...text(column),
  write: `if(${column}, 'true', '')`,
  read: (value) => `${value} = 'true'`,
});
const list = (column) => ({
  column,
  key: column,
  write: `arrayStringConcat(${column}, ',')`,
  read: (value) => `if(${value} = '', [], splitByChar(',', ${value}))`,
});

/** Each column of `requests` that this traffic fills, as a span attribute. Empty, zero and false values are left out. */
const ATTRIBUTES = [
  text("method", "http.request.method"),
  text("scheme", "url.scheme"),
  text("host", "server.address"),
  number("port", "server.port"),
  text("http_version", "network.protocol.version"),
  text("path", "url.path"),
  text("query", "url.query"),
  text("route", "http.route"),
  number("status", "http.response.status_code", "UInt16"),
  text("ip", "client.address"),
  text("user_agent", "user_agent.original"),
  text("referrer", "http.request.header.referer"),
  text("accept_language", "http.request.header.accept-language"),
  text("accept_encoding", "http.request.header.accept-encoding"),
  text("response_type", "http.response.header.content-type"),
  number("response_bytes", "http.response.body.size"),
  text("user_id", "user.id"),
  text("exception_type", "error.type"),
  number("query_count", "query_count"),
  number("db_ms", "db_ms", "Float64"),
  ...["visitor_id", "country", "bot_name", "browser", "os", "device", "referrer_host", "label"].map(
    (column) => text(column),
  ),
  ...["is_bot", "is_asset"].map(flag),
  ...["captures", "duration_tags"].map(list),
];

/** Trace ids are 128 random bits, as an SDK makes them. */
export const copyToSpans = (requests, spans, where) => `INSERT INTO ${spans} SELECT
    timestamp,
    if(trace_id = id, lower(hex(sipHash128(id))), trace_id),
    substring(id, 17),
    if(trace_id = id, '', lower(hex(sipHash64(id)))),
    trimRight(concat(method, ' ', route)), 'Server', service,
    map('service.version', release, 'deployment.environment.name', environment, 'host.name', hostname),
    mapFilter((key, value) -> value != '', mapConcat(
        map(${ATTRIBUTES.map(({ key, write }) => `'${key}', ${write}`).join(", ")}),
        CAST(traits, 'Map(String, String)'), CAST(params, 'Map(String, String)'))),
    toUInt64(round(assumeNotNull(duration_ms) * 1000)) * 1000,
    if(status >= 500, 'Error', 'Unset')
  FROM ${requests} WHERE ${where}`;

const FROM = "{from:DateTime64(3, 'UTC')}";
const TO = "{to:DateTime64(3, 'UTC')}";

/**
 * Our views' names and columns over the span table, so that a saved query asks it the very same question.
 * ClickHouse reads only what a query uses of a view.
 */
export const spanViews = (database, original) => {
  const stats = `SELECT timestamp AS time, false AS approximate, toUInt8(intDiv(status, 100)) AS status_class,
      toInt64(1) AS requests, toInt64(1) AS timed, [duration_us] AS latencies_us, [toUInt64(1)] AS latency_counts,
      exception_type != '' AS exceptions, toInt64(db_ms * 1000) AS db_us, 0 AS call_us, 0 AS view_us, *
    FROM ${database}.requests WHERE timestamp >= ${FROM} AND timestamp < ${TO}`;
  return [
    `CREATE OR REPLACE VIEW ${database}.requests AS SELECT
        Timestamp AS timestamp, TraceId AS trace_id, TraceId AS id, reinterpretAsUInt64(reverse(unhex(SpanId))) AS nonce,
        ServiceName AS service, ResourceAttributes['service.version'] AS release,
        ResourceAttributes['deployment.environment.name'] AS environment,
        intDiv(Duration, 1000) AS duration_us, Duration / 1e6 AS duration_ms, true AS is_timed, false AS aborted,
        ${ATTRIBUTES.map(({ column, key, read }) => `${read(`SpanAttributes['${key}']`)} AS ${column}`).join(", ")},
        if(route = '', '(unmatched)', route) AS endpoint, reinterpretAsUInt64(reverse(unhex(visitor_id))) AS visitor,
        'address' AS visitor_kind, SpanAttributes AS traits,
        0 AS repeated_queries, 0 AS cache_reads, 0 AS cache_hits, 0 AS call_count, 0 AS call_ms, 0 AS view_ms
      FROM ${database}.spans`,
    `CREATE OR REPLACE VIEW ${database}.endpoint_stats AS ${stats}`,
    `CREATE OR REPLACE VIEW ${database}.service_stats AS ${stats}`,
    `CREATE OR REPLACE VIEW ${database}.visits AS SELECT timestamp, service, environment, label AS resource_type,
        captures[1] AS resource_id, 'visitor' AS by_type, visitor_id AS by_id
      FROM ${database}.requests WHERE label = 'product' AND NOT is_bot AND status < 400`,
    ...["losses", "events", "entries", "service_rollup"].map(
      (view) => `CREATE OR REPLACE VIEW ${database}.${view} AS SELECT * FROM ${original}.${view} WHERE 0`,
    ),
  ];
};

const shown = "id, timestamp, method, path, status, duration_ms, endpoint";
const inRange = `timestamp >= ${FROM} AND timestamp < ${TO}`;

/** Where our SQL leans on our sort key, the span table gets SQL that suits its own layout. */
export const OWN_SQL = {
  request: "SELECT * FROM spans WHERE TraceId = lower(hex(sipHash128({id:String})))",
  slowest: `SELECT ${shown}, query_count, db_ms FROM requests WHERE ${inRange} ORDER BY duration_ms DESC LIMIT 20`,
  recent: `SELECT ${shown}, ip, user_id, exception_type FROM requests WHERE ${inRange} ORDER BY timestamp DESC LIMIT 50`,
};
