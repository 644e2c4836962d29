# Simulink Real-Time or Speedgoat: a Byte Packing block that feeds a UDP Send block.
# List the fields in the order of the packing block's inputs.
reference: &packing
  udp: 127.0.0.1:25000 # an address of this machine that the target can reach
  format: packed
  byte_order: little
  layout:
    - {name: t, type: f64} # from a Clock block
    - {name: speed, type: f32}
    - {name: torque, type: i16, scale: 0.1} # add `offset` if the block adds padding
  max_gap: 50ms # UDP can lose packets; do not interpolate across a longer gap
system:
  <<: *packing
  udp: 127.0.0.1:25001
publish:
  bind: tcp://127.0.0.1:5557
checks:
  - name: drive
    signals: {speed: 0.5, torque: 2}
    time_tolerance: 20ms
