# GNU Radio's ZMQ PUB Sink with complex items. Turn "Pass Tags" on in both sinks: each message then
# gives the index of its first item, so the streams line up no matter when the monitor connects.
reference: &sink
  connect: tcp://127.0.0.1:5555 # add `topic` if the sink has a filter key
  format: gnuradio
  layout: # the fields of one item; a message holds many items
    - {name: i, type: f32}
    - {name: q, type: f32}
  time: {counter: offset, period: 1ms} # 1 / the sample rate
  seq: offset # lets skoro detect items that a sink has dropped
system:
  <<: *sink
  connect: tcp://127.0.0.1:5556
publish:
  bind: tcp://127.0.0.1:5557
checks:
  - name: baseband
    signals: {i: 0.5, q: 0.5}
    norm: l2 # the distance in the complex plane
    time_tolerance: 20ms
