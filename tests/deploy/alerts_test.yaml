# For `promtool test rules`. Each series has one value a minute.
rule_files: [../../deploy/prometheus/alerts.yaml]
evaluation_interval: 1m
tests:
  - name: A sound deployment raises nothing
    interval: 1m
    input_series:
      - {series: 'up{job="tripfit", instance="a"}', values: 1x10}
      - {series: 'up{job="tripfit", instance="b"}', values: 0x10}
      - {series: 'tripfit_area_workers{area="town", role="scheduler"}', values: 1 1 0 1x7}
      - {series: 'tripfit_failing_workers{role="scheduler"}', values: 0 0 1 0x7}
      - {series: 'tripfit_backlog{area="town"}', values: 400x10}
      - {series: tripfit_unrouted, values: 400x10}
      - {series: tripfit_pending, values: 0 0 3 0x7}
      - {series: tripfit_dead_letters, values: 4x10}
      - {series: 'tripfit_vehicles{area="town", activity="silent"}', values: 0 0 1 1 0x6}
      - {series: 'tripfit_improvement_failures_total{area="town"}', values: 2x10}
      - {series: 'tripfit_decision_seconds_bucket{area="town", le="2.0"}', values: 0+99x10}
      - {series: 'tripfit_decision_seconds_bucket{area="town", le="5.0"}', values: 0+100x10}
      - {series: 'tripfit_decision_seconds_bucket{area="town", le="+Inf"}', values: 0+100x10}
    promql_expr_test:
      - {expr: 'max_over_time(ALERTS{alertstate="firing"}[10m])', eval_time: 10m, exp_samples: []}

  - name: A wedged one raises every alert
    interval: 1m
    input_series:
      - {series: 'up{job="tripfit", instance="a"}', values: 0x10}
      - {series: 'tripfit_area_workers{area="town", role="scheduler"}', values: 0x10}
      - {series: 'tripfit_failing_workers{role="scheduler"}', values: 1x10}
      - {series: 'tripfit_backlog{area="town"}', values: 0+2000x10}
      - {series: tripfit_unrouted, values: 0+2000x10}
      - {series: tripfit_pending, values: 3x10}
      - {series: tripfit_dead_letters, values: 0+1x10}
      - {series: 'tripfit_vehicles{area="town", activity="silent"}', values: 1x10}
      - {series: 'tripfit_improvement_failures_total{area="town"}', values: 0+1x10}
      - {series: 'tripfit_decision_seconds_bucket{area="town", le="2.0"}', values: 0+90x10}
      - {series: 'tripfit_decision_seconds_bucket{area="town", le="5.0"}', values: 0+100x10}
      - {series: 'tripfit_decision_seconds_bucket{area="town", le="+Inf"}', values: 0+100x10}
    promql_expr_test:
      - expr: count(ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{labels: "{}", value: 10}]
