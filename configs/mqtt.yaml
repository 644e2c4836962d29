# Many rigs on an MQTT broker, each signal on its own topic, and one model for them all.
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
  # names: [rig1, rig2] # only these; another monitor takes the rest
publish:
  mqtt: 127.0.0.1:1883 # skoro/alarm/drive/RIG, and a retained skoro/status/drive/RIG
  format: json
checks:
  - name: drive
    signals: {speed: 0.5, torque: 2}
    time_tolerance: 20ms
