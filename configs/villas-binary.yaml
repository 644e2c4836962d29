# VILLASnode's villas.binary format, from a socket node over UDP.
reference: &villas
  udp: 127.0.0.1:25000
  format: packed
  byte_order: big
  layout: # skips the first four bytes: the version and type, the source, and the value count
    - {name: sequence, type: u32, offset: 4}
    - {name: seconds, type: u32}
    - {name: nanoseconds, type: u32}
    - {name: speed, type: f32} # list every value that is sent; use i32 for an integer signal
    - {name: torque, type: f32}
  time: {seconds: seconds, nanoseconds: nanoseconds}
  seq: sequence
system:
  <<: *villas
  udp: 127.0.0.1:25001
publish:
  bind: tcp://127.0.0.1:5557
checks:
  - name: drive
    signals: {speed: 0.5, torque: 2}
    time_tolerance: 20ms
