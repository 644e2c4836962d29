# VILLASnode's JSON format, from a socket node over UDP:
# [{"ts": {"origin": [seconds, nanoseconds]}, "sequence": n, "data": [speed, torque]}]
reference: &villas
  udp: 127.0.0.1:25000
  format: json
  time: {seconds: ts.origin.0, nanoseconds: ts.origin.1}
  seq: sequence
  rename: {speed: data.0, torque: data.1}
system:
  <<: *villas
  udp: 127.0.0.1:25001
publish:
  bind: tcp://127.0.0.1:5557
checks:
  - name: drive
    signals: {speed: 0.5, torque: 2}
    time_tolerance: 20ms
