"""An unusable value is bad data of its own signal, and the rest of its message is checked."""
import json

import msgpack
import pytest

from tools import millis

NONE = {"reference": 0, "system": 0}
PACK = {"msgpack": msgpack.packb, "json": lambda message: json.dumps(message).encode()}
TWO_CHECKS = [{"name": name, "signals": {name: 0.5}, "time_tolerance": "5ms"} for name in "xy"]

ANY_FORMAT = [
    ("OVERLOAD", 'the text "OVERLOAD"'),
    ("5 V", 'the text "5 V"'),
    ("2024-05-01T12:00:00Z", 'the text "2024-05-01T12:00:00Z"'),
    ("E" * 256, "a text that is too long"),
    ("5\0 9", "binary data"),
    ([5], "a list"),
    ([], "a list"),
    ({"value": 5}, "a map"),
]
ONLY_MSGPACK = [
    (b"\xff\x00", "binary data"),
    (msgpack.ExtType(3, b"5"), "of an unknown type"),
    (msgpack.Timestamp(5, 0), "a date"),
]


def raised(running):
    return {(each["check"], each["reason"]): each for each in running.alarms()[::-1]}


@pytest.mark.parametrize(
    "form, value, said",
    [(form, *case) for form in PACK for case in ANY_FORMAT]
    + [("msgpack", *case) for case in ONLY_MSGPACK],
    ids=lambda each: repr(each)[:20],
)
def test_the_value_is_named_and_a_fault_beside_it_is_found(rig, form, value, said):
    source, running = rig(both={"format": form}, checks=TWO_CHECKS)
    good = [{"t": t, "x": 5, "y": 1} for t in millis(0, 200)]
    source.raw("ref", PACK[form](good))
    source.raw("sut", PACK[form]([*good[:100], {"t": 0.1, "x": value, "y": 99}, *good[101:]]))
    running.settled(200, 200, rejected=NONE)
    alarms = raised(running)
    assert set(alarms) == {("x", "bad_data"), ("y", "distance")}
    assert f"x is {said}" in alarms["x", "bad_data"]["message"]
    assert "t=0.1," in alarms["x", "bad_data"]["message"]


@pytest.mark.parametrize(
    "keys, message",
    [
        ({}, lambda t, value: ("sut", {"t": t, "speed": value})),
        ({"columns": ["t", "speed"]}, lambda t, value: ("sut", [t, value])),
        ({"topic": "sut.{signal}"}, lambda t, value: ("sut.speed", {"t": t, "value": value})),
        ({"derive": {"speed": "1 * raw"}}, lambda t, value: ("sut", {"t": t, "raw": value})),
    ],
    ids=["map", "row", "topic", "formula"],
)
def test_no_line_is_drawn_across_an_overload(rig, keys, message):
    source, running = rig(system=keys)
    for t in millis(0, 1000):
        source.send("ref", {"t": t, "speed": 5})
        source.send(*message(t, "OVERLOAD" if 0.1 < t < 0.9 else 5))
    coverage = running.settled(1000, 1000, rejected=NONE)["coverage"]
    assert coverage["compared"] <= 0.2 and coverage["lost"] >= 0.79
    assert running.raised() == ["bad_data"]


@pytest.mark.parametrize(
    "in_place, alarms", [("OFFLINE", ["bad_data"]), (-1, ["bad_data"]), (None, []), ("N/A", [])]
)
def test_a_single_value_in_place_of_a_signals_map(rig, in_place, alarms):
    source, running = rig(system={"rename": {"speed": "motor.speed"}})
    for t in millis(0, 200):
        source.send("ref", {"t": t, "speed": 5})
        source.send("sut", {"t": t, "motor": in_place if t == 0.1 else {"speed": 5}})
    running.settled(200, 199 + len(alarms))
    assert running.raised() == alarms


def test_a_key_that_only_begins_a_dotted_key_is_ignored(rig):
    source, running = rig(system={"rename": {"speed": "motor.speed"}})
    for t in millis(0, 200):
        source.send("ref", {"t": t, "speed": 5})
        source.send("sut", {"t": t, "motor": "ON", "motor.speed": 5})
        source.send("sut", {"t": t, "motor": "ON"})
    running.settled(200, 200, state="ok", rejected={"reference": 0, "system": 200})


@pytest.mark.parametrize("form", PACK)
def test_a_null_at_the_start_of_a_batch_costs_the_rest_nothing(rig, form):
    source, running = rig(both={"format": form})
    good = [{"t": t, "speed": 5} for t in millis(0, 200)]
    source.raw("ref", PACK[form](good))
    source.raw("sut", PACK[form]([None, *good]))
    running.settled(200, 200, state="ok", rejected={"reference": 0, "system": 1})


def test_a_frame_of_units_is_not_taken_for_the_samples(rig):
    source, running = rig()
    for t in millis(0, 100):
        source.send("ref", {"t": t, "speed": 5})
        frames = [{"t": t, "speed": {"unit": "rpm"}}, {"t": t, "speed": 5}]
        source.socket.send_multipart([b"sut", *map(msgpack.packb, frames)])
    running.settled(100, 100, state="ok", rejected=NONE)


def test_only_a_signals_nan_counts_as_skipped(rig):
    source, running = rig(system={"nan": "skip"})
    source.send("sut", {"t": 0, "speed": float("nan")})
    source.send("sut", {"t": 1, "value": float("nan"), "seq": float("nan")})
    running.process.logged(r"rejected a message \(no_signal\)")
    running.status(rejected={"reference": 0, "system": 1})
