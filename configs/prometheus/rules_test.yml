# Unit tests for rules.yml. Run them with: promtool test rules rules_test.yml
rule_files: [rules.yml]
evaluation_interval: 15s
tests:
  - name: a healthy monitor is quiet, however many alarms it once had
    interval: 15s
    input_series:
      - {series: 'up{job="skoro"}', values: 1x40}
      - {series: 'skoro_alarm_active{check="drive",reason="distance"}', values: 0x40}
      - {series: 'skoro_alarms_total{check="drive",reason="distance"}', values: 3x40}
    alert_rule_test:
      - {eval_time: 5m, alertname: SkoroAlarm}
      - {eval_time: 5m, alertname: SkoroMonitorDown}

  - name: a lasting alarm keeps firing
    interval: 15s
    input_series:
      - {series: 'skoro_alarm_active{check="drive",reason="distance"}', values: 0x4 1x36}
      - {series: 'skoro_alarms_total{check="drive",reason="distance"}', values: 0x4 1x36}
    alert_rule_test:
      - eval_time: 9m
        alertname: SkoroAlarm
        exp_alerts: &drive
          - exp_labels: {check: drive, reason: distance, severity: critical}
            exp_annotations: {summary: "drive: distance alarm"}

  - name: an alarm between two scrapes fires, and then resolves
    interval: 15s
    input_series:
      - {series: 'skoro_alarm_active{check="drive",reason="distance"}', values: 0x40}
      - {series: 'skoro_alarms_total{check="drive",reason="distance"}', values: 0x12 1x28}
    alert_rule_test:
      - {eval_time: 3m, alertname: SkoroAlarm}
      - {eval_time: 3m30s, alertname: SkoroAlarm, exp_alerts: *drive}
      - {eval_time: 7m, alertname: SkoroAlarm}

  - name: an alarm before a new rig's first scrape fires
    interval: 15s
    input_series:
      - {series: 'skoro_alarms_total{check="drive",rig="r7",reason="gap"}', values: _x12 1x28}
    alert_rule_test:
      - eval_time: 3m30s
        alertname: SkoroAlarm
        exp_alerts:
          - exp_labels: {check: drive, rig: r7, reason: gap, severity: critical}
            exp_annotations: {summary: "drive on r7: gap alarm"}

  - name: an alarm just after a restart fires, though the count is as before
    interval: 15s
    input_series:
      - {series: skoro_start_time_seconds, values: 100x20 400x20}
      - {series: 'skoro_alarms_total{check="drive",reason="distance"}', values: 1x40}
    alert_rule_test:
      - {eval_time: 4m, alertname: SkoroAlarm}
      - {eval_time: 5m30s, alertname: SkoroAlarm, exp_alerts: *drive}

  - name: a failed scrape raises no old alarm, and resolves no lasting one
    interval: 15s
    input_series:
      - {series: skoro_rigs, values: 1x20 stale 1x60}
      - {series: skoro_start_time_seconds, values: 9x20 stale 9x60}
      - {series: 'skoro_alarms_total{check="old",reason="distance"}', values: 3x20 stale 3x60}
      - {series: 'skoro_alarm_active{check="drive",reason="distance"}', values: 1x20 stale 1x60}
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="SkoroAlarm"}[9m50s])
        eval_time: 14m
        exp_samples:
          - labels: '{alertname="SkoroAlarm",alertstate="firing",check="drive",reason="distance",severity="critical"}'
            value: 40

  - name: after many failed scrapes, only the alarm that came meanwhile fires
    interval: 15s
    input_series:
      - {series: skoro_rigs, values: 1x20 stale _x100 1x40}
      - {series: 'skoro_alarms_total{check="old",reason="distance"}', values: 3x20 stale _x100 3x40}
      - {series: 'skoro_alarms_total{check="drive",reason="distance"}', values: 3x20 stale _x100 4x40}
    alert_rule_test:
      - {eval_time: 31m, alertname: SkoroAlarm, exp_alerts: *drive}
      - {eval_time: 34m, alertname: SkoroAlarm}

  - name: an alarm fires on a rig that is back, though the count is as before
    interval: 15s
    input_series:
      - {series: skoro_rigs, values: 1x80}
      - {series: 'skoro_alarms_total{check="drive",reason="distance"}', values: 1x20 stale _x20 1x38}
    alert_rule_test:
      - {eval_time: 9m, alertname: SkoroAlarm}
      - {eval_time: 11m, alertname: SkoroAlarm, exp_alerts: *drive}
      - {eval_time: 14m, alertname: SkoroAlarm}

  - name: a dead monitor fires
    interval: 15s
    input_series:
      - {series: 'up{job="skoro"}', values: 1x4 0x20}
    alert_rule_test:
      - eval_time: 2m
        alertname: SkoroMonitorDown
        exp_alerts: &down
          - exp_labels: {job: skoro, severity: critical}
            exp_annotations: {summary: "The monitor is down, so nothing is being checked"}

  - name: so does one that Prometheus was never told of
    alert_rule_test:
      - {eval_time: 2m, alertname: SkoroMonitorDown, exp_alerts: *down}

  - name: partitions that stay unheld fire, and a takeover does not
    interval: 15s
    input_series:
      - {series: 'skoro_cluster_partitions_unheld{cluster="plant",instance="a"}', values: 0x4 21 0x10 21x10}
      - {series: 'skoro_cluster_partitions_unheld{cluster="plant",instance="b"}', values: 0x4 21 0x10 21x10}
    alert_rule_test:
      - {eval_time: 2m, alertname: SkoroPartitionsUnheld}
      - eval_time: 5m
        alertname: SkoroPartitionsUnheld
        exp_alerts:
          - exp_labels: {cluster: plant, severity: critical}
            exp_annotations: {summary: Some rigs of the cluster plant are watched by no monitor}

  - name: lesser troubles fire
    interval: 1m
    input_series:
      - {series: 'skoro_level{check="near"}', values: 2x15}
      - {series: 'skoro_level{check="idle"}', values: 1x15}
      - {series: 'skoro_rejected_total{cause="rig"}', values: 0+5x15}
      - {series: skoro_journal_failing, values: 1x15}
      - {series: skoro_link_up, values: 0x15}
      - {series: skoro_cluster_partitions_behind, values: 3x15}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing",alertname!="SkoroMonitorDown"})
        eval_time: 12m
        exp_samples:
          - {labels: '{alertname="SkoroWarning"}', value: 1}
          - {labels: '{alertname="SkoroWaiting"}', value: 1}
          - {labels: '{alertname="SkoroRigRefused"}', value: 1}
          - {labels: '{alertname="SkoroJournalFailing"}', value: 1}
          - {labels: '{alertname="SkoroLinkDown"}', value: 1}
          - {labels: '{alertname="SkoroPartitionsBehind"}', value: 1}
