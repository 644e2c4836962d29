# A live system against a model that the monitor runs itself. This one is the demo's motor, whose
# input "command" is fed by the system's signal of that name.
reference:
  fmu: ../build/motor.fmu # from `./run demo --fmu`; once installed, ../motor.fmu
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
