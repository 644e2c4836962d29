# OPAL-RT AsyncIP over UDP. Its messages have no timestamp, so time is computed from the message id.
reference: &async_ip
  udp: 127.0.0.1:25000
  format: packed
  byte_order: little
  layout:
    - {name: device, type: i16}
    - {name: message, type: i32}
    - {name: bytes, type: i16}
    - {name: speed, type: f64}
    - {name: torque, type: f64}
  record_size: 24 # 8 bytes, plus 8 for every double that is sent, whether or not it is listed above
  time: {counter: message, period: 1ms} # the period between messages; or use `time: arrival`
  seq: message
system:
  <<: *async_ip
  udp: 127.0.0.1:25001
publish:
  bind: tcp://127.0.0.1:5557
checks:
  - name: drive
    signals: {speed: 0.5, torque: 2}
    time_tolerance: 20ms
