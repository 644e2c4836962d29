groups:
  - name: skoro
    rules:
      # The gauge shows an alarm that lasts. The counter shows one that came and went between two
      # scrapes; its last term is for a rig or a monitor whose very first scrape already has one.
      - alert: SkoroAlarm
        expr: >
          skoro_alarm_active == 1
          or increase(skoro_alarms_total[2m]) > 0
          or (skoro_alarms_total > 0 unless skoro_alarms_total offset 2m)
          or (skoro_alarms_total > 0 and on (job, instance) changes(skoro_start_time_seconds[2m]) > 0)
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
        expr: skoro_level == 2 or increase(skoro_warnings_total[2m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.check }}{{ with $labels.rig }} on {{ . }}{{ end }}: near its threshold"

      - alert: SkoroWaiting
        expr: skoro_level == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.check }}{{ with $labels.rig }} on {{ . }}{{ end }}: nothing to compare"

      - alert: SkoroRigRefused
        expr: increase(skoro_rejected_total{cause="rig"}[2m]) > 0
        labels: {severity: critical}
        annotations:
          summary: A rig is not being watched; see rigs.limit

      - alert: SkoroJournalFailing
        expr: skoro_journal_failing == 1
        labels: {severity: warning}
        annotations:
          summary: The journal cannot be written
