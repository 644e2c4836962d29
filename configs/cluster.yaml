# A fleet on NATS. Start any number of monitors with this file: they divide the rigs among
# themselves, and take over from a monitor that dies.
# The servers need JetStream. To try this with a single server: nats-server --jetstream
reference:
  nats: &servers [127.0.0.1:4222] # list three servers to survive the loss of one
  topic: plant.{rig}.ref # each message is a batch: [{"t": 1.25, "speed": 3.2, "torque": 11}, ...]
  format: json
  # credentials_file: skoro.creds
  # tls: {ca_file: ca.crt}
system:
  nats: *servers
  topic: plant.{rig}.sut
  format: json
publish:
  format: json # events go to skoro.alarm.drive.RIG and skoro.status.drive.RIG, on the same servers
cluster:
  name: plant
# The dashboard of any monitor shows the whole fleet.
http: 127.0.0.1:0 # each monitor logs the free port that it picks; --http sets a fixed one
checks:
  - name: drive
    signals: {speed: 0.5, torque: 2}
    time_tolerance: 20ms
