# promtool test rules deploy/alerts-test.yml
rule_files: [alerts.yml]

tests:
  - name: a short repair is no alert, and a long one is
    interval: 15s
    input_series:
      - {series: 'diadem_overlay_legal{job="diadem", instance="a"}', values: 1x40}
      - {series: 'diadem_overlay_legal{job="diadem", instance="b"}', values: 1 0 0 1x10 0x20}
    alert_rule_test:
      - {eval_time: 2m, alertname: DiademOverlayNotLegal}
      - eval_time: 6m
        alertname: DiademOverlayNotLegal
        exp_alerts:
          - exp_labels: {job: diadem, severity: critical}
            exp_annotations: {summary: The overlay has been under repair for a minute. Run "diadem check".}

  - name: every peer of one cluster is gone, with its target
    interval: 15s
    input_series:
      - {series: 'diadem_leader{job="diadem", instance="a"}', values: 1x8 stale}
      - {series: 'diadem_leader{job="diadem", instance="b"}', values: 0x20 stale}
      - {series: 'diadem_leader{job="diadem-other", instance="c"}', values: 1x60}
    alert_rule_test:
      - {eval_time: 5m, alertname: DiademNoPeers}
      - eval_time: 8m
        alertname: DiademNoPeers
        exp_alerts:
          - exp_labels: {job: diadem, severity: critical}
            exp_annotations: {summary: No peer of the cluster answers scrapes.}

  - name: no peer has ever answered
    interval: 15s
    input_series:
      - {series: 'up{job="diadem-bootstrap", instance="s"}', values: 1x20}
    alert_rule_test:
      - eval_time: 3m
        alertname: DiademNoPeers
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No peer of the cluster answers scrapes.}

  - name: a split has two leaders
    interval: 15s
    input_series:
      - {series: 'diadem_leader{job="diadem", instance="a"}', values: 1x40}
      - {series: 'diadem_leader{job="diadem", instance="b"}', values: 0x12 1x28}
    alert_rule_test:
      - {eval_time: 3m, alertname: DiademNotOneLeader}
      - eval_time: 6m
        alertname: DiademNotOneLeader
        exp_alerts:
          - exp_labels: {job: diadem, severity: critical}
            exp_annotations: {summary: 2 peers lead. More than one means that the cluster is split.}

  - name: only the peer with a problem is named
    interval: 1m
    input_series:
      - {series: 'up{job="diadem", instance="a"}', values: 1x20}
      - {series: 'up{job="diadem-bootstrap", instance="b"}', values: 0x20}
      - {series: 'diadem_topology_checks_total{instance="a"}', values: 0+60x20}
      - {series: 'diadem_topology_checks_unanswered_total{instance="a"}', values: 0+1x20}
      - {series: 'diadem_topology_checks_total{instance="b"}', values: 0+60x20}
      - {series: 'diadem_topology_checks_unanswered_total{instance="b"}', values: 0+15x20}
      - {series: 'diadem_datagrams_dropped_total{instance="a", reason="replay"}', values: 0+9x20}
      - {series: 'diadem_datagrams_dropped_total{instance="b", reason="key"}', values: 0+9x20}
      - {series: 'diadem_internal_errors_total{instance="a"}', values: 3x20}
      - {series: 'diadem_internal_errors_total{instance="b"}', values: 0x15 1x5}
    alert_rule_test:
      - eval_time: 20m
        alertname: DiademDown
        exp_alerts:
          - exp_labels: {job: diadem-bootstrap, instance: b, severity: warning}
            exp_annotations: {summary: b does not answer scrapes}
      - eval_time: 20m
        alertname: DiademPacketLoss
        exp_alerts:
          - exp_labels: {instance: b, severity: warning}
            exp_annotations: {summary: b loses 25% of its round trips}
      - eval_time: 20m
        alertname: DiademMisconfiguredSender
        exp_alerts:
          - exp_labels: {instance: b, reason: key, severity: warning}
            exp_annotations: {summary: b keeps dropping datagrams for their key. Its log names the sender.}
      - eval_time: 20m
        alertname: DiademBug
        exp_alerts:
          - exp_labels: {instance: b, severity: warning}
            exp_annotations: {summary: b hit a bug. Its log has the trace.}

  - name: a broken path that lasts is an alert, and a brief one is not
    interval: 1m
    input_series:
      - {series: 'diadem_paths_relayed{instance="a"}', values: 0x7 1x3}
      - {series: 'diadem_paths_relayed{instance="b"}', values: 2x10}
      - {series: 'diadem_paths_narrowed{instance="a"}', values: 1x10}
      - {series: 'diadem_paths_narrowed{instance="b"}', values: 0x10}
    alert_rule_test:
      - eval_time: 10m
        alertname: DiademRelayedPath
        exp_alerts:
          - exp_labels: {instance: b, severity: warning}
            exp_annotations: {summary: b reaches 2 of its peers only through a relay. Run "diadem paths" there.}
      - eval_time: 10m
        alertname: DiademNarrowPath
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: a loses large datagrams to 1 of its peers. Run "diadem paths" there.}

  - name: handlers, files and --min-members
    interval: 1m
    input_series:
      - {series: 'diadem_handler_failures_total{job="diadem", instance="a", reason="exit"}', values: 0+5x20}
      - {series: 'diadem_handler_failures_total{job="diadem", instance="a", reason="timeout"}', values: 0x5 1x15}
      - {series: 'diadem_reload_errors_total{job="diadem", instance="a"}', values: 0x20}
      - {series: 'diadem_certificate_errors_total{job="diadem", instance="a"}', values: 0x5 30+30x15}
      - {series: 'diadem_key_file_errors_total{job="diadem", instance="a"}', values: 0x20}
      - {series: 'diadem_storage_errors_total{job="diadem", instance="a"}', values: 0x20}
      - {series: 'diadem_leader_quorum_warnings_total{job="diadem", instance="a", reason="low"}', values: 0x5 1x15}
    alert_rule_test:
      - {eval_time: 4m, alertname: DiademHandlerFailing}
      - {eval_time: 4m, alertname: DiademUnusableFile}
      - {eval_time: 4m, alertname: DiademUnsafeMinMembers}
      - eval_time: 8m
        alertname: DiademHandlerFailing
        exp_alerts:
          - exp_labels: {job: diadem, instance: a, reason: timeout, severity: warning}
            exp_annotations: {summary: An event handler of a has failed (timeout). Its log names the command.}
      - eval_time: 8m
        alertname: DiademUnusableFile
        exp_alerts:
          - exp_labels: {job: diadem, instance: a, severity: warning}
            exp_annotations: {summary: "a cannot use one of its files, and may not survive a restart. Its log names the file."}
      - eval_time: 8m
        alertname: DiademUnsafeMinMembers
        exp_alerts:
          - exp_labels: {job: diadem, instance: a, reason: low, severity: warning}
            exp_annotations: {summary: a has seen that --min-members allows two leaders (low).}
