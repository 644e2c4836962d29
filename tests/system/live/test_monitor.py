"""The live monitor on healthy streams, and on ones that really differ."""
import json
import math
import re
import signal
import struct
import sys

import msgpack
import pytest
import yaml

from tools import ROOT, SKORO, free_address, free_port, millis, pulses, skoro, skoro_json, write_csv

# A fault from t = 0.55 begins just after the sample at 0.549. The reference's sample 20 ms later,
# at 0.570, is the first that nothing before the fault can match.
FAULT, DETECTED_AT = (550, 650), 0.57


def test_statuses_flow_before_any_sample(rig):
    _, running = rig()
    status = running.status()
    assert (status["state"], status["level"], status["seq"], status["active"]) == (
        "waiting",
        1,
        0,
        [],
    )
    assert running.topics[-1] == "status.drive"


def test_a_late_system_conforms_and_its_distance_and_lag_are_reported(rig):
    source, running = rig()
    source.play(0, 1000)
    status = running.settled(1000, 1000)
    assert (status["state"], status["t"], running.alarms()) == ("ok", 0.999, [])
    # An edge of 20 tolerances in 1 ms, 5 ms late: waiting d * 20 ms leaves 20 (5 - 20 d) = d.
    assert status["distance"] == pytest.approx(100 / 401, rel=0.01)
    assert status["distance_low"] <= 100 / 401
    assert status["lag"] == pytest.approx(0.005, abs=0.0015)


def test_one_fault_is_one_alarm_that_clears(rig):
    source, running = rig("--json")
    source.play(0, 1200, FAULT)
    raised, cleared = running.alarm(), running.alarm(state="cleared")
    assert running.topics[running.events.index(raised)] == "alarm.drive"
    assert (raised["seq"], raised["detected_at"], raised["signal"], raised["severity"]) == (
        1,
        DETECTED_AT,
        "speed",
        "alarm",
    )
    assert (
        raised["system"] - raised["reference"] == 3
        and "speed is 3 above the reference" in raised["message"]
    )
    assert cleared["seq"] == 2 and 0.82 <= cleared["cleared_at"] <= 0.88
    status = running.settled(1200, 1200)
    assert (status["state"], status["seq"]) == ("ok", 2) and status["distance"] > 1
    assert running.process.stop() == 0
    assert [json.loads(line) for line in running.process.out.read_text().splitlines()] == [
        raised,
        cleared,
    ]


@pytest.mark.parametrize("first", [0, 1])
def test_a_stream_that_arrives_wholly_first_changes_no_alarm(rig, first):
    source, running = rig()
    for side in (first, 1 - first):
        source.play(0, 2000, FAULT, topics=("ref", None) if side == 0 else (None, "sut"))
    running.settled(2000, 2000, state="ok")
    assert [alarm["state"] for alarm in running.alarms()] == ["raised", "cleared"]
    assert running.alarms()[0]["detected_at"] == pytest.approx(DETECTED_AT, abs=0.04)


def test_a_warning_comes_below_the_threshold(rig):
    source, running = rig(check={"signals": {"speed": 4}, "warn": 0.5})
    source.play(0, 700, (550, 700))
    assert running.alarm(severity="warning")["threshold"] == 0.5
    assert running.settled(700, 700, state="warning")["level"] == 2
    assert len(running.alarms()) == 1


def test_each_gives_every_signal_its_own_retiming(rig):
    signals = {"signals": {"early": 0.5, "late": 0.5}, "time_tolerance": "20ms"}
    source, running = rig(
        checks=[{"name": "together", **signals}, {"name": "apart", "each": True, **signals}]
    )
    for t in millis(0, 400):
        source.send("ref", {"t": t, "early": pulses(t), "late": pulses(t)})
        source.send("sut", {"t": t, "early": pulses(t, -0.01), "late": pulses(t, 0.01)})
    for name in ("apart.early", "apart.late"):
        running.settled(400, 400, check=name, state="ok")
    assert {alarm["check"] for alarm in running.alarms()} == {"together"}


def test_angles_and_relative_tolerances_work_live(rig):
    source, running = rig(
        check={
            "signals": {
                "heading": {"tolerance": 2, "wrap": 360},
                "flow": {"tolerance": 0.1, "relative": "1%"},
            },
            "from": "50ms",
        }
    )
    for t in millis(0, 600):
        source.send("ref", {"t": t, "heading": (359 + 30 * (t > 0.2)) % 360, "flow": 1000})
        source.send(
            "sut",
            {
                "t": t,
                "heading": (1 + 30 * (t > 0.2)) % 360,
                "flow": 0 if t < 0.05 else 1009 if t < 0.5 else 1020,
            },
        )
    alarm = running.alarm()
    assert (alarm["signal"], alarm["detected_at"]) == ("flow", 0.52)
    assert alarm["system"] == pytest.approx(1020)


def as_float32(key, value):
    return msgpack.packb(key) + b"\xca" + struct.pack(">f", value)


SHAPES = {
    "keys in any order": (
        {},
        lambda k, v: msgpack.packb(
            dict([("t", k / 1000), ("note", f"n{k}"), ("speed", v)][:: 1 - 2 * (k % 2)])
        ),
    ),
    "integers and booleans": (
        {},
        lambda k, v: msgpack.packb({"t": k / 1000, "speed": int(v) or False}),
    ),
    "bin keys and float32": (
        {},
        lambda k, v: b"\x82"
        + msgpack.packb(b"t")
        + msgpack.packb(k / 1000)
        + as_float32("speed", v),
    ),
    "nested": (
        {"rename": {"speed": "motor.rpm"}},
        lambda k, v: msgpack.packb({"t": k / 1000, "motor": {"rpm": v}}),
    ),
    "row": ({"columns": ["speed", "t"]}, lambda k, v: msgpack.packb([v, k / 1000])),
    "batch of maps": ({}, lambda k, v: msgpack.packb([{"t": k / 1000, "speed": v}])),
    "batch of rows": ({"columns": ["t", "speed"]}, lambda k, v: msgpack.packb([[k / 1000, v]])),
    "json": ({"format": "json"}, lambda k, v: json.dumps({"t": k / 1000, "speed": v}).encode()),
    "json rows": (
        {"format": "json", "columns": ["t", "speed"]},
        lambda k, v: json.dumps([[k / 1000, v]]).encode(),
    ),
    "milliseconds": (
        {"time": "ms", "time_unit": "ms"},
        lambda k, v: msgpack.packb({"ms": k, "speed": v}),
    ),
    "nanoseconds from the first": (
        {"time_unit": "ns", "time_origin": "first"},
        lambda k, v: msgpack.packb({"t": 1797861819_123456789 + k * 10**6, "speed": v}),
    ),
    "timestamps with an offset": (
        {"time_offset": -1797861819},
        lambda k, v: msgpack.packb({"t": msgpack.Timestamp(1797861819, k * 10**6), "speed": v}),
    ),
    "ISO 8601": (
        {"format": "json", "time_origin": "first"},
        lambda k, v: json.dumps({"t": f"2026-12-21T15:00:00.{k:03}+01:00", "speed": v}).encode(),
    ),
    "two fields": (
        {"time": {"seconds": "s", "nanoseconds": "ns"}},
        lambda k, v: msgpack.packb({"s": 0, "ns": k * 10**6, "speed": v}),
    ),
    "a counter that wraps": (
        {
            "format": "packed",
            "layout": [
                {"name": "n", "type": "u8"},
                {"name": "speed", "type": "i16", "offset": 2, "scale": 0.5},
            ],
            "time": {"counter": "n", "period": "1ms"},
        },
        lambda k, v: struct.pack("<Bxh", k % 256, int(2 * v)),
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_of_message_gives_the_same_alarm(rig, shape):
    keys, pack = SHAPES[shape]
    source, running = rig(system=keys)
    for k in range(600):
        source.send("ref", {"t": k / 1000, "speed": pulses(k / 1000)})
        source.raw("sut", pack(k, pulses(k / 1000, 0.005) + 3 * (k >= FAULT[0])))
    running.settled(600, 600, rejected={"reference": 0, "system": 0})
    assert [alarm["detected_at"] for alarm in running.alarms()] == [DETECTED_AT]


@pytest.mark.parametrize("late_ns, conforms", [(1000, True), (1010, False)])
def test_unix_nanoseconds_lose_no_precision(rig, late_ns, conforms):
    source, running = rig(both={"time_unit": "ns"}, check={"time_tolerance": "1us"})
    for k in range(100):
        for topic, late in (("ref", 0), ("sut", late_ns)):
            source.send(
                topic, {"t": 1797861819_123456789 + 500 * k + late, "speed": 1000 * (k >= 50)}
            )
    running.settled(100, 100)
    assert running.raised() == ([] if conforms else ["distance"])


def test_timestamps_by_arrival(rig):
    source, running = rig(both={"time": "arrival"}, check={"time_tolerance": "10s"})
    for topic in ("ref", "sut") * 3:
        source.send(topic, {"speed": 1})
    status = running.settled(3, 3, state="waiting", active=[])
    assert status["t"] == pytest.approx(status["wall"], abs=30)


def test_a_topic_is_whole_and_no_prefix(rig):
    source, running = rig()
    source.send("ref2", {"t": 0, "speed": 99})
    source.play(0, 10)
    assert running.settled(10, 10)["rejected"] == {"reference": 0, "system": 0}


def test_it_binds_and_takes_single_frames(monitor, publisher):
    addresses = [free_address(), free_address()]
    running = monitor(
        {
            "reference": {"bind": addresses[0]},
            "system": {"bind": addresses[1]},
            "publish": {"format": "json"},
        }
    )
    for side, address in enumerate(addresses):
        source = publisher(address, connects=True)
        source.await_subscriptions()
        for t in millis(0, 100):
            source.send(None, {"t": t, "speed": side})
    assert running.alarm()["signal"] == "speed"


@pytest.mark.parametrize("hold", [False, True])
def test_signals_at_their_own_rates_give_the_alarm_that_the_files_do(rig, tmp_path, hold):
    check = {
        "signals": {"fast": 0.5, "slow": 0.5},
        "time_tolerance": "20ms",
        "interpolation": "hold" if hold else "linear",
    }
    source, running = rig(check=check)
    rows = {"ref": [], "sut": []}
    for k, t in enumerate(millis(0, 1001)):
        for topic in rows:
            fast = 5 * math.sin(9 * t) + 3 * (topic == "sut" and k > 700)
            slow = 100 * (k // 50 if hold else t) if topic == "ref" or k % 50 == 0 else ""
            rows[topic].append([t, fast, slow])
            source.send(topic, {"t": t, "fast": fast})
            if slow != "":
                source.send(topic, {"t": t, "slow": slow})
    running.settled(2002, 1022)
    assert [
        (alarm["signal"], 0.7 < alarm["detected_at"] < 0.725) for alarm in running.alarms()
    ] == [("fast", True)]
    files = [write_csv(tmp_path / topic, ["t", "fast", "slow"], rows[topic]) for topic in rows]
    violations = skoro_json("check", *files, "--config", running.path)["checks"][0]["violations"]
    assert violations[0]["detected_at"] == running.alarms()[0]["detected_at"]


def test_a_solvers_varying_steps_give_the_alarm_that_the_files_do(rig, tmp_path):
    source, running = rig()
    reference = [[t, 5 * (t >= 0.5)] for t in [k / 10000 for k in range(300)] + [0.5, 0.9]]
    system = [[t, 0] for t in millis(0, 900)]
    tagged = [("ref", row) for row in reference] + [("sut", row) for row in system]
    for topic, (t, speed) in sorted(tagged, key=lambda pair: pair[1][0]):
        source.send(topic, {"t": t, "speed": speed})
    files = [
        write_csv(tmp_path / name, ["t", "speed"], rows)
        for name, rows in (("a", reference), ("b", system))
    ]
    (check,) = skoro_json("check", *files, "--config", running.path)["checks"]
    assert running.alarm()["detected_at"] == check["violations"][0]["detected_at"] == 0.5


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_is_clean_and_its_last_status_is_not_ok(rig, number):
    source, running = rig()
    source.play(0, 900, FAULT)
    running.settled(900, 900, state="ok")
    assert running.process.stop(number) == 0
    assert running.find(0, {"trouble": "the monitor has stopped"})["state"] == "waiting"
    lines = running.process.out.read_text().splitlines()
    assert (
        len(lines) == 2 and "ALARM   drive: distance raised at t=0.57: speed is 3 above" in lines[0]
    )


def test_watch_prints_events(rig, spawn):
    source, running = rig()
    watch = spawn(SKORO, "watch", yaml.safe_load(running.path.read_text())["publish"]["bind"])
    watch.logged("waiting drive: 0 and 0 samples")
    source.play(0, 600, FAULT)
    watch.logged("ALARM   drive: distance raised at t=0.57")
    assert watch.stop(signal.SIGINT) == 0


def test_the_readme_publisher_gets_the_alarm_that_it_promises(monitor, spawn):
    readme = (ROOT / "README.md").read_text().split("## Watch two streams")[1]
    ports = {"5555": str(free_port()), "5556": str(free_port())}
    config, script = (
        re.sub(
            "555[56]",
            lambda port: ports[port[0]],
            re.search(f"```{kind}\n(.*?)```", readme, re.S)[1],
        )
        for kind in ("yaml", "python")
    )
    assert len(script.splitlines()) == 10
    example = yaml.safe_load((ROOT / "configs/zeromq.yaml").read_text())
    assert yaml.safe_load(config)["checks"] == example["checks"]
    running = monitor(yaml.safe_load(config))
    spawn(sys.executable, "-c", script)
    # If the system's samples get ahead, one of the reference from before the fault decides.
    assert 2.99 <= running.alarm()["detected_at"] <= 3.02 and running.raised() == ["distance"]


def test_the_demo_tells_its_story():
    output = skoro("demo", status=0).stdout
    assert output.index("fault injected") < output.index("ALARM") < output.index("cleared")
    assert int(re.search(r"would have flagged (\d+) of", output)[1]) > 100
    assert output.count("ALARM") == 1
