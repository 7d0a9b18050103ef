# The whole platform on one machine. See docs/operations.md.
#   deploy/make-secrets && docker compose up --build --scale battery-sim=8

x-environment: &environment
  BATTERY_API_KEY: ${BATTERY_API_KEY:?run deploy/make-secrets}
  BATTERY_READ_KEYS: ${BATTERY_READ_KEYS:-}
  BATTERY_SUBMIT_KEYS: ${BATTERY_SUBMIT_KEYS:-}
  BATTERY_INGEST_KEYS: ${BATTERY_INGEST_KEYS:-}
  BATTERY_OIDC_AUTHORITY: ${BATTERY_OIDC_AUTHORITY:-}
  BATTERY_OIDC_AUDIENCE: ${BATTERY_OIDC_AUDIENCE:-}
  BATTERY_OIDC_ISSUER: ${BATTERY_OIDC_ISSUER:-}
  BATTERY_OWNER_KEYS: ${BATTERY_OWNER_KEYS:-}
  BATTERY_OWNERS_ONLY: ${BATTERY_OWNERS_ONLY:-}
  BATTERY_OWNER_MAX_POINTS: ${BATTERY_OWNER_MAX_POINTS:-}
  # Files in deploy/tls are found under /tls.
  BATTERY_TLS_CA: ${BATTERY_TLS_CA:-}
  BATTERY_TLS_CERT: ${BATTERY_TLS_CERT:-}
  BATTERY_TLS_KEY: ${BATTERY_TLS_KEY:-}
  ASPNETCORE_URLS: http://0.0.0.0:8080
  ConnectionStrings__Artifacts: /data/artifacts
  OTEL_EXPORTER_OTLP_ENDPOINT: http://collector:4318
  OTEL_EXPORTER_OTLP_PROTOCOL: http/protobuf
  OTEL_METRIC_EXPORT_INTERVAL: "5000"
  OTEL_LOGS_EXPORTER: none

x-broker: &broker
  ConnectionStrings__RabbitMq: amqp://battery:${RABBITMQ_PASSWORD:?run deploy/make-secrets}@rabbitmq:5672

x-database: &database
  ConnectionStrings__Postgres: Host=postgres;Port=5432;Database=battery;Username=battery;Password=${POSTGRES_PASSWORD:?run deploy/make-secrets}

x-worker: &worker
  image: battery-platform
  pull_policy: never
  environment:
    <<: [*environment, *broker]
  volumes: [data:/data, ./deploy/tls:/tls:ro]
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  # A worker has 20 s to finish its batches.
  stop_grace_period: 30s
  depends_on:
    rabbitmq: {condition: service_healthy}
  healthcheck:
    # The image has no curl.
    test:
      - CMD
      - bash
      - -c
      - exec 3<>/dev/tcp/127.0.0.1/8080 && printf 'GET /health/ready HTTP/1.0\r\n\r\n' >&3 && grep -q '^HTTP/1.1 200' <&3
    interval: 10s
    start_period: 30s

x-stateful: &stateful
  <<: *worker
  environment:
    <<: [*environment, *broker, *database]
  depends_on:
    rabbitmq: {condition: service_healthy}
    postgres: {condition: service_healthy}

services:
  gateway:
    <<: *worker
    build: .
    pull_policy: build
    command: [serve, gateway]
    environment:
      <<: *environment
      BATTERY_COORDINATOR_URLS: http://coordinator:8080
      BATTERY_ESTIMATOR_URLS: http://soc-estimator:8080
      BATTERY_SIMULATOR_URLS: http://battery-sim:8080
    ports: ["127.0.0.1:5080:8080"]
  coordinator: {<<: *stateful, command: [serve, coordinator]}
  route-planner: {<<: *worker, command: [serve, route-planner]}
  profile-generator: {<<: *worker, command: [serve, profile-generator]}
  charge-optimizer: {<<: *worker, command: [serve, charge-optimizer]}
  battery-sim: {<<: *worker, command: [serve, battery-sim]}
  soc-estimator:
    <<: *stateful
    command: [serve, soc-estimator]
    environment:
      <<: [*environment, *broker, *database]
      ConnectionStrings__Mqtt: ${ConnectionStrings__Mqtt:-}
      BATTERY_MQTT_TOPICS: ${BATTERY_MQTT_TOPICS:-}
      BATTERY_MQTT_CLIENT_ID: ${BATTERY_MQTT_CLIENT_ID:-}
      BATTERY_AMQP_MAPPING: ${BATTERY_AMQP_MAPPING:-}
    # A broker on the machine itself is host.docker.internal.
    extra_hosts: ["host.docker.internal:host-gateway"]

  rabbitmq:
    image: rabbitmq:4.1
    user: rabbitmq
    # Its data is kept under the host's name.
    hostname: rabbitmq
    environment:
      RABBITMQ_DEFAULT_USER: battery
      RABBITMQ_DEFAULT_PASS: ${RABBITMQ_PASSWORD:?run deploy/make-secrets}
    # For producers of telemetry and subscribers to events.
    ports: ["127.0.0.1:5672:5672"]
    volumes: [rabbitmq:/var/lib/rabbitmq]
    restart: unless-stopped
    healthcheck:
      test: [CMD, rabbitmq-diagnostics, -q, check_port_connectivity]
      interval: 10s
      start_period: 60s
  postgres:
    image: postgres:17
    user: postgres
    environment:
      POSTGRES_USER: battery
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run deploy/make-secrets}
    volumes: [postgres:/var/lib/postgresql/data]
    restart: unless-stopped
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, battery]
      interval: 5s
      start_period: 30s

  collector:
    image: otel/opentelemetry-collector-contrib:0.128.0
    user: "10001"
    volumes: [./deploy/collector.yaml:/etc/otelcol-contrib/config.yaml:ro]
    restart: unless-stopped
  jaeger:
    image: jaegertracing/jaeger:2.7.0
    user: "10001"
    command: [--config, /etc/jaeger.yaml]
    volumes: [./deploy/jaeger.yaml:/etc/jaeger.yaml:ro]
    ports: ["127.0.0.1:16686:16686"]
    restart: unless-stopped
  prometheus:
    image: prom/prometheus:v3.4.1
    user: nobody
    volumes:
      - ./deploy/prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ./deploy/alerts.yaml:/etc/prometheus/alerts.yaml:ro
      - prometheus:/prometheus
    restart: unless-stopped
  grafana:
    image: grafana/grafana:12.0.2
    user: "472"
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?run deploy/make-secrets}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/battery.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_NEWS_NEWS_FEED_ENABLED: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
    volumes:
      - ./deploy/grafana/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/dashboards:/etc/grafana/provisioning/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped

volumes:
  data:
  rabbitmq:
  postgres:
  prometheus:
