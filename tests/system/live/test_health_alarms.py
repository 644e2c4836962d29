"""Streams that misbehave. The monitor must say so, recover, and raise no false alarm."""
import fcntl
import math
import os
import random
import re
import resource
import signal
import socket
import struct
import subprocess

import msgpack
import pytest
import zmq

from processes import keep_sending
from tools import BUILD, SERVERS, SKORO, free_port, millis, pulses

ONLY_REFERENCE, ONLY_SYSTEM = ("ref", None), (None, "sut")


def test_silence_is_stale_and_no_line_is_drawn_across_the_gap(rig):
    source, running = rig(system={"stale_after": "300ms"})
    source.play(0, 50)
    source.play(50, 450, topics=ONLY_REFERENCE)
    assert running.alarm("stale")["stream"] == "system"
    assert running.status(state="alarm")["active"] == ["stale"]
    source.play(450, 1000)
    running.alarm("stale", "cleared")
    running.settled(1000, 600)
    assert "distance" not in running.raised()


def test_a_pause_that_leaves_no_gap_hides_no_fault(rig):
    source, running = rig(both={"stale_after": "200ms"})
    source.play(0, 551, (550, 551))
    running.alarm("stale", stream="system")
    source.play(551, 600)
    assert running.alarm()["detected_at"] == 0.57


def test_a_killed_publisher_is_stale_and_its_successor_is_received(rig, publisher):
    source, running = rig(both={"stale_after": "500ms"})
    source.play(0, 50)
    running.settled(50, 50)
    source.socket.close()
    running.alarm("stale", stream="reference")
    source = publisher(source.address)
    source.await_subscriptions(2)
    source.play(450, 900, (800, 900))
    assert running.alarm()["detected_at"] == 0.82
    running.settled(500, 500, rejected={"reference": 0, "system": 0})


def test_a_stream_that_never_comes_is_stale_once_the_other_has(rig):
    source, running = rig(system={"stale_after": "200ms"})
    source.play(0, 10, topics=ONLY_REFERENCE)
    assert "nothing has come from the system" in running.alarm("stale")["message"]


def test_a_frozen_clock_is_stale(rig):
    source, running = rig(system={"stale_after": "300ms"})
    source.play(0, 50)
    keep_sending(
        running, lambda k: source.send("sut", {"t": 0.049, "speed": k % 2 / 10}), reason="stale"
    )


@pytest.mark.parametrize("in_time_order", [True, False])
def test_a_step_above_max_gap_is_reported_and_what_came_before_is_checked(rig, in_time_order):
    source, running = rig(both={"max_gap": "50ms"})
    for topics in [("ref", "sut")] if in_time_order else [ONLY_SYSTEM, ONLY_REFERENCE]:
        source.play(0, 250, (150, 160), topics)
        source.play(250, 550, topics=(topics[0], None))
        source.play(550, 1000, topics=topics)
    running.settled(1000, 700, state="ok")
    assert sorted(running.raised()) == ["distance", "gap"]
    assert running.alarm("gap")["stream"] == "system"
    assert running.alarm()["detected_at"] < 0.2


def test_losses_shown_by_seq_are_counted(rig):
    source, running = rig()
    for seq in (5, 6, 9, 10, 15):
        source.send("sut", {"t": seq / 1000, "seq": seq, "speed": 0})
    assert running.settled(0, 5)["lost"] == {"reference": 0, "system": 6}


@pytest.mark.parametrize("length", [600, 3000])
def test_a_new_run_begins_once_both_sides_have_restarted(rig, length):
    source, running = rig()
    # The system is in its second run before the reference has sent its first.
    for topics in (ONLY_SYSTEM, ONLY_REFERENCE):
        if topics == ONLY_SYSTEM:
            source.play(0, 10, topics=ONLY_REFERENCE)
        source.play(0 if topics == ONLY_SYSTEM else 10, length, (150, 160), topics)
        source.play(0, 1000, (550, 560), topics)
    running.settled(length + 1000, length + 1000, state="ok")
    assert [round(alarm["detected_at"], 1) for alarm in running.alarms()[::2]] == [0.2, 0.6]


def test_a_side_that_restarts_alone_is_a_clock_alarm(rig):
    source, running = rig(both={"stale_after": "1s"})
    source.play(0, 3000)

    def send(k):
        source.play(3000 + k, 3001 + k, topics=ONLY_REFERENCE)
        source.play(k, k + 1, topics=ONLY_SYSTEM)

    count = keep_sending(running, send, reason="clock")
    assert "the system has restarted" in running.alarm("clock")["message"]
    source.play(0, count, topics=ONLY_REFERENCE)
    running.alarm("clock", "cleared")
    assert "distance" not in running.raised()


@pytest.mark.parametrize(
    "stamp, cause",
    [
        (0.295, "late"),
        (0.299, "repeated"),
        (1e9, "wild"),
        (5.0, "wild"),
        (-1e9, "late"),
        (0, "late"),
        (math.nan, "stamp"),
    ],
)
def test_one_bad_timestamp_is_dropped_and_stops_no_check(rig, stamp, cause):
    source, running = rig(http="127.0.0.1:0")
    source.play(0, 300)
    source.send("sut", {"t": stamp, "speed": pulses(0.299, 0.005)})
    source.play(300, 600, (550, 600))
    assert running.settled(600, 600)["rejected"] == {"reference": 0, "system": 1}
    assert [(alarm["reason"], alarm["detected_at"]) for alarm in running.alarms()] == [
        ("distance", 0.57)
    ]
    assert running.metric(f'skoro_rejected_total{{stream="system",cause="{cause}"}}') == 1


def test_a_wild_first_timestamp_stops_no_check(rig):
    source, running = rig()
    source.send("sut", {"t": 1.8e15, "speed": 0})
    source.play(0, 600, (550, 600))
    assert running.alarm()["detected_at"] == 0.57 and running.raised() == ["distance"]


@pytest.mark.parametrize(
    "value, form",
    [(math.nan, "msgpack"), (-math.inf, "msgpack"), ("NaN", "json"), ("Infinity", "json")],
)
def test_a_value_that_is_not_finite_is_bad_data(rig, value, form):
    source, running = rig(system={"format": form})
    for k, t in enumerate(millis(0, 600)):
        speed = value if k == 100 else pulses(t)
        source.send("ref", {"t": t, "speed": pulses(t)})
        source.raw(
            "sut",
            f'{{"t": {t}, "speed": {speed}}}'.encode()
            if form == "json"
            else msgpack.packb({"t": t, "speed": speed}),
        )
    running.settled(600, 600, state="ok")
    assert [(alarm["reason"], alarm["stream"], alarm["signal"]) for alarm in running.alarms()] == [
        ("bad_data", "system", "speed")
    ] * 2


def test_a_signal_that_stops_coming_is_bad_data(rig):
    source, running = rig(
        system={"stale_after": "1s"}, check={"signals": {"speed": 1, "torque": 1}}
    )

    def send(k, has_torque):
        source.send("ref", {"t": k / 100, "speed": 0, "torque": 0})
        source.send("sut", {"t": k / 100, "speed": 0, **({"torque": 0} if has_torque else {})})

    count = keep_sending(running, lambda k: send(k, k < 5), reason="bad_data", signal="torque")
    keep_sending(running, lambda k: send(count + k, True), reason="bad_data", state="cleared")
    assert running.raised() == ["bad_data"]


@pytest.mark.parametrize("interpolation", ["linear", "hold"])
def test_a_topic_that_trails_and_comes_back_raises_no_distance(rig, interpolation):
    source, running = rig(
        system={"stale_after": "1s", "topic": "sut/{signal}"},
        check={"signals": {"speed": 1, "torque": 1}, "interpolation": interpolation},
    )

    def send(k, has_torque):
        source.send("ref", {"t": k / 100, "speed": 0, "torque": 10 * k})
        source.send("sut/speed", {"t": k / 100, "value": 0})
        if has_torque and k >= 10:
            source.send("sut/torque", {"t": (k - 10) / 100, "value": 10 * (k - 10)})

    count = keep_sending(running, lambda k: send(k, k < 15), reason="bad_data", signal="torque")
    keep_sending(running, lambda k: send(count + k, True), reason="bad_data", state="cleared")
    assert "distance" not in running.raised()


@pytest.mark.parametrize("signals", [{"speed": 1}, {"speed": 1, "torque": 1}])
def test_a_signal_that_never_comes_is_reported_with_the_names_that_do(rig, signals):
    source, running = rig(system={"stale_after": "500ms"}, check={"signals": signals})
    keep_sending(
        running,
        lambda k: source.send("sut", {"t": k / 100, "rpm": 0, "torque": 0}),
        reason="bad_data",
        signal="speed",
    )
    assert "The names that arrive: t, rpm, torque" in running.alarm("bad_data")["message"]


def test_clocks_that_never_overlap_name_their_offset_and_its_key(rig):
    source, running = rig(both={"stale_after": "1s"})
    source.play(0, 100, topics=ONLY_REFERENCE, shift=1797861819)
    source.play(0, 100, topics=ONLY_SYSTEM)
    message = running.alarm("clock")["message"]
    assert "`time_offset: 1797861819`" in message and "`time_origin: first`" in message
    assert all(event["state"] != "ok" for event in running.events)


def test_a_clock_that_is_set_forward_is_a_clock_alarm(rig):
    source, running = rig(both={"stale_after": "1s"})

    def send(k):
        source.send("ref", {"t": k / 100, "speed": 0})
        source.send("sut", {"t": k / 100 + 3600 * (k > 5), "speed": 0})

    keep_sending(running, send, reason="clock")
    # The offset is that of the latest samples, and one side's may still be on its way.
    offset = re.search(r"`time_offset: (\S+)`", running.alarm("clock")["message"])[1]
    assert float(offset) == pytest.approx(-3600, abs=1)


@pytest.mark.parametrize("max_gap, raised", [({}, ["gap"]), ({"max_gap": "1h"}, [])])
def test_a_leap_that_both_sides_take_is_a_gap_unless_it_is_allowed(rig, max_gap, raised):
    source, running = rig(both=max_gap)
    source.play(0, 50)
    source.play(0, 50, shift=100)
    running.settled(100, 100, t=pytest.approx(100.049))
    running.status()
    assert sorted(set(running.raised())) == raised


def test_running_ahead_past_the_buffer_is_an_overrun_that_recovers(rig):
    source, running = rig(both={"buffer": 500})
    source.play(0, 10)
    source.play(10, 800, topics=ONLY_REFERENCE)
    assert running.alarm("overrun")["stream"] == "reference"
    source.play(10, 800, topics=ONLY_SYSTEM)
    source.play(800, 3000, (2550, 2560))
    running.settled(3000, 3000, state="ok")
    assert running.raised() == ["overrun", "distance"]


@pytest.mark.optimised_only
def test_a_stream_with_no_partner_takes_bounded_memory(rig):
    source, running = rig(both={"buffer": 10000, "columns": ["t", "speed"]})
    before = running.process.resident_mib()
    for batch in range(1000):
        source.send("ref", [[batch + k / 1000, 0] for k in range(1000)])
    running.settled(1000000, 0, active=["overrun"])
    assert running.process.resident_mib() < before + 8


@pytest.mark.parametrize("has_seq", [True, False])
def test_a_publisher_that_outruns_the_monitor_is_an_overrun(rig, has_seq):
    source, running = rig()
    source.socket.setsockopt(zmq.XPUB_NODROP, 0)

    def send(k):
        for topic in ("ref", "sut"):
            source.send(
                topic,
                {
                    "t": k / 1000,
                    "speed": 0,
                    "padding": "x" * 1000,
                    **({"seq": k} if has_seq else {}),
                },
            )

    running.process.child.send_signal(signal.SIGSTOP)
    for k in range(30000):
        send(k)
    running.process.child.send_signal(signal.SIGCONT)
    keep_sending(running, lambda k: send(30000 + k), reason="overrun")


def test_datagrams_that_the_kernel_dropped_are_an_overrun(monitor):
    ports = [free_port(), free_port()]
    running = monitor(
        {
            side: {"udp": f"127.0.0.1:{port}", "stale_after": 60}
            for side, port in zip(("reference", "system"), ports)
        }
    )
    with socket.socket(type=socket.SOCK_DGRAM) as sender:

        def send(k):
            sender.sendto(
                msgpack.packb({"t": k / 1000, "speed": 0, "padding": "x" * 8000}),
                ("127.0.0.1", ports[1]),
            )

        running.process.child.send_signal(signal.SIGSTOP)
        for k in range(5000):
            send(k)
        running.process.child.send_signal(signal.SIGCONT)
        keep_sending(running, lambda k: send(5000 + k), reason="overrun", stream="system")


BAD_MESSAGES = [
    b"",
    b"\xc1",
    b"\xdd\xff\xff\xff\xff",
    b"\xdf\x7f\xff\xff\xff",
    b"\xdb\xff\xff\xff\xffabc",
    b"\x91" * 100000,
    msgpack.packb({"t": 1, "speed": 0}) + b"\x00",
    msgpack.packb({"t": 1, "speed": 0})[:-1],
    msgpack.packb({"speed": 0}),
    msgpack.packb({"t": 1, "speed": "fast"}),
    msgpack.packb({"t": 1, "speed": [1]}),
    msgpack.packb([1, 2]),
    msgpack.packb("text"),
    b"\x82\xa1t\xd7\xff" + struct.pack(">Q", (2**30 - 1) << 34) + b"\xa5speed\x00",
    b'{"t": 1, "speed": 0}',
    bytes(2 << 20),
]


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))


@pytest.mark.parametrize("capped", [False, pytest.param(True, marks=pytest.mark.optimised_only)])
def test_bad_messages_are_counted_and_the_stream_goes_on(rig, capped):
    source, running = rig(options={"preexec_fn": cap_memory} if capped else {})
    for k, payload in enumerate(BAD_MESSAGES):
        source.play(10 * k, 10 * k + 10)
        source.raw("sut", payload)
    source.play(10 * len(BAD_MESSAGES), 600, (550, 600))
    assert running.settled(600, 600)["rejected"] == {"reference": 0, "system": len(BAD_MESSAGES)}
    assert running.raised() == ["distance"]
    assert '"speed" is the text "fast"' in running.process.err.read_text()


def test_a_frame_too_large_to_receive_is_counted_and_the_link_is_made_again(rig):
    source, running = rig(both={"max_message": "1KiB"})
    source.play(0, 100)
    running.settled(100, 100)
    source.raw("sut", bytes(1 << 20))
    source.await_subscriptions(2)
    source.play(100, 600, (550, 600))
    assert running.settled(600, 600)["rejected"]["system"] == 1
    assert running.raised() == ["distance"]


def test_a_flood_of_garbage_is_logged_at_a_capped_rate(rig):
    source, running = rig(system={"format": "json"})
    noise = random.Random(1)
    for _ in range(3000):
        source.raw("sut", b"[" * noise.randrange(5000) + noise.randbytes(20))
    source.socket.send_multipart([b"sut", b"three", b"frames"])
    running.status(rejected=lambda counts: counts["system"] == 3001)
    assert 1 <= running.process.err.read_text().count("system: rejected") < 15


def test_stalled_readers_delay_nobody(rig, sockets):
    reader, writer = os.pipe()
    fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)
    source, running = rig(
        http="127.0.0.1:0",
        check={"time_tolerance": 0, "clear_after": 0},
        options={"stdout": writer},
    )
    subscriber = sockets(zmq.SUB)
    subscriber.setsockopt(zmq.RCVHWM, 1)
    subscriber.setsockopt(zmq.RCVBUF, 1024)
    subscriber.subscribe(b"")
    subscriber.connect(running.process.logged(r"events at (\S+)")[1])
    subscriber.recv()
    browsers = [
        socket.create_connection(("127.0.0.1", int(running.url.split(":")[2][:-1])))
        for _ in range(20)
    ]
    for k, browser in enumerate(browsers):
        browser.sendall(b"GET /dygraph.min.js HTTP/1.1\r\nHost: x\r\n" + b"\r\n" * (k % 2))

    for batch in range(30):
        times = millis(5000 * batch, 5000 * batch + 5000)
        source.send("ref", [{"t": t, "speed": 0} for t in times])
        source.send("sut", [{"t": t, "speed": 9 * (k % 10 == 5)} for k, t in enumerate(times)])
        running.find(len(running.events), {"type": "alarm", "seq": 1000 * (batch + 1)})
    assert [alarm["seq"] for alarm in running.alarms()] == list(range(1, 30001))
    assert running.get("healthz") == "ok\n"
    assert running.process.stop() == 0
    for each in browsers:
        each.close()
    os.close(reader)
    os.close(writer)


@pytest.mark.optimised_only
def test_a_short_soak_reports_every_kind_of_fault_and_nothing_else():
    result = subprocess.run(
        [BUILD / "tests/soak", SKORO, SERVERS / "sbin/mosquitto", "1"],
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert result.returncode == 0 and "Every fault was reported" in result.stdout, result.stderr
