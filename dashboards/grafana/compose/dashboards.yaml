apiVersion: 1
providers:
  - name: reqhouse
    folder: reqhouse
    type: file
    options:
      path: /etc/reqhouse/dashboards
