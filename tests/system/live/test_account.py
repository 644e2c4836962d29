"""A state, a coverage or a cleared alarm claims only what the samples have proved."""
import pytest

from scenes import Scene, of_type, samples
from tools import chirp, record


def distance_events(events):
    return [each for each in of_type(events, "alarm") if each["reason"] == "distance"]


def flips(ms):
    """A fault whose sign changes, so that the system keeps crossing the reference."""
    return 6 * (200 <= ms < 1000) * (1 if ms % 12 < 6 else -1)


FAULTS = {
    "an offset": Scene(samples(flow=0), samples(flow=lambda ms: 6 * (200 <= ms < 1000))),
    "a changing sign": Scene(samples(flow=0), samples(flow=flips)),
    "in short windows": Scene(
        samples(flow=0, open=lambda ms: int(ms % 40 < 20)),
        samples(flow=lambda ms: 6 * (200 <= ms < 1000), open=lambda ms: int(ms % 40 < 20)),
        {"when": {"reference": "open", "system": "open"}},
    ),
    "beside a slow signal": Scene(
        samples(flow=0, heat=1),
        samples(flow=flips, heat=lambda ms: 1 if ms in (700, 1400) else None),
        {"signals": {"flow": 0.5, "heat": 2}},
    ),
}


@pytest.mark.parametrize("clear_after", [0, "4ms", "40ms"])
@pytest.mark.parametrize("name", FAULTS)
def test_an_alarm_clears_only_once_its_fault_has_ended(tmp_path, name, clear_after):
    scene = FAULTS[name].with_check(clear_after=clear_after, clear_samples=1, clear_adapts=False)
    raised, cleared = distance_events(scene.live(tmp_path))
    assert 0.2 <= raised["detected_at"] <= 0.28 and 1 <= cleared["cleared_at"] < 1.5
    (violation,) = scene.on_files(tmp_path)["violations"]
    assert violation["cleared_at"] == pytest.approx(cleared["cleared_at"], abs=0.005)


def test_the_newest_time_tolerance_is_not_compared_yet(rig):
    source, running = rig(check={"time_tolerance": "300ms"})
    source.play(0, 201)
    assert running.settled(201, 201, state="waiting")["coverage"]["compared"] == 0
    source.play(201, 1001)
    coverage = running.settled(1001, 1001, state="ok")["coverage"]
    assert (coverage["compared"], coverage["pending"]) == pytest.approx((0.7, 0.3))


def test_the_state_is_not_ok_past_a_recorded_reference(monitor, publisher, tmp_path):
    source = publisher()
    running = monitor(
        {
            "reference": {"file": str(record(tmp_path / "good.csv", 501, speed=chirp))},
            "system": {"connect": source.address, "topic": "sut", "stale_after": "60s"},
        }
    )
    source.await_subscriptions()

    def status_after(start, end):
        source.perform(start, end, sut={"speed": chirp})
        return running.status(samples=lambda counts: counts["system"] == end)

    assert status_after(0, 400)["state"] == "ok"
    status = status_after(400, 800)
    assert status["state"] != "ok" and status["coverage"]["compared"] <= 0.5 + 1e-9


def test_the_state_is_not_ok_while_a_later_run_is_before_its_from(rig):
    source, running = rig(check={"from": 0.3})
    states, count = [], 0
    for start, end in [(0, 200), (200, 600)] * 2:
        source.play(start, end)
        count += end - start
        states.append(running.settled(count, count)["state"])
    assert states == ["waiting", "ok"] * 2 and running.raised() == []


@pytest.mark.parametrize(
    "ms, check, lost",
    [
        (0, {}, (0, 0.03)),
        (1500, {}, (1.47, 1.5)),
        (400, {"when": "open"}, (0.4, 0.43)),
        (1000, {"when": "open"}, (0.97, 1)),
    ],
)
def test_a_sample_that_is_neither_matched_nor_refuted_is_named_and_lost(tmp_path, ms, check, lost):
    reference = samples(flow=7, open=lambda ms: int(400 <= ms <= 1000))
    scene = Scene(reference, samples(flow=7), check).with_sample("system", ms, flow=333)
    (run,) = of_type(scene.live(tmp_path), "run")
    assert run["state"] == "incomplete"
    assert f'"flow" is 333 at t={ms / 1000:g} in the system' in run["incomplete"][0]
    assert [(span["from"], span["until"]) for span in run["lost"]] == [pytest.approx(lost)]
