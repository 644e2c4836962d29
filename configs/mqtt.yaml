# Many rigs on an MQTT broker. Each signal has its own topic, and all rigs share one reference.
reference:
  mqtt: 127.0.0.1:1883
  topic: plant/model # {"t": 1.25, "speed": 3.2, "torque": 11}
  format: json
system:
  mqtt: 127.0.0.1:1883
  topic: plant/rigs/{rig}/{signal} # {"t": 1.25, "value": 3.2}
  format: json
  # username: skoro
  # password_file: broker.password
  # tls: {ca_file: ca.crt}
rigs:
  forget_after: 10min
  # names: [rig1, rig2] # watch only these rigs, so that another monitor can watch the rest
publish:
  mqtt: 127.0.0.1:1883 # events go to skoro/alarm/drive/RIG and skoro/status/drive/RIG (retained)
  format: json
checks:
  - name: drive
    signals: {speed: 0.5, torque: 2}
    time_tolerance: 20ms
