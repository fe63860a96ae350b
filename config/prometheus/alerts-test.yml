# promtool test rules alerts-test.yml
# Each alert is silent just before it is due, and then fires for the faulty series alone.
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - { series: 'up{job="varco", instance="a"}', values: 1x4 0x10 }
      - { series: 'up{job="varco", instance="b"}', values: 1x15 }
      - { series: 'up{job="other", instance="c"}', values: 0x15 }
    alert_rule_test:
      - { alertname: VarcoDown, eval_time: 5m }
      - alertname: VarcoDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, job: varco, instance: a }
            exp_annotations:
              summary: "The gateway a does not answer."
              runbook: docs/operations.md#varcodown

  - interval: 1m
    input_series:
      - { series: 'varco_route_up{instance="a", peer="acme"}', values: 1x4 0x10 }
      - { series: 'varco_route_up{instance="a", peer="home"}', values: 1x15 }
    alert_rule_test:
      - { alertname: VarcoNeighbourUnreachable, eval_time: 5m }
      - alertname: VarcoNeighbourUnreachable
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, peer: acme }
            exp_annotations:
              summary: "a has no route to acme."
              runbook: docs/operations.md#varconeighbourunreachable

  - interval: 1m
    input_series:
      - { series: 'varco_link_up{peer="acme", link="0"}', values: 0x15 }
      - { series: 'varco_link_up{peer="acme", link="1"}', values: 0 0 1x13 }
    alert_rule_test:
      - { alertname: VarcoLinkDown, eval_time: 4m }
      - alertname: VarcoLinkDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, peer: acme, link: "0" }
            exp_annotations:
              summary: "Link 0 to acme is down."
              runbook: docs/operations.md#varcolinkdown

  - interval: 1m
    input_series:
      - { series: 'varco_mate_up{instance="a"}', values: 1x4 0x10 }
      - { series: 'varco_mate_up{instance="b"}', values: 1x4 0 1x10 }
      - { series: 'varco_link_up{instance="a", peer="mate", link="0"}', values: 1x4 0x10 }
    alert_rule_test:
      - { alertname: VarcoLinkDown, eval_time: 12m }
      - { alertname: VarcoMateDown, eval_time: 5m }
      - alertname: VarcoMateDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: "a has no link to its mate."
              runbook: docs/operations.md#varcomatedown

  - interval: 1m
    input_series:
      - { series: 'varco_link_up{peer="acme", link="0"}', values: 1 0 1 0 1 0 1 }
      - { series: 'varco_link_up{peer="acme", link="1"}', values: 1 0 1x4 }
    alert_rule_test:
      - { alertname: VarcoLinkFlapping, eval_time: 4m }
      - alertname: VarcoLinkFlapping
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, peer: acme, link: "0" }
            exp_annotations:
              summary: "Link 0 to acme keeps failing."
              runbook: docs/operations.md#varcolinkflapping

  - interval: 1m
    input_series:
      - { series: 'varco_link_up{peer="acme", link="0"}', values: 1x30 }
      - { series: 'varco_link_failures_total{peer="acme", link="0"}', values: 0x20 1 2 2 3 }
    alert_rule_test:
      - { alertname: VarcoLinkFlapping, eval_time: 23m }
      - alertname: VarcoLinkFlapping
        eval_time: 24m
        exp_alerts:
          - exp_labels: { severity: warning, peer: acme, link: "0" }
            exp_annotations:
              summary: "Link 0 to acme keeps failing."
              runbook: docs/operations.md#varcolinkflapping

  - interval: 1m
    input_series:
      - { series: 'varco_queue_bytes{peer="acme", link="0"}', values: 100000x5 }
      - { series: 'varco_queue_bytes{peer="acme", link="1"}', values: 100000 0 100000 0 }
    alert_rule_test:
      - { alertname: VarcoQueueBackedUp, eval_time: 1m }
      - alertname: VarcoQueueBackedUp
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: warning, peer: acme, link: "0" }
            exp_annotations:
              summary: "acme is not keeping up on link 0."
              runbook: docs/operations.md#varcoqueuebackedup

  - interval: 1m
    input_series:
      - { series: 'varco_dropped_total{peer="acme", reason="congestion"}', values: 0+9x15 }
      - { series: 'varco_dropped_total{peer="acme", reason="link-lost"}', values: 0 3x14 }
    alert_rule_test:
      - { alertname: VarcoMessagesDropped, eval_time: 5m }
      - alertname: VarcoMessagesDropped
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, peer: acme, reason: congestion }
            exp_annotations:
              summary: "Messages of acme are being lost: congestion."
              runbook: docs/operations.md#varcomessagesdropped

  - interval: 1m
    input_series:
      - { series: 'varco_unacknowledged_releases_total{peer="acme"}', values: 0x4 1x10 }
      - { series: 'varco_unacknowledged_releases_total{peer="home"}', values: 2x15 }
    alert_rule_test:
      - { alertname: VarcoReleaseUnacknowledged, eval_time: 4m }
      - alertname: VarcoReleaseUnacknowledged
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: critical, peer: acme }
            exp_annotations:
              summary: "A release towards acme was never acknowledged."
              runbook: docs/operations.md#varcoreleaseunacknowledged

  - interval: 1m
    input_series:
      - { series: 'varco_calls_total{peer="acme", direction="in"}', values: 0+100x15 }
      - { series: 'varco_rule_hits_total{peer="acme", rule="cug", action="release", mode="enforce"}', values: 0+6x15 }
      - { series: 'varco_rule_hits_total{peer="acme", rule="call-rate", action="release", mode="enforce"}', values: 0+4x15 }
      - { series: 'varco_rule_hits_total{peer="acme", rule="diversion", action="release", mode="monitor"}', values: 0+50x15 }
    alert_rule_test:
      - { alertname: VarcoCallsRefused, eval_time: 10m }
      - alertname: VarcoCallsRefused
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning, peer: acme, rule: cug }
            exp_annotations:
              summary: "The rule cug releases over 5% of the calls of acme."
              runbook: docs/operations.md#varcocallsrefused

  - interval: 1m
    input_series:
      - { series: 'varco_rule_hits_total{peer="acme", rule="origin", mode="enforce"}', values: 0+1x15 }
      - { series: 'varco_rule_hits_total{peer="acme", rule="leading-zero", mode="enforce"}', values: 0+99x15 }
    alert_rule_test:
      - { alertname: VarcoMessagesRejected, eval_time: 5m }
      - alertname: VarcoMessagesRejected
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, peer: acme, rule: origin }
            exp_annotations:
              summary: "The rule origin keeps discarding messages of acme."
              runbook: docs/operations.md#varcomessagesrejected

  - interval: 1m
    input_series:
      - { series: 'varco_calls_total{peer="acme", direction="in"}', values: 0+100x15 }
      - { series: 'varco_answers_total{peer="acme", direction="in"}', values: 0+60x15 }
      - { series: 'varco_calls_total{peer="acme", direction="out"}', values: 0+100x15 }
      - { series: 'varco_answers_total{peer="acme", direction="out"}', values: 0x15 }
      - { series: 'varco_calls_total{peer="mated", instance="a"}', values: 0+100x15 }
      - { series: 'varco_answers_total{peer="mated", instance="a"}', values: 0x15 }
      - { series: 'varco_answers_total{peer="mated", instance="b"}', values: 0+60x15 }
      - { series: 'varco_calls_total{peer="quiet"}', values: 0+1x15 }
      - { series: 'varco_answers_total{peer="quiet"}', values: 0x15 }
    alert_rule_test:
      - { alertname: VarcoAnswerRatioLow, eval_time: 10m }
      - alertname: VarcoAnswerRatioLow
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning, peer: acme, direction: out }
            exp_annotations:
              summary: "Under 20% of the calls with acme (out) are answered."
              runbook: docs/operations.md#varcoanswerratiolow

  - interval: 1m
    input_series:
      - { series: 'varco_call_outcomes_total{peer="acme", direction="in", outcome="busy"}', values: 0+95x15 }
      - { series: 'varco_call_outcomes_total{peer="acme", direction="in", outcome="failed"}', values: 0+5x15 }
      - { series: 'varco_call_outcomes_total{peer="acme", direction="in", outcome="unknown"}', values: 0+50x15 }
      - { series: 'varco_call_outcomes_total{peer="acme", direction="out", outcome="answered"}', values: 0+85x15 }
      - { series: 'varco_call_outcomes_total{peer="acme", direction="out", outcome="failed"}', values: 0+8x15 }
      - { series: 'varco_call_outcomes_total{peer="acme", direction="out", outcome="refused"}', values: 0+7x15 }
      - { series: 'varco_call_outcomes_total{peer="acme", direction="out", outcome="unknown"}', values: 0+100x15 }
      - { series: 'varco_call_outcomes_total{peer="quiet", direction="in", outcome="failed"}', values: 0+1x15 }
    alert_rule_test:
      - { alertname: VarcoNetworkEffectivenessLow, eval_time: 10m }
      - alertname: VarcoNetworkEffectivenessLow
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning, peer: acme, direction: out }
            exp_annotations:
              summary: "Over 10% of the calls with acme (out) fail or are refused."
              runbook: docs/operations.md#varconetworkeffectivenesslow

  - interval: 1m
    input_series:
      - { series: 'varco_circuits{peer="acme", state="blocked"}', values: 31x20 }
      - { series: 'varco_circuits{peer="borea", state="blocked"}', values: 29x20 }
      - { series: 'varco_circuits{peer="borea", state="busy"}', values: 500x20 }
    alert_rule_test:
      - { alertname: VarcoCircuitsBlocked, eval_time: 14m }
      - alertname: VarcoCircuitsBlocked
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, peer: acme }
            exp_annotations:
              summary: "31 circuits with acme are blocked."
              runbook: docs/operations.md#varcocircuitsblocked

  - interval: 1m
    input_series:
      - { series: 'varco_transit_seconds_bucket{instance="a", le="0.01"}', values: 0+90x15 }
      - { series: 'varco_transit_seconds_bucket{instance="a", le="0.1"}', values: 0+100x15 }
      - { series: 'varco_transit_seconds_bucket{instance="a", le="+Inf"}', values: 0+100x15 }
      - { series: 'varco_transit_seconds_bucket{instance="b", le="0.01"}', values: 0+100x15 }
      - { series: 'varco_transit_seconds_bucket{instance="b", le="0.1"}', values: 0+100x15 }
      - { series: 'varco_transit_seconds_bucket{instance="b", le="+Inf"}', values: 0+100x15 }
    alert_rule_test:
      - { alertname: VarcoSlowTransit, eval_time: 10m }
      - alertname: VarcoSlowTransit
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: "Over 1% of messages spend more than 10 ms in a."
              runbook: docs/operations.md#varcoslowtransit

  - interval: 1m
    input_series:
      - { series: 'varco_last_reload_successful{instance="a"}', values: 0x15 }
      - { series: 'varco_last_reload_successful{instance="b"}', values: 0 0 1x13 }
    alert_rule_test:
      - { alertname: VarcoReloadFailed, eval_time: 4m }
      - alertname: VarcoReloadFailed
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: "a refused its new configuration."
              runbook: docs/operations.md#varcoreloadfailed

  - interval: 1m
    input_series:
      - { series: 'varco_audit_lost_total{instance="a", reason="write-error"}', values: 0x4 1x10 }
      - { series: 'varco_audit_lost_total{instance="a", reason="rate-limit"}', values: 0+9x15 }
    alert_rule_test:
      - { alertname: VarcoAuditRecordsLost, eval_time: 4m }
      - alertname: VarcoAuditRecordsLost
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, reason: write-error }
            exp_annotations:
              summary: "a is losing audit records: write-error."
              runbook: docs/operations.md#varcoauditrecordslost

  - interval: 1m
    input_series:
      - { series: 'varco_call_records_lost_total{instance="full", reason="write-error"}', values: 0x8 1x6 }
      - { series: 'varco_call_records_waiting{instance="stuck"}', values: 0x3 1+1x11 }
      - { series: 'varco_call_records_total{instance="stuck"}', values: 7x15 }
      - { series: 'varco_call_records_waiting{instance="busy"}', values: 900x15 }
      - { series: 'varco_call_records_total{instance="busy"}', values: 0+9000x15 }
      - { series: 'varco_call_records_waiting{instance="idle"}', values: 0x15 }
      - { series: 'varco_call_records_total{instance="idle"}', values: 0x15 }
    alert_rule_test:
      - { alertname: VarcoCallRecordsLost, eval_time: 7m }
      - alertname: VarcoCallRecordsLost
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: warning, instance: full }
            exp_annotations:
              summary: "full cannot write its call records."
              runbook: docs/operations.md#varcocallrecordslost
          - exp_labels: { severity: warning, instance: stuck }
            exp_annotations:
              summary: "stuck cannot write its call records."
              runbook: docs/operations.md#varcocallrecordslost
