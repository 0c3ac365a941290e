# One scrape job for each cluster is assumed. The peers' job is named "diadem", or starts with that.
groups:
  - name: diadem
    rules:
      - alert: DiademDown
        expr: up{job=~"diadem.*"} == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes"

      # Discovery drops the targets of stopped peers, and then no other rule has a series to fire on.
      # The first part remembers each cluster for a day. The second covers a Prometheus that has seen none.
      - alert: DiademNoPeers
        expr: >-
          (group by (job) (last_over_time(diadem_leader[1d])) unless group by (job) (diadem_leader))
          or absent_over_time(diadem_leader[1d])
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No peer of the cluster answers scrapes.

      - alert: DiademOverlayNotLegal
        expr: min by (job) (diadem_overlay_legal) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The overlay has been under repair for a minute. Run "diadem check".

      - alert: DiademNotOneLeader
        expr: sum by (job) (diadem_leader) != 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} peers lead. More than one means that the cluster is split."

      - alert: DiademPacketLoss
        expr: rate(diadem_topology_checks_unanswered_total[5m]) / rate(diadem_topology_checks_total[5m]) > 0.1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} loses {{ $value | humanizePercentage }} of its round trips"

      - alert: DiademRelayedPath
        expr: diadem_paths_relayed > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} reaches {{ $value }} of its peers only through a relay. Run \"diadem paths\" there."

      - alert: DiademNarrowPath
        expr: diadem_paths_narrowed > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} loses large datagrams to {{ $value }} of its peers. Run \"diadem paths\" there."

      - alert: DiademMisconfiguredSender
        expr: rate(diadem_datagrams_dropped_total{reason=~"key|cluster|settings|version"}[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps dropping datagrams for their {{ $labels.reason }}. Its log names the sender."

      - alert: DiademHandlerFailing
        expr: increase(diadem_handler_failures_total{reason!="exit"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "An event handler of {{ $labels.instance }} has failed ({{ $labels.reason }}). Its log names the command."

      - alert: DiademUnusableFile
        expr: >-
          increase(diadem_reload_errors_total[10m]) + increase(diadem_certificate_errors_total[10m])
          + increase(diadem_key_file_errors_total[10m]) + increase(diadem_storage_errors_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot use one of its files, and may not survive a restart. Its log names the file."

      - alert: DiademUnsafeMinMembers
        expr: increase(diadem_leader_quorum_warnings_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has seen that --min-members allows two leaders ({{ $labels.reason }})."

      - alert: DiademBug
        expr: increase(diadem_internal_errors_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} hit a bug. Its log has the trace."
