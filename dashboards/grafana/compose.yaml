# ClickHouse, Redis and Grafana for an app on this machine. See docs/dashboards.md.
name: reqhouse

services:
  clickhouse:
    image: clickhouse/clickhouse-server:26.7
    restart: unless-stopped
    ports:
      - "127.0.0.1:8123:8123"
    environment:
      CLICKHOUSE_DB: reqhouse
      CLICKHOUSE_USER: reqhouse
      CLICKHOUSE_PASSWORD: ${WRITER_PASSWORD:?set WRITER_PASSWORD}
      READER_PASSWORD: ${READER_PASSWORD:?set READER_PASSWORD}
    volumes:
      - clickhouse:/var/lib/clickhouse
      - ./compose/reader.xml:/etc/clickhouse-server/users.d/reader.xml:ro
    ulimits:
      nofile: 262144
    healthcheck:
      test: ["CMD", "wget", "--quiet", "--spider", "http://127.0.0.1:8123/ping"]
      interval: 5s
      retries: 24

  redis:
    image: redis:7.4-alpine
    restart: unless-stopped
    # A spool must survive a restart, and must never be evicted.
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - ${REDIS_PASSWORD:?set REDIS_PASSWORD}
    ports:
      - "127.0.0.1:6379:6379"
    volumes:
      - redis:/data

  grafana:
    image: grafana/grafana:12.2.0
    restart: unless-stopped
    depends_on:
      clickhouse:
        condition: service_healthy
    ports:
      - "127.0.0.1:3001:3000"
    environment:
      GF_PLUGINS_PREINSTALL_SYNC: grafana-clickhouse-datasource@4.20.0
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set GRAFANA_PASSWORD}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/reqhouse/dashboards/overview.json
      READER_PASSWORD: ${READER_PASSWORD:?set READER_PASSWORD}
    volumes:
      - grafana:/var/lib/grafana
      - ./dashboards:/etc/reqhouse/dashboards:ro
      - ./compose/datasource.yaml:/etc/grafana/provisioning/datasources/reqhouse.yaml:ro
      - ./compose/dashboards.yaml:/etc/grafana/provisioning/dashboards/reqhouse.yaml:ro

volumes:
  clickhouse:
  redis:
  grafana:
