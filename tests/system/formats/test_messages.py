"""A message is never misread, and never rejected for a part that is not used."""
import json
import time

import msgpack
import pytest

from tools import SKORO, millis

NONE = {"reference": 0, "system": 0}


def packed_map(*pairs):
    return bytes([0x80 + len(pairs)]) + b"".join(map(msgpack.packb, sum(pairs, ())))


def nested(depth, inner):
    return inner if depth == 0 else [nested(depth - 1, inner)]


def play(rig, payload, **system):
    source, running = rig(system=system)
    for t in millis(0, 50):
        source.send("ref", {"t": t, "speed": 0})
        source.raw("sut", payload(t))
    return running


ODD_KEYS = [
    7,
    -1.5,
    "",
    b"",
    None,
    True,
    [1],
    {"speed": 1},
    msgpack.ExtType(3, b"speed"),
    "speed\0",
]


@pytest.mark.parametrize("key", ODD_KEYS, ids=repr)
def test_nothing_under_an_odd_msgpack_key_reaches_a_signal(rig, key):
    odd = {"speed": 99, "t": 99, "": {"speed": 99}}
    running = play(rig, lambda t: packed_map(("t", t), ("speed", 0), (key, odd), (key, 99)))
    running.settled(50, 50, state="ok", rejected=NONE, distance=0)


def test_an_unused_msgpack_value_may_be_anything(rig):
    odd = [2**64 - 1, b"\xff", msgpack.ExtType(0, b""), float("nan"), nested(29, 1)]
    running = play(rig, lambda t: msgpack.packb({"odd": odd, "t": t, "speed": 0}))
    running.settled(50, 50, state="ok", rejected=NONE)


ODD_JSON = [
    rb'"label": "rig\u0000"',
    rb'"speed\u0000": 99',
    rb'"": {"speed": 99}',
    b'"unit": "\xb0C", "\xe9": 1',
    b'"note": "two\nlines\t\0"',
    rb'"half": "\ud83d", "other": "\ude00 \ud83d\ude00", "path": "C:\data\u12"',
    b'"a": NaN, "id": 9223372036854775809, "b": -Infinity, "c": -123456789012345678901234567890',
    b'"a": nan, "b": -nan, "c": inf, "d": 1e999, "e": -1.5E+400, "f": "NaN \\" NaN"',
    b'"deep": ' + json.dumps(nested(200, {"speed": 99})).encode(),
]


@pytest.mark.parametrize("odd", ODD_JSON, ids=range(len(ODD_JSON)))
def test_an_odd_json_field_costs_the_others_nothing(rig, odd):
    running = play(rig, lambda t: b'{"t": %r, "speed": 0, %s}\0\0' % (t, odd), format="json")
    running.settled(50, 50, state="ok", rejected=NONE, distance=0)


@pytest.mark.parametrize("value", [b"0x0", b"00", b"zero"])
def test_a_value_that_is_not_json_is_rejected(rig, value):
    running = play(rig, lambda t: b'{"t": %r, "speed": %s}' % (t, value), format="json")
    running.settled(50, 0, rejected={"reference": 0, "system": 50})


def test_a_huge_integer_beside_a_timestamp_does_not_blur_it(rig):
    keys = {"format": "json", "time_unit": "ns"}
    source, running = rig(both=keys, check={"time_tolerance": "1us"})
    for k in range(200):
        for topic in ("ref", "sut"):
            sample = {"t": 1797861819 * 10**9 + 50 * k, "speed": k % 2, "id": 2**64}
            source.raw(topic, json.dumps(sample).encode())
    running.settled(200, 200, state="ok", rejected=NONE)


@pytest.mark.parametrize("pack", [msgpack.packb, lambda sample: json.dumps(sample).encode()])
def test_a_huge_run_and_seq_keep_every_digit(rig, pack):
    form = "msgpack" if pack is msgpack.packb else "json"
    source, running = rig(both={"format": form, "run": "run"}, run_events=True)
    for k in range(300):
        for topic in ("ref", "sut") if k != 250 else ("ref",):
            sample = {"t": k / 1000, "speed": 0, "run": 2**63 + k // 100, "seq": 2**63 + k}
            source.raw(topic, pack(sample))
    for run in (2**63, 2**63 + 1):
        running.find(0, {"type": "run", "run": str(run), "state": "conforms"})
    running.settled(300, 299, lost={"reference": 0, "system": 1})


@pytest.mark.parametrize("order", [1, -1])
def test_a_key_with_a_dot_goes_before_a_nested_one(rig, order):
    pairs = [("motor.speed", 0), ("motor", {"speed": 99})][::order]
    running = play(rig, lambda t: packed_map(("t", t), *pairs), rename={"speed": "motor.speed"})
    running.settled(50, 50, state="ok", rejected=NONE)


@pytest.mark.parametrize("place", [1, 2, 20])
def test_a_payload_among_other_frames(rig, place):
    source, running = rig()
    for t in millis(0, 100):
        for topic in (b"ref", b"sut"):
            frames = [topic, b"v2", b"", *[b"\x01"] * 17]
            frames.insert(place, msgpack.packb({"t": t, "speed": 1}))
            source.socket.send_multipart(frames)
    running.settled(100, 100, state="ok", rejected=NONE)


@pytest.mark.parametrize("head", [[], [b"sut"], [b"sut", b"v2"]], ids=len)
def test_with_no_topic_the_payload_may_come_first(monitor, publisher, spawn, head):
    source = publisher()
    running = monitor(
        {"reference": {"connect": "ipc://@absent"}, "system": {"connect": source.address}}
    )
    inspect = spawn(SKORO, "inspect", source.address, "--for", "0.3")
    source.await_subscriptions(2)
    for t in millis(0, 100):
        source.socket.send_multipart([*head, msgpack.packb({"t": t, "speed": 1}), b"x" * 99])
    running.settled(0, 100, rejected=NONE)
    inspect.logged(f"{'topic sut' if head else 'no topic'}: msgpack")


@pytest.mark.parametrize(
    "unit, per_second, keys",
    [
        ("ms", 10**3, {}),
        ("us", 1e6, {"time_origin": "first"}),
        ("ns", 10**9, {}),
        ("ns", 10**9, {"time_unit": "ms"}),
    ],
)
def test_unix_time_in_a_finer_unit_is_named_with_its_key(rig, unit, per_second, keys):
    source, running = rig(system=keys)
    source.send("ref", {"t": time.time(), "speed": 0})
    source.send("sut", {"t": int(time.time()) * per_second, "speed": 0})
    trouble = running.troubled(f"system's timestamps look like Unix time in {unit}")["trouble"]
    assert trouble.endswith(f"set `time_unit: {unit}`") and "reference" not in trouble
    assert len(running.process.lines(f"time_unit: {unit}")) == 1
