"""What rigs send, over each transport; many rigs; and many monitors."""
import contextlib
import json
import re
import shutil
import signal
import socket
import struct
import subprocess

import msgpack
import pytest
import yaml
import zmq

from tools import (
    ROOT,
    SKORO,
    free_address,
    free_port,
    millis,
    pulses,
    refusal,
    skoro,
    wait_for,
    write_csv,
)


def example(name, ports=()):
    """An example config, on free ports."""
    moved = dict(ports)
    text = re.sub(
        r"127\.0\.0\.1:(\d+)",
        lambda found: f"127.0.0.1:{moved.setdefault(found[1], free_port())}",
        (ROOT / "configs" / name).read_text(),
    )
    return yaml.safe_load(text)


def speed(k, side):
    return pulses(k / 1000, 0.005 * side) + 3 * (side and k >= 550)


def port_of(stream):
    return int(stream["udp"].split(":")[1])


UNIX = 1797861819
PACKETS = {
    "simulink-udp.yaml": (0, lambda k, v: struct.pack("<dfh", k / 1000, v, 110)),
    "labview.yaml": (0, lambda k, v: struct.pack(">i3d", 3, k / 1000, v, 11)),
    "opal-rt.yaml": (0, lambda k, v: struct.pack("<hih2d", 1, k, 16, v, 11)),
    "villas-binary.yaml": (
        UNIX,
        lambda k, v: struct.pack(">BBHIII2f", 0x20, 0, 2, k, UNIX, k * 10**6, v, 11),
    ),
    "villas-json.yaml": (
        UNIX,
        lambda k, v: json.dumps(
            [{"ts": {"origin": [UNIX, k * 10**6]}, "sequence": k, "data": [v, 11]}]
        ).encode(),
    ),
}


@pytest.mark.parametrize("name", PACKETS)
def test_each_udp_example_takes_its_rigs_bytes_and_rejects_a_short_packet(monitor, name):
    epoch, pack = PACKETS[name]
    config = example(name)
    for side in ("reference", "system"):
        config[side]["stale_after"] = 60
    running = monitor(config)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(pack(0, 0)[:-3], ("127.0.0.1", port_of(config["system"])))
        for k in range(600):
            for side, stream in enumerate(("reference", "system")):
                sender.sendto(pack(k, speed(k, side)), ("127.0.0.1", port_of(config[stream])))
            if k % 100 == 99:
                status = running.settled(k + 1, k + 1)
    assert status["rejected"] == {"reference": 0, "system": 1} and status["lost"]["system"] == 0
    assert [(alarm["signal"], alarm["system"]) for alarm in running.alarms()] == [("speed", 13)]
    assert running.alarms()[0]["detected_at"] - epoch == pytest.approx(0.57, abs=0.021)


# As GNU Radio 3.10 serialises them: a value of every type.
PMTS = [
    bytes.fromhex(text)
    for text in """00 01 06 02000772785f74696d65 0300000005 0d0000010000000000 043fe0000000000000
    053ff00000000000004000000000000000 07000300000001 08000000020000
    0c000000020b0000000000000005043fe0000000000000 0907020001620300000002090702000161030000000106
    0a00000000030100010203 0a02000000030100000100020003
    0a0a0000000301003f8000000000000040000000000000004040000000000000""".split()
]


def gnuradio_message(first, count, side, tags=()):
    return (
        struct.pack("<HBQQ", 0x5FF0, 1, first, len(tags))
        + b"".join(struct.pack("<Q", first) + PMTS[3] + value + PMTS[1] for value in tags)
        + b"".join(struct.pack("<2f", 1, speed(k, side)) for k in range(first, first + count))
    )


@pytest.mark.parametrize("key", [None, "key"])
def test_the_gnuradio_example_lines_up_streams_that_it_joins_apart(monitor, publisher, key):
    config = example("gnuradio.yaml")
    config["reference"]["stale_after"] = config["system"]["stale_after"] = 60
    running = monitor(config)
    for side, stream in enumerate(("reference", "system")):
        source = publisher(config[stream]["connect"])
        source.await_subscriptions()
        for first in range(150 * side, 600, 50):
            source.raw(key, gnuradio_message(first, 50, side, PMTS[: first // 30]))
    running.settled(600, 450, rejected={"reference": 0, "system": 0})
    alarm = running.alarm()
    assert (alarm["signal"], alarm["detected_at"]) == ("q", pytest.approx(0.57, abs=0.021))
    assert running.raised() == ["distance"]

    source.raw(key, gnuradio_message(600, 50, 1)[19:])
    running.process.logged('turn "Pass Tags" on')
    source.raw(key, gnuradio_message(600, 0, 1, PMTS)[:-2])
    running.process.logged("its tags are cut off")


def test_counted_items_with_no_header_are_stamped_by_their_count(monitor, publisher):
    config = example("gnuradio.yaml")
    for stream in ("reference", "system"):
        config[stream].update(format="packed", time={"period": "1ms"}, seq="none")
    running = monitor(config)
    for side, stream in enumerate(("reference", "system")):
        source = publisher(config[stream]["connect"])
        source.await_subscriptions()
        source.raw(None, gnuradio_message(0, 600, side)[19:])
    assert running.alarm()["detected_at"] == pytest.approx(0.57, abs=0.021)


def test_the_golden_example_follows_each_run_of_the_system(monitor, publisher, tmp_path):
    shutil.copy(ROOT / "configs/golden.csv", tmp_path)
    config = example("golden.yaml")
    config["system"]["stale_after"] = 60
    config["reference"]["stale_after"] = "300ms"
    source = publisher(config["system"]["connect"])
    running = monitor(config)
    source.await_subscriptions()

    def send(t, fault=0):
        source.send(
            "sut", {"t": t, "speed": pulses(t, 0.005) + fault, "torque": 2 * pulses(t, 0.005)}
        )

    for t in millis(0, 400):
        send(t)
    running.settled(6, 400, state="ok")
    for t in millis(0, 890):
        send(t, 3 * (0.55 <= t < 0.6))
    assert running.alarm()["detected_at"] == pytest.approx(
        0.56, abs=0.011
    ) and running.raised() == ["distance"]

    times = iter(millis(890, 9000))
    wait_for(lambda: send(next(times)) or "stale" in running.status()["active"])
    assert "recorded reference has ended" in running.alarm("stale")["message"]


def test_a_golden_file_that_lacks_a_signal_is_refused(tmp_path):
    write_csv(tmp_path / "golden.csv", ["t", "rpm"], [[0, 0]])
    assert 'golden.csv has no signal "speed"; it has rpm' in refusal(
        "monitor", shutil.copy(ROOT / "configs/golden.yaml", tmp_path)
    )


def test_each_rig_has_its_own_alarms_and_one_reference_serves_all(rig):
    source, running = rig(system={"topic": "sut.{rig}.out"})
    assert running.status()["rig"] is None
    source.play(0, 600, topics=("ref", None))
    for name, fault in (("good", (0, 0)), ("bad", (550, 600))):
        source.play(0, 600, fault, topics=(None, f"sut.{name}.out"))
    running.settled(600, 600, rig="good", state="ok")
    running.settled(600, 600, rig="bad", state="alarm")
    assert [alarm["rig"] for alarm in running.alarms()] == ["bad"]
    assert {"alarm.drive.bad", "status.drive.good"} <= set(running.topics)


def test_rigs_past_the_limit_are_refused_until_one_is_forgotten(rig):
    source, running = rig(
        reference={"topic": "ref.{rig}"},
        system={"topic": "sut.{rig}"},
        rigs={"limit": 2, "forget_after": "2s"},
    )
    for name in ("a", "b", "c", "x" * 65, "line\nend"):
        source.play(0, 50, (0, 50), topics=(f"ref.{name}", f"sut.{name}"))
    running.status(trouble=lambda text: text and 'rig "c" is refused' in text)
    running.process.logged("raise `rigs.limit`")
    assert "forgotten" in running.alarm(state="cleared", rig="b")["message"]
    assert {event["rig"] for event in running.events} == {None, "a", "b"}
    source.play(0, 50, topics=("ref.c", "sut.c"))
    running.settled(50, 50, rig="c", state="ok")


def test_a_listed_rig_that_never_comes_is_an_alarm(rig):
    _, running = rig(system={"topic": "sut.{rig}", "stale_after": "1s"}, rigs={"names": ["absent"]})
    running.alarm("stale", rig="absent")


def test_the_mqtt_example_with_its_retained_status_and_last_will(monitor, broker):
    server = broker()
    config = example("mqtt.yaml", {"1883": server.port})
    config["publish"]["name"] = "lab"
    config["reference"]["stale_after"] = config["system"]["stale_after"] = 60
    running = monitor(config, listener=server.listener())
    server.await_subscription("plant/rigs/+/+")
    source = server.publisher()
    for k in range(500, 600):
        source.send("plant/model", {"t": k / 1000, "speed": speed(k, 0), "torque": 11})
        for name, value in (("speed", speed(k, 1)), ("torque", 11), ("unused", 0)):
            source.send(f"plant/rigs/r1/{name}", {"t": k / 1000, "value": value})
    alarm = running.alarm(rig="r1", detected_at=0.57)
    assert running.topics[running.events.index(alarm)] == "skoro/alarm/drive/r1"
    running.settled(100, 200, state="alarm")

    running.process.stop(signal.SIGKILL)
    running.find(0, {"type": "monitor", "name": "lab", "state": "offline"})
    latecomer = server.listener()
    latecomer.find(0, {"type": "status", "rig": "r1", "state": "alarm"})
    latecomer.find(0, {"type": "monitor", "state": "offline"})
    assert sorted(latecomer.topics) == ["skoro/monitor/lab", "skoro/status/drive/r1"]


def test_two_monitors_split_the_rigs_on_one_broker(monitor, broker):
    server = broker()
    everything = server.listener()
    shares = [{"a", "b", "c"}, {"d", "e"}]

    def start(pattern, **config):
        streams = {
            side: {**stream, "topic": pattern + stream["topic"]}
            for side, stream in server.streams().items()
        }
        return monitor({**streams, "publish": {"mqtt": server.address}, **config})

    # One takes a hall by its topics, and the other a list of names.
    monitors = [start("hall1/{rig}/"), start("+/{rig}/", rigs={"names": sorted(shares[1])})]
    for topic in ("hall1/+/sut", "+/e/sut"):
        server.await_subscription(topic)
    source = server.publisher()
    for hall, names in enumerate(shares, 1):
        for name in names:
            source.play(
                500,
                600,
                (550, 600) if name in "bde" else (0, 0),
                topics=(f"hall{hall}/{name}/ref", f"hall{hall}/{name}/sut"),
            )
    for running, names in zip(monitors, shares):
        for name in names:
            running.settled(100, 100, rig=name)
            everything.settled(100, 100, rig=name)
        assert {event["rig"] for event in running.events} - {None} == names
    assert sorted(alarm["rig"] for alarm in everything.alarms()) == ["b", "d", "e"]


@pytest.fixture
def recordings(tmp_path):
    return [
        write_csv(
            tmp_path / f"{side}.csv",
            ["time", "speed", "torque"],
            [[k / 1000, speed(k, side), 11] for k in range(500, 600)],
        )
        for side in (0, 1)
    ]


@pytest.mark.parametrize("form", ["msgpack", "json", "packed"])
@pytest.mark.parametrize("transport", ["bind", "connect", "udp", "mqtt"])
def test_replay_sends_each_format_over_each_transport(monitor, broker, recordings, transport, form):
    server = broker() if transport == "mqtt" else None
    layout = (
        {"layout": [{"name": name, "type": "f64"} for name in ("t", "speed", "torque")]}
        if form == "packed"
        else {}
    )
    addresses = [
        server.address
        if server
        else f"127.0.0.1:{free_port()}"
        if transport == "udp"
        else free_address()
        for _ in range(2)
    ]
    topics = [{} if transport == "udp" else {"topic": topic} for topic in ("ref", "sut")]
    key = {"bind": "connect", "connect": "bind"}.get(transport, transport)
    running = monitor(
        {
            side: {key: address, "format": form, **topic, **layout}
            for side, address, topic in zip(("reference", "system"), addresses, topics)
        }
    )
    if server:
        server.await_subscription("sut")
    for file, address, topic in zip(recordings, addresses, topics):
        skoro(
            "replay",
            file,
            f"--{transport}",
            address,
            "--format",
            form,
            "--speed",
            0,
            *(f"--topic={name}" for name in topic.values()),
            status=0,
        )
    running.settled(100, 100)
    assert running.alarm()["system"] == 13


@pytest.mark.parametrize("name", [*PACKETS, "zeromq.yaml", "mqtt.yaml"])
def test_replay_sends_what_a_config_expects(monitor, broker, recordings, name):
    server = broker() if name == "mqtt.yaml" else None
    running = monitor(example(name, {"1883": server.port} if server else {}))
    if server:
        server.await_subscription("plant/rigs/+/+")
    for file, side in zip(recordings, ("reference", "system")):
        skoro(
            "replay",
            file,
            "--config",
            running.path,
            "--stream",
            side,
            "--rig",
            "r1",
            "--speed",
            0,
            status=0,
        )
    assert running.alarm()["system"] == 13
    assert running.status()["rejected"] == {"reference": 0, "system": 0}


@pytest.mark.parametrize("scheme", ["tcp", "ipc"])
@pytest.mark.parametrize("rows", [3000, 100000])
def test_replay_loses_nothing_to_a_slow_subscriber(sockets, spawn, tmp_path, scheme, rows):
    address = free_address() if scheme == "tcp" else f"ipc://@skoro-{free_port()}"
    file = write_csv(tmp_path / "long.csv", ["t", "speed"], [[t, 0] for t in millis(0, rows)])
    replay = spawn(SKORO, "replay", file, "--bind", address, "--speed", 0)
    replay.logged("once it has a subscriber")
    subscriber = sockets(zmq.SUB)
    subscriber.setsockopt(zmq.RCVHWM, 10)
    subscriber.subscribe(b"")
    subscriber.connect(address)
    # It gets its chance to finish, or to drop, before anything is read.
    with contextlib.suppress(subprocess.TimeoutExpired):
        replay.child.wait(0.5)
    assert [msgpack.unpackb(subscriber.recv())["seq"] for _ in range(rows)] == list(range(rows))
    assert replay.wait() == 0


def test_inspect_describes_a_stream_and_its_config_works(monitor, publisher, spawn):
    source = publisher()
    inspect = spawn(SKORO, "inspect", source.address, "--for", "1s")
    source.await_subscriptions()

    def play(fault):
        for k in range(600):
            for topic in ("rig", "model"):
                source.send(
                    topic,
                    {
                        "stamp": UNIX * 10**9 + k * 10**6,
                        "n": k,
                        "motor": {"speed": speed(k, topic == "rig" and fault)},
                    },
                )

    play(False)
    assert inspect.wait() == 0
    text = inspect.out.read_text()
    assert (
        "topic rig: msgpack, 600 messages" in text
        and "at 1000 Hz" in text
        and "stamp: stamp, in ns" in text
    )
    assert re.search(r"motor.speed +0 to 10\n", text)
    config = yaml.safe_load(text)
    assert config["reference"] == {
        "connect": source.address,
        "topic": "model",
        "format": "msgpack",
        "time": "stamp",
        "time_unit": "ns",
        "seq": "n",
    }
    running = monitor(config)
    source.await_subscriptions(2)
    play(True)
    assert running.alarm()["signal"] == "motor.speed"


@pytest.mark.parametrize(
    "pack, expected",
    [
        (
            PACKETS["villas-json.yaml"][1],
            {
                "format": "json",
                "time": {"seconds": "ts.origin.0", "nanoseconds": "ts.origin.1"},
                "seq": "sequence",
            },
        ),
        (
            lambda k, v: struct.pack(">2d", k / 1000 + 0.1, v + 0.1),
            {"format": "packed", "byte_order": "big", "time": "at0"},
        ),
        (
            lambda k, v: json.dumps([k / 1000, v]).encode(),
            {"columns": ["column0", "column1"], "time": "column0"},
        ),
    ],
)
def test_inspect_guesses_other_shapes(spawn, tmp_path, pack, expected):
    port = free_port()
    inspect = spawn(SKORO, "inspect", f"udp://127.0.0.1:{port}", "--for", "300ms")
    numbers = iter(range(1, 1000))
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        wait_for(
            lambda: sender.sendto(pack(next(numbers), 1.5), ("127.0.0.1", port))
            and inspect.child.poll() is not None
        )
    assert expected.items() <= yaml.safe_load(inspect.out.read_text())["system"].items()
    skoro("validate", inspect.out, status=0)
