# Prometheus alert rules for gateways scraped as the job "varco". Each has an entry in the runbook.
# The thresholds are starting points: set them from your own traffic.
groups:
  - name: varco
    rules:
      - alert: VarcoDown
        expr: up{job="varco"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "The gateway {{ $labels.instance }} does not answer."
          runbook: docs/operations.md#varcodown

      - alert: VarcoNeighbourUnreachable
        expr: varco_route_up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} has no route to {{ $labels.peer }}."
          runbook: docs/operations.md#varconeighbourunreachable

      - alert: VarcoLinkDown
        # The mate link has an alert of its own.
        expr: varco_link_up == 0 unless (varco_link_up{peer="mate"} and on (instance) varco_mate_up)
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Link {{ $labels.link }} to {{ $labels.peer }} is down."
          runbook: docs/operations.md#varcolinkdown

      - alert: VarcoMateDown
        expr: varco_mate_up == 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has no link to its mate."
          runbook: docs/operations.md#varcomatedown

      - alert: VarcoLinkFlapping
        # A link may fail and return between two scrapes, which only the counter shows.
        expr: changes(varco_link_up[15m]) > 4 or increase(varco_link_failures_total[15m]) >= 3
        labels: { severity: warning }
        annotations:
          summary: "Link {{ $labels.link }} to {{ $labels.peer }} keeps failing."
          runbook: docs/operations.md#varcolinkflapping

      - alert: VarcoQueueBackedUp
        expr: varco_queue_bytes > 64 * 1024
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.peer }} is not keeping up on link {{ $labels.link }}."
          runbook: docs/operations.md#varcoqueuebackedup

      - alert: VarcoMessagesDropped
        expr: rate(varco_dropped_total[2m]) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Messages of {{ $labels.peer }} are being lost: {{ $labels.reason }}."
          runbook: docs/operations.md#varcomessagesdropped

      - alert: VarcoReleaseUnacknowledged
        expr: increase(varco_unacknowledged_releases_total[30m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "A release towards {{ $labels.peer }} was never acknowledged."
          runbook: docs/operations.md#varcoreleaseunacknowledged

      - alert: VarcoCallsRefused
        expr: |
          sum by (instance, peer, rule) (rate(varco_rule_hits_total{action="release", mode="enforce"}[5m]))
            / ignoring (rule) group_left sum by (instance, peer) (rate(varco_calls_total[5m])) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The rule {{ $labels.rule }} releases over 5% of the calls of {{ $labels.peer }}."
          runbook: docs/operations.md#varcocallsrefused

      - alert: VarcoMessagesRejected
        expr: |
          sum by (instance, peer, rule) (
            rate(varco_rule_hits_total{rule=~"origin|destination|network-indicator|circuit-range|malformed", mode="enforce"}[2m])
          ) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The rule {{ $labels.rule }} keeps discarding messages of {{ $labels.peer }}."
          runbook: docs/operations.md#varcomessagesrejected

      # Summed over gateways, as a call and its answer may cross different halves of a mated pair.
      - alert: VarcoAnswerRatioLow
        expr: |
          sum by (peer, direction) (rate(varco_answers_total[10m]))
            / sum by (peer, direction) (rate(varco_calls_total[10m])) < 0.2
            and sum by (peer, direction) (rate(varco_calls_total[10m])) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Under 20% of the calls with {{ $labels.peer }} ({{ $labels.direction }}) are answered."
          runbook: docs/operations.md#varcoanswerratiolow

      - alert: VarcoNetworkEffectivenessLow
        expr: |
          1 - sum by (peer, direction) (rate(varco_call_outcomes_total{outcome=~"refused|failed"}[10m]))
            / sum by (peer, direction) (rate(varco_call_outcomes_total{outcome!="unknown"}[10m])) < 0.9
            and sum by (peer, direction) (rate(varco_call_outcomes_total{outcome!="unknown"}[10m])) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Over 10% of the calls with {{ $labels.peer }} ({{ $labels.direction }}) fail or are refused."
          runbook: docs/operations.md#varconetworkeffectivenesslow

      # An E1 has 30 circuits.
      - alert: VarcoCircuitsBlocked
        expr: max by (peer) (varco_circuits{state="blocked"}) >= 30
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} circuits with {{ $labels.peer }} are blocked."
          runbook: docs/operations.md#varcocircuitsblocked

      - alert: VarcoSlowTransit
        expr: histogram_quantile(0.99, rate(varco_transit_seconds_bucket[5m])) > 0.01
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Over 1% of messages spend more than 10 ms in {{ $labels.instance }}."
          runbook: docs/operations.md#varcoslowtransit

      - alert: VarcoReloadFailed
        expr: varco_last_reload_successful == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} refused its new configuration."
          runbook: docs/operations.md#varcoreloadfailed

      - alert: VarcoAuditRecordsLost
        expr: increase(varco_audit_lost_total{reason!="rate-limit"}[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is losing audit records: {{ $labels.reason }}."
          runbook: docs/operations.md#varcoauditrecordslost

      # A disk that is stuck loses nothing until the queue is full, which may take hours.
      - alert: VarcoCallRecordsLost
        expr: |
          sum by (instance) (increase(varco_call_records_lost_total[10m])) > 0
            or sum by (instance) (min_over_time(varco_call_records_waiting[5m])) > 0
              and sum by (instance) (increase(varco_call_records_total[5m])) == 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot write its call records."
          runbook: docs/operations.md#varcocallrecordslost
