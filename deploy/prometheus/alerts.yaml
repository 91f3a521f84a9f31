# Alert rules for the API's /metrics. Every copy of the API gives the same values, hence the max().
# They expect the scrape job to be named tripfit. See docs/monitoring.md.
groups:
  - name: tripfit
    rules:
      - alert: TripfitUnreachable
        expr: absent(up{job="tripfit"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No copy of the API gives metrics. It is down, or the database is.

      - alert: TripfitAreaUnserved
        expr: max by (area, role) (tripfit_area_workers) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No {{ $labels.role }} service works on area {{ $labels.area }}.

      - alert: TripfitWorkerFailing
        expr: max by (role) (tripfit_failing_workers) > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: A {{ $labels.role }} service is stuck or failing. GET /v1/statistics says why.

      - alert: TripfitBacklog
        expr: max by (area) (tripfit_backlog) > 5000
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Area {{ $labels.area }} has fallen behind its requests and commands.

      - alert: TripfitUnrouted
        expr: max(tripfit_unrouted) > 5000
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Routing has fallen behind.

      - alert: TripfitRequestsUndecided
        expr: max(tripfit_pending) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Requests that the API has taken are still waiting for their decisions.

      - alert: TripfitSlowDecisions
        expr: >-
          histogram_quantile(0.95, max by (area, le) (rate(tripfit_decision_seconds_bucket[5m]))) > 2
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: One in twenty decisions in area {{ $labels.area }} takes over two seconds.

      - alert: TripfitDeadLetters
        expr: max(delta(tripfit_dead_letters[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: Messages were set aside. GET /v1/dead-letters says why.

      - alert: TripfitImprovementFailing
        expr: max by (area) (increase(tripfit_improvement_failures_total[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: Rebalancing or re-optimisation fails in area {{ $labels.area }}. See the scheduler's log.

      - alert: TripfitVehicleSilent
        expr: max by (area) (tripfit_vehicles{activity="silent"}) > 0
        for: 3m
        labels: {severity: warning}
        annotations:
          summary: A vehicle of area {{ $labels.area }} is not heard from. GET /v1/statistics names it.
