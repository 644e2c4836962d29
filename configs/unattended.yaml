# A monitor that runs unattended, with encryption, a journal and evidence. Create the keys first:
#   skoro keygen monitor; skoro keygen rig; skoro keygen viewer
reference: &secured
  bind: tcp://127.0.0.1:5555 # the publishers of both streams connect here
  curve: {secret_key_file: monitor.key, allowed_keys_file: rig.pub}
  topic: ref
  max_gap: 100ms
system:
  <<: *secured
  topic: sut
publish:
  bind: tcp://127.0.0.1:5557
  curve: {secret_key_file: monitor.key, allowed_keys_file: viewer.pub}
http: 127.0.0.1:8080
journal: alarms.jsonl
evidence: evidence
evidence_limit: 1GiB
checks:
  - name: drive
    signals: {speed: 0.5, torque: {tolerance: 2, relative: 1%}}
    time_tolerance: 20ms
    warn: 0.8
