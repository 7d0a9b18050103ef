apiVersion: 1
providers:
  - {name: battery-platform, type: file, options: {path: /etc/grafana/provisioning/dashboards}}
