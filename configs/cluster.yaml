# A fleet on NATS. Start any number of monitors with this file: they share the rigs, and one may die.
# The servers need JetStream. To try it with one: nats-server --jetstream
reference:
  nats: &servers [127.0.0.1:4222] # list three, and one of those may die too
  topic: plant.{rig}.ref # a batch: [{"t": 1.25, "speed": 3.2, "torque": 11}, ...]
  format: json
  # credentials_file: skoro.creds
  # tls: {ca_file: ca.crt}
system:
  nats: *servers
  topic: plant.{rig}.sut
  format: json
publish:
  format: json # skoro.alarm.drive.RIG and skoro.status.drive.RIG, on the same servers
cluster:
  name: plant
http: 127.0.0.1:0 # each monitor logs its port, and shows the whole fleet; --http sets one
checks:
  - name: drive
    signals: {speed: 0.5, torque: 2}
    time_tolerance: 20ms
