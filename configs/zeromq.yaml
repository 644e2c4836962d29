# Two ZeroMQ publishers that send msgpack maps such as {"t": 1.25, "speed": 3.2, "torque": 11}.
reference:
  connect: tcp://127.0.0.1:5555
  topic: ref
system:
  connect: tcp://127.0.0.1:5556
  topic: sut
publish:
  bind: tcp://127.0.0.1:5557 # to see the events: skoro watch tcp://127.0.0.1:5557
http: 127.0.0.1:8080 # serves the dashboard and /metrics
checks:
  - name: drive
    signals: {speed: 0.5, torque: 2} # name: tolerance
    time_tolerance: 20ms
