apiVersion: 1
datasources:
  - name: reqhouse
    uid: reqhouse
    type: grafana-clickhouse-datasource
    access: proxy
    jsonData:
      protocol: http
      host: clickhouse
      port: 8123
      username: reader
      defaultDatabase: reqhouse
    secureJsonData:
      password: $READER_PASSWORD
