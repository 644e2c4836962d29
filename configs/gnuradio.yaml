# GNU Radio's ZMQ PUB Sink with complex items, and "Pass Tags" off. It has no stamp, so samples are
# counted: start this monitor before the flowgraphs, or the two counts will not line up.
reference: &sink
  connect: tcp://127.0.0.1:5555 # add `topic` if the sink has a filter key
  format: packed
  layout: # one item; a message holds many
    - {name: i, type: f32}
    - {name: q, type: f32}
  time: {period: 1ms} # 1 / the sample rate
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
