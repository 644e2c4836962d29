# Compares a live system with a model that the monitor runs itself. The model is the demo's motor,
# whose input "command" is fed from the system's signal of that name.
reference:
  fmu: ../build/motor.fmu # built by `./run demo --fmu`; in an installed copy, use ../motor.fmu
  # step: 1ms
  # parameters: {inertia: 0.02}
  # inputs: {command: setpoint}
system:
  connect: tcp://127.0.0.1:5556
  topic: sut
publish:
  bind: tcp://127.0.0.1:5557
checks:
  - name: drive
    signals: {speed: 2, current: 0.6}
    time_tolerance: 20ms
