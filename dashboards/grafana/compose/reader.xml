<clickhouse>
  <profiles>
    <reader>
      <!-- 2 allows no writes, but lets Grafana set its time limit. -->
      <readonly>2</readonly>
    </reader>
  </profiles>
  <users>
    <reader>
      <password from_env="READER_PASSWORD"/>
      <profile>reader</profile>
      <networks>
        <ip>::/0</ip>
      </networks>
      <grants>
        <query>GRANT SELECT ON reqhouse.*</query>
        <query>GRANT SELECT ON system.parts</query>
      </grants>
    </reader>
  </users>
</clickhouse>
