# LabVIEW: an array of doubles, passed through Flatten To String to UDP Write.
reference: &flattened
  udp: 127.0.0.1:25000
  format: packed
  byte_order: big # LabVIEW's default
  header: 4 # skips the array's i32 length; use 0 if "prepend array size" is off
  layout: # the fields of one sample; the array may hold several samples
    - {name: t, type: f64}
    - {name: speed, type: f64}
    - {name: torque, type: f64}
system:
  <<: *flattened
  udp: 127.0.0.1:25001
publish:
  bind: tcp://127.0.0.1:5557
checks:
  - name: drive
    signals: {speed: 0.5, torque: 2}
    time_tolerance: 20ms
