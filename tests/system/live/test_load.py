"""One check's bad moment costs the others neither time nor memory."""
import math
import random

import pytest

RATE = 10_000


def send(source, topic, start, end, signal):
    for first in range(start, end, 1000):
        rows = range(first, min(end, first + 1000))
        source.send(topic, [[k / RATE, *signal(k / RATE)] for k in rows])


@pytest.fixture
def swamped(rig):
    """Both sides of `x` are noise that a time tolerance of 1 s can just about match, which is far
    slower than real time. `y` is easy, and has a fault at the very end."""

    def start(**keys):
        source, running = rig(
            both={"columns": ["t", "x", "y"], **keys},
            checks=[
                {"name": "hard", "signals": {"x": 0.25}, "time_tolerance": 1},
                {"name": "easy", "signals": {"y": 1}, "time_tolerance": 0.001},
            ],
            run_events=True,
        )
        noise = random.Random(1)
        for first in range(0, 300_000, 1000):
            send(source, "ref", first, first + 1000, lambda t: (noise.random(), 0))
            send(source, "sut", first, first + 1000, lambda t: (noise.random(), 5 * (t > 29.9)))
        return running

    return start


def test_a_slow_check_says_that_it_is_behind_and_holds_up_no_other(swamped):
    running = swamped()
    running.alarm(check="easy")
    status = running.settled(300_000, 300_000, check="hard")
    assert status["behind"] and status["state"] != "ok" and status["coverage"]["pending"] > 1
    assert status["coverage"]["lost"] == 0 and set(running.raised()) == {"distance"}
    assert "behind" not in running.status(check="easy")
    assert running.process.stop() == 0
    run = running.find(0, {"type": "run", "check": "hard"})
    assert run["state"] != "conforms" and "could not keep up" in run["incomplete"][0]


def test_a_slow_check_that_fills_its_buffer_names_the_cause(swamped):
    running = swamped(buffer=100_000)
    assert "could not keep up" in running.alarm("overrun", check="hard")["message"]
    running.alarm(check="easy")
    assert running.settled(300_000, 300_000, check="easy")["coverage"]["lost"] == 0


def test_a_distance_that_is_slow_to_measure_holds_up_no_other_verdict(rig):
    source, running = rig(
        both={"columns": ["t", "x", "n"], "run": "n"},
        checks=[
            {"name": "hard", "signals": {"x": 0.5}, "time_tolerance": 10},
            {"name": "easy", "signals": {"x": 2}, "time_tolerance": 0},
        ],
        run_events=True,
    )
    noise = random.Random(1)
    for run, length in enumerate([200_000, 100, 100]):
        for topic in ("ref", "sut"):
            send(source, topic, 0, length, lambda t: (noise.random(), run))
    assert running.find(0, {"type": "run", "check": "easy", "run": 1})["distance"] <= 0.5
    assert [e["check"] for e in running.events if e["type"] == "run"] == ["easy", "easy"]
    assert running.process.stop() == 0
    running.find(0, {"type": "run", "check": "hard", "run": 2})
    hard = [e for e in running.events if e["type"] == "run" and e["check"] == "hard"]
    assert [e["run"] for e in hard] == [0, 1, 2] and hard[0]["state"] == "conforms"


def wave(t):
    return [math.sin(3 * t)]


@pytest.fixture
def gone_silent(rig):
    """Rigs that share a reference send 0.1 s, and are then stale."""

    def start(count, extra=(), **reference):
        source, running = rig(
            both={"columns": ["t", "x"]},
            reference=reference,
            system={"topic": "sut/{rig}", "stale_after": "200ms"},
            checks=[{"signals": {"x": 0.1}, "time_tolerance": 0.005, "horizon": 1}],
        )
        send(source, "ref", 0, 1000, lambda t: [*wave(t), *extra])
        for k in range(count):
            send(source, f"sut/r{k}", 0, 1000, wave)
        for k in range(count):
            running.alarm("stale", rig=f"r{k}")
        return source, running

    return start


@pytest.mark.optimised_only
@pytest.mark.parametrize("lengths", [[200_000], [300] * 600], ids=["one run", "short runs"])
def test_silent_rigs_keep_one_copy_of_their_reference(gone_silent, lengths):
    def growth(count):
        source, running = gone_silent(count, [0], run="n", columns=["t", "x", "n"])
        before = running.process.resident_mib()
        for run, length in enumerate(lengths):
            send(source, "ref", 1000, 1000 + length, lambda t: [*wave(t), run])
        running.settled(1000 + sum(lengths), 1000, rig="r0")
        return running.process.resident_mib() - before

    copy_mib = sum(lengths) * 16 / 2**20
    assert growth(21) - growth(1) < 20 * copy_mib / 2


def test_a_silent_rig_that_sends_its_backlog_is_compared_in_full(gone_silent):
    source, running = gone_silent(2)
    send(source, "ref", 1000, 50_000, wave)
    send(source, "sut/r0", 1000, 50_000, lambda t: [wave(t)[0] + (3 <= t < 3.1)])
    assert 3 <= running.alarm(rig="r0")["detected_at"] <= 3.006
    coverage = running.settled(50_000, 50_000, rig="r0")["coverage"]
    assert coverage["lost"] == 0 and coverage["compared"] == pytest.approx(5, abs=0.01)


def test_a_rig_that_was_silent_for_more_than_the_buffer_finds_the_latest_reference(gone_silent):
    source, running = gone_silent(2, buffer=10_000)
    send(source, "ref", 1000, 50_000, wave)
    running.alarm("overrun", rig="r0", stream="reference")
    send(source, "sut/r0", 47_000, 50_000, lambda t: [wave(t)[0] + (t >= 4.8)])
    assert 4.8 <= running.alarm(rig="r0")["detected_at"] <= 4.806


def test_rigs_that_take_turns_are_all_measured_and_all_found_stale(rig):
    names = [f"r{k}" for k in range(300)]
    source, running = rig(
        both={"columns": ["t", "x"]},
        system={"topic": "sut/{rig}", "stale_after": "1s"},
        checks=[{"signals": {"x": 1}, "time_tolerance": 0.005}],
        rigs={"names": names},
    )
    for first, offset in (0, 0.25), (200, 0.75):
        send(source, "ref", first, first + 200, lambda t: [0])
        for name in names:
            send(source, f"sut/{name}", first, first + 200, lambda t: [offset])
        unmeasured = set(names)
        while unmeasured:
            status = running.status(
                rig=lambda name: name in unmeasured,
                distance=lambda distance: distance == pytest.approx(offset, rel=0.02),
            )
            measured = [e for e in running.events if e.get("distance") == status["distance"]]
            unmeasured -= {event["rig"] for event in measured}
    for name in names:
        running.alarm("stale", rig=name, stream="system")
    assert set(running.raised()) == {"stale"}
