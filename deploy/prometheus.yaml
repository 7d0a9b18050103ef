global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yaml]

scrape_configs:
  - job_name: collector
    # The collector sets job and instance to the process that sent each metric.
    honor_labels: true
    static_configs:
      - targets: ["collector:8889"]
