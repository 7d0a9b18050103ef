# The trace viewer. It keeps the newest traces in memory; each run's own trace.json lasts as long as the run.
receivers:
  otlp:
    protocols:
      grpc: {endpoint: "0.0.0.0:4317"}

exporters:
  jaeger_storage_exporter: {trace_storage: recent}

extensions:
  jaeger_storage:
    backends:
      recent:
        memory: {max_traces: 50000}
  jaeger_query:
    storage: {traces: recent}
    http: {endpoint: "0.0.0.0:16686"}

service:
  extensions: [jaeger_storage, jaeger_query]
  pipelines:
    traces: {receivers: [otlp], exporters: [jaeger_storage_exporter]}
