# An engine test: both clocks start at the ignition, and each phase has its own tolerances.
reference:
  connect: tcp://127.0.0.1:5555
  topic: ref
  time_origin: {when: "ignition > 0.5"}
  on_change: [mode] # the model sends mode only when it changes
system:
  connect: tcp://127.0.0.1:5556
  topic: sut
  time_origin: {when: "ignition > 0.5"}
  derive: {power: "volts * amps", speed: "rpm * 2 * pi / 60"}
http: 127.0.0.1:8080
checks:
  - name: start
    when: 'mode == "START"'
    signals: {speed: 5}
    time_tolerance: 50ms
  - name: cruise
    when: {reference: 'mode == "CRUISE"', system: "!bit(status, 2)"}
    settle: 200ms
    signals:
      speed: 0.5
      power: {tolerance: 20, smooth: 5ms}
    time_tolerance: {early: 2ms, late: 30ms}
