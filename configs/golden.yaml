# Compares a live system with a recorded good run. The monitor reads the file as far as the system's
# time has advanced, and starts again from the beginning whenever the system's clock restarts.
reference:
  file: golden.csv # relative to this config's directory
system:
  connect: tcp://127.0.0.1:5556
  topic: sut
  # time_origin: first # needed if the system's clock and the file's start at different times
publish:
  bind: tcp://127.0.0.1:5557
checks:
  - name: drive
    signals: {speed: 0.5, torque: 2}
    time_tolerance: 20ms
