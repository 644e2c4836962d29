# A live system against a recorded good run. The file is read as far as the system has got, and
# again from its start whenever the system's clock restarts.
reference:
  file: golden.csv # beside this config
system:
  connect: tcp://127.0.0.1:5556
  topic: sut
  # time_origin: first # if the system's clock does not start where the file's does
publish:
  bind: tcp://127.0.0.1:5557
checks:
  - name: drive
    signals: {speed: 0.5, torque: 2}
    time_tolerance: 20ms
