"""Which runs fail a test that watches them with the Python package's monitor."""
import contextlib
import itertools
import sys
import threading

import pytest

from tools import DRIVE, ROOT, SKORO, chirp, millis, record, wait_for

sys.path.insert(0, str(ROOT / "adapters/python"))
import skoro  # noqa: E402

STREAMS = ("reference", "system")


@pytest.fixture
def started(monkeypatch):
    monkeypatch.setenv("SKORO", SKORO)
    with contextlib.ExitStack() as monitors:

        def start(config=None, **options):
            monitor = skoro.Monitor({"checks": [DRIVE], **(config or {})}, **options)
            return monitors.enter_context(contextlib.closing(monitor))

        yield start


def feed(monitor, stream, start, end, **fields):
    for t in millis(start, end):
        monitor.send(stream, {"t": t, "speed": chirp(t), **fields})


@pytest.mark.parametrize(
    "reference, system, said",
    [
        ((0, 1000), (0, 50), "the system ends 950ms early"),
        ((0, 1000), (500, 1000), "the system starts 500ms late"),
        ((0, 500), (0, 1000), "the reference ends 500ms early"),
        ((300, 1000), (0, 1000), "the reference starts 300ms late"),
    ],
)
@pytest.mark.parametrize("later_runs", [0, 1])
def test_a_partial_run_fails_unless_that_is_allowed(started, reference, system, said, later_runs):
    def failure(**options):
        monitor = started({"run_events": False}, **options)
        for stream, span in zip(STREAMS, (reference, system)):
            for start, end in [span] + [(0, 1000)] * later_runs:
                feed(monitor, stream, start, end)
        return monitor.failure()

    assert f"drive: run 1 is incomplete: {said}" in failure()
    assert failure(allow_partial=True) is None


def test_a_signal_that_stops_early_fails_only_its_own_check(started):
    def failure(**options):
        both = {**DRIVE, "name": "both", "signals": {"speed": 0.5, "oil": 1}}
        monitor = started({"checks": [DRIVE, both]}, **options)
        feed(monitor, "reference", 0, 1000, oil=1)
        feed(monitor, "system", 0, 500, oil=1)
        feed(monitor, "system", 500, 1000)
        return monitor.failure()

    assert "both: run 1 is incomplete: the system has values" in failure()
    assert "drive: " not in failure() and failure(allow_partial=True) is None


def test_allow_partial_accepts_no_bad_data_and_no_empty_run(started):
    monitor = started(allow_partial=True)
    feed(monitor, "reference", 0, 1000)
    feed(monitor, "system", 0, 500)
    monitor.send("system", t=0.5, speed=float("nan"))
    assert "run 1 is incomplete" in monitor.failure()
    monitor = started({"checks": [{**DRIVE, "when": "on"}]}, allow_partial=True)
    for stream, on in itertools.product(STREAMS, (1, 0)):
        feed(monitor, stream, 0, 1000, on=on)
    assert "run 2 is incomplete: nothing was compared" in monitor.failure()


def test_a_system_must_cover_a_recorded_reference(started, tmp_path):
    config = {"reference": {"file": record(tmp_path / "good.csv", speed=chirp)}}
    for end, is_allowed, passes in ((2000, False, True), (50, False, False), (50, True, True)):
        monitor = started(config, allow_partial=is_allowed)
        feed(monitor, "system", 0, end)
        assert (monitor.failure() is None) == passes


@pytest.fixture
def live(started, publisher):
    """Starts a monitor whose streams of these names come from one socket."""

    def start(streams=STREAMS, prefix="", stale_after=2, **options):
        source = publisher()
        keys = {"connect": source.address, "stale_after": stale_after}
        monitor = started({name: {**keys, "topic": prefix + name} for name in streams}, **options)
        source.await_subscriptions(1 if prefix else len(streams))
        return monitor, source

    return start


@contextlib.contextmanager
def running(source, **starts):
    """Within this context, each topic goes on from its start in ms, in batches of 50 ms."""
    stop, batches = threading.Event(), []

    def keep_sending():
        while not stop.wait(0.05):
            for topic, start in starts.items():
                times = millis(start + 50 * len(batches), start + 50 * (len(batches) + 1))
                source.send(topic, [{"t": t, "speed": chirp(t)} for t in times])
            batches.append(None)

    thread = threading.Thread(target=keep_sending)
    thread.start()
    try:
        wait_for(lambda: len(batches) > 8)
        yield
    finally:
        stop.set()
        thread.join()


@pytest.mark.parametrize("reference, system", [(5000, 5200), (5200, 5000)])
def test_joining_and_leaving_a_rig_that_runs_on_is_no_failure(live, reference, system):
    monitor, source = live(stale_after=60)
    with running(source, reference=reference, system=system):
        assert monitor.failure() is None
    assert monitor.runs[0]["state"] == "incomplete"


def test_a_monitor_that_is_stopped_at_once_forgives_the_end_of_a_live_run(live):
    monitor, source = live(stale_after=60)
    with running(source, reference=5200, system=5000):
        monitor.stop()
    assert monitor.failure() is None


def test_a_system_that_dies_shortly_before_the_end_of_a_live_test_fails(live):
    monitor, source = live()
    source.perform(0, 50, reference={"speed": chirp}, system={"speed": chirp})
    with running(source, reference=50):
        assert "run 1 is incomplete: the system ends" in monitor.failure()


@pytest.mark.parametrize("offset", [0, 5])
def test_samples_that_are_still_in_flight_are_waited_for(live, offset):
    monitor, source = live(stale_after=60)
    source.perform(0, 1000, reference={"speed": chirp})
    source.perform(0, 500, system={"speed": chirp})
    monitor._end_input()
    wait_for(lambda: monitor._ending.live)
    source.perform(500, 1000, system={"speed": lambda t: chirp(t) + offset})
    assert "distance alarm" in monitor.failure() if offset else monitor.failure() is None
    assert monitor.runs[0]["incomplete"] == []


@pytest.mark.parametrize("is_allowed", [False, True])
def test_one_rig_that_ends_early_fails_among_rigs_that_do_not(live, is_allowed):
    monitor, source = live(prefix="{rig}.", allow_partial=is_allowed)
    for topic in ("a.reference", "a.system", "b.reference", "b.system"):
        source.perform(0, 50 if topic == "b.system" else 500, **{topic: {"speed": chirp}})
    failure = monitor.failure() or ""
    assert ("drive on b: run 1 is incomplete: the system ends" in failure) != is_allowed
    assert "drive on a" not in failure and bool(failure) != is_allowed


@pytest.mark.parametrize("fed, other", itertools.permutations(STREAMS))
def test_a_side_that_the_test_sends_may_end_before_a_live_one_only_if_that_runs_on(
    live, fed, other
):
    monitor, source = live([other])
    feed(monitor, fed, 0, 300)
    source.perform(0, 1000, **{other: {"speed": chirp}})
    assert f"the {fed} ends 700ms early" in monitor.failure()
    monitor, source = live([other], stale_after=60)
    feed(monitor, fed, 0, 300)
    with running(source, **{other: 0}):
        assert monitor.failure() is None


def test_a_system_that_dies_between_two_runs_fails(started, live):
    fed, (monitor, source) = started(), live()
    for stream in ("reference", "system", "reference"):
        feed(fed, stream, 0, 500)
        source.perform(0, 500, **{stream: {"speed": chirp}})
    said = "run 2 is incomplete: nothing was compared: the system has no such run"
    assert said in fed.failure() and said in monitor.failure()
