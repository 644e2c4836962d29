# Keep the job name "skoro": the rules use it to detect a dead monitor.
global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [rules.yml]
alerting:
  alertmanagers:
    - static_configs:
        - targets: ["127.0.0.1:9093"]
scrape_configs:
  - job_name: skoro
    # authorization: {credentials_file: skoro.token} # if the monitor has http_token_file
    static_configs:
      - targets: ["127.0.0.1:8080"]
