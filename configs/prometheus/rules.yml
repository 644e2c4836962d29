# A failed scrape makes every series vanish at once. Each rule therefore uses the last value that
# was scraped, so that a failed scrape neither raises nor resolves an alert.
groups:
  - name: skoro
    rules:
      # The gauge catches an alarm that is active. The other four terms use the counter to catch an
      # alarm that was raised and cleared between two scrapes. In order: the counter has increased;
      # it is new, or differs from its last scraped value; its rig has returned after being
      # forgotten; its monitor has restarted.
      - alert: SkoroAlarm
        expr: >
          last_over_time(skoro_alarm_active[2m]) == 1
          or increase(skoro_alarms_total[2m]) > 0
          or (last_over_time(skoro_alarms_total[2m]) > 0 unless
            last_over_time(skoro_alarms_total[2m]) == last_over_time(skoro_alarms_total[2h] offset 2m))
          or (last_over_time(skoro_alarms_total[2m]) > 0 unless skoro_alarms_total offset 2m)
            and on (job, instance) skoro_rigs offset 2m
          or skoro_alarms_total > 0 and on (job, instance)
            last_over_time(skoro_start_time_seconds[2m]) != last_over_time(skoro_start_time_seconds[2h] offset 2m)
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.check }}{{ with $labels.rig }} on {{ . }}{{ end }}: {{ $labels.reason }} alarm"

      - alert: SkoroMonitorDown
        expr: up{job="skoro"} == 0 or absent(up{job="skoro"})
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: The monitor is down, so nothing is being checked

      - alert: SkoroWarning
        expr: last_over_time(skoro_level[2m]) == 2 or increase(skoro_warnings_total[2m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.check }}{{ with $labels.rig }} on {{ . }}{{ end }}: near its threshold"

      - alert: SkoroWaiting
        expr: last_over_time(skoro_level[2m]) == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.check }}{{ with $labels.rig }} on {{ . }}{{ end }}: nothing to compare"

      - alert: SkoroLinkDown
        expr: last_over_time(skoro_link_up[2m]) == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The link for {{ $labels.link }} at {{ $labels.address }} is not up; the status says why"

      - alert: SkoroRigRefused
        expr: increase(skoro_rejected_total{cause="rig"}[2m]) > 0
        labels: {severity: critical}
        annotations:
          summary: A rig is not being watched; see rigs.limit

      # A takeover lasts at most two leases, so it fires neither of the next two alerts.
      - alert: SkoroPartitionsUnheld
        expr: max by (cluster) (last_over_time(skoro_cluster_partitions_unheld[2m])) > 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Some rigs of the cluster {{ $labels.cluster }} are watched by no monitor"

      - alert: SkoroPartitionsBehind
        expr: max by (cluster) (last_over_time(skoro_cluster_partitions_behind[2m])) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The cluster {{ $labels.cluster }} is behind its samples, so alarms come late"

      - alert: SkoroJournalFailing
        expr: last_over_time(skoro_journal_failing[2m]) == 1
        labels: {severity: warning}
        annotations:
          summary: The journal cannot be written
