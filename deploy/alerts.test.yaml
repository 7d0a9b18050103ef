# promtool test rules deploy/alerts.test.yaml
rule_files: [alerts.yaml]
tests:
  - name: a healthy, busy platform raises nothing
    interval: 1m
    input_series:
      - {series: 'battery_ready{service="coordinator", instance="a"}', values: 1x40}
      - {series: 'battery_ready{service="coordinator", instance="b"}', values: 0x5 1x35}
      - {series: 'battery_errors_total{service="coordinator"}', values: 0x5 3x35}
      - {series: 'battery_failures_total{stage="route", reason="bug"}', values: 1x40}
      - {series: 'battery_queued_batches{stage="route"}', values: 4x40}
      - {series: 'battery_points_total{stage="route"}', values: 0+60x40}
      - {series: 'battery_failures_total{stage="route", reason="infeasible"}', values: 0+9x40}
      - {series: 'battery_redeliveries_total{stage="route"}', values: 0+1x40}
      - {series: 'battery_request_time_seconds_count{service="gateway", status="200"}', values: 0+100x40}
      - {series: 'battery_request_time_seconds_count{service="gateway", status="503"}', values: 0+1x40}
      - {series: 'battery_telemetry_lag_seconds_bucket{le="1"}', values: 0+10x40}
      - {series: 'battery_telemetry_lag_seconds_bucket{le="+Inf"}', values: 0+11x40}
      - {series: 'battery_link_down{link="amqp"}', values: 0x40}
      - {series: 'battery_lost_messages_total', values: 7x40}
      - {series: 'battery_telemetry_samples_total{result="accepted"}', values: 0+10x40}
      - {series: 'battery_telemetry_samples_total{result="unmatched"}', values: 0+500x40}
      - {series: 'battery_vehicles', values: 10x40}
      - {series: 'battery_silent_vehicles', values: 6x40}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 30m, exp_samples: []}

  - name: each fault raises its alert
    interval: 1m
    input_series:
      - {series: 'battery_ready{service="battery-sim"}', values: 0x40}
      - {series: 'battery_queued_batches{stage="route"}', values: 4x40}
      - {series: 'battery_failures_total{stage="charge", reason="time-limit"}', values: 0+1x40}
      - {series: 'battery_failures_total{stage="drive", reason="bug"}', values: _x25 1x15}
      - {series: 'battery_errors_total{service="gateway"}', values: 0+1x40}
      - {series: 'battery_ready{service="route-planner", instance="a"}', values: 1x40}
      - {series: 'battery_ready{service="route-planner", instance="b"}', values: 0x40}
      - {series: 'battery_redeliveries_total{stage="fit"}', values: 0+2x40}
      - {series: 'battery_request_time_seconds_count{service="gateway", status="200"}', values: 0+100x40}
      - {series: 'battery_request_time_seconds_count{service="gateway", status="503"}', values: 0+10x40}
      - {series: 'battery_telemetry_lag_seconds_bucket{le="100"}', values: 0x40}
      - {series: 'battery_telemetry_lag_seconds_bucket{le="300"}', values: 0+10x40}
      - {series: 'battery_telemetry_lag_seconds_bucket{le="+Inf"}', values: 0+10x40}
      - {series: 'battery_link_down{link="amqp"}', values: 1x40}
      - {series: 'battery_lost_messages_total', values: 0+1x40}
      - {series: 'battery_telemetry_samples_total{result="accepted"}', values: 0x40}
      - {series: 'battery_telemetry_samples_total{result="unmatched"}', values: 0+5x40}
      - {series: 'battery_vehicles', values: 10x40}
      - {series: 'battery_silent_vehicles', values: 10x40}
    promql_expr_test:
      - expr: count by (alertname, service, stage) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="NoCoordinator", service="coordinator"}', value: 1}
          - {labels: '{alertname="ServiceNotReady", service="battery-sim"}', value: 1}
          - {labels: '{alertname="StageStalled", stage="route"}', value: 1}
          - {labels: '{alertname="SolverFaults", stage="charge"}', value: 1}
          - {labels: '{alertname="SolverFaults", stage="drive"}', value: 1}
          - {labels: '{alertname="ServiceErrors", service="gateway"}', value: 1}
          - {labels: '{alertname="CopyNotReady", service="route-planner"}', value: 1}
          - {labels: '{alertname="ManyRedeliveries", stage="fit"}', value: 1}
          - {labels: '{alertname="GatewayErrors"}', value: 1}
          - {labels: '{alertname="TelemetryLate"}', value: 1}
          - {labels: '{alertname="TelemetryLinkDown"}', value: 1}
          - {labels: '{alertname="TelemetryLost"}', value: 1}
          - {labels: '{alertname="TelemetryUnread"}', value: 1}
          - {labels: '{alertname="VehiclesSilent"}', value: 1}
