# docs/operations.md says what to do about each.
groups:
  - name: battery-platform
    rules:
      - alert: NoCoordinator
        expr: absent(battery_ready{service="coordinator"})
        for: 2m
        labels: {severity: critical}
        annotations: {summary: No coordinator reports its metrics.}
      - alert: ServiceNotReady
        expr: max by (service) (battery_ready) == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "No copy of {{ $labels.service }} is ready."}
      - alert: StageStalled
        expr: >-
          max by (stage) (battery_queued_batches) > 0
          unless sum by (stage) (rate(battery_points_total[10m])) > 0
        for: 10m
        labels: {severity: critical}
        annotations: {summary: "Work waits for {{ $labels.stage }}, and none is finished."}
      - alert: SolverFaults
        # A process may meet a fault before its first report. Its series is then born above 0, and does not increase.
        expr: >-
          sum by (stage) (
            increase(battery_failures_total{reason=~"bug|time-limit|lost-workers"}[15m]) > 0
            or (battery_failures_total{reason=~"bug|time-limit|lost-workers"} > 0
              unless last_over_time(battery_failures_total[1h] offset 15m)))
        labels: {severity: warning}
        annotations: {summary: "Points of {{ $labels.stage }} crash or overrun their time."}
      - alert: ServiceErrors
        expr: sum by (service) (increase(battery_errors_total[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.service }} keeps meeting errors."}
      - alert: CopyNotReady
        expr: min by (service) (battery_ready) == 0 and max by (service) (battery_ready) == 1
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "A copy of {{ $labels.service }} is not ready, while others are."}
      - alert: ManyRedeliveries
        expr: sum by (stage) (increase(battery_redeliveries_total[15m])) > 20
        labels: {severity: warning}
        annotations: {summary: "Batches of {{ $labels.stage }} keep being sent again."}
      - alert: GatewayErrors
        expr: >-
          sum(rate(battery_request_time_seconds_count{service="gateway", status=~"5.."}[5m]))
          / sum(rate(battery_request_time_seconds_count{service="gateway"}[5m])) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations: {summary: More than 5 % of requests fail.}
      - alert: TelemetryLate
        expr: histogram_quantile(0.5, sum by (le) (rate(battery_telemetry_lag_seconds_bucket[5m]))) > 60
        for: 10m
        labels: {severity: warning}
        annotations: {summary: Half of the telemetry is over a minute old when it is stored.}
      - alert: TelemetryLinkDown
        expr: max by (link) (battery_link_down) == 1
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "The link {{ $labels.link }} is cut off."}
      - alert: TelemetryLost
        expr: sum(increase(battery_lost_messages_total[15m])) > 0
        labels: {severity: warning}
        annotations: {summary: The MQTT broker drops messages.}
      - alert: TelemetryUnread
        expr: >-
          sum(rate(battery_telemetry_samples_total{result=~"unmatched|refused"}[15m]))
          > 100 * sum(rate(battery_telemetry_samples_total{result="accepted"}[15m]))
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "Telemetry arrives, but hardly any of it gives a reading."}
      - alert: VehiclesSilent
        expr: sum(battery_silent_vehicles) > 0.9 * sum(battery_vehicles)
        for: 10m
        labels: {severity: warning}
        annotations: {summary: Over 90 % of the live vehicles are silent.}
