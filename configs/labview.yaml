# LabVIEW: an array of doubles through Flatten To String into UDP Write.
reference: &flattened
  udp: 127.0.0.1:25000
  format: packed
  byte_order: big # LabVIEW's default
  header: 4 # the array's i32 length; 0 if "prepend array size" is off
  layout: # the array may hold several of these in a row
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
