"""One check's bad moment costs the others neither time nor memory."""
import random

import pytest

COMPACT = {"columns": ["t", "x"]}
RATE = 10_000


def send(source, topic, start, end, signal):
    for first in range(start, end, 1000):
        rows = range(first, min(end, first + 1000))
        source.send(topic, [[k / RATE, *signal(k / RATE)] for k in rows])


@pytest.fixture
def swamped(rig):
    """Both sides of `x` are noise that a second of slack can just about match: minutes of work.
    `y` is easy, and has a fault at the very end."""

    def start(**keys):
        source, running = rig(
            both={"columns": ["t", "x", "y"], **keys},
            checks=[
                {"name": "hard", "signals": {"x": 0.05}, "time_tolerance": 1},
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
