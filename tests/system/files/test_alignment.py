"""Triggers, constant offsets, and time tolerances that differ for early and late."""
import random

import pytest

from tools import chirp, pulses, record, refusal, skoro, skoro_json

TOLERANCES = ("--tolerance", 0.5, "--time-tolerance", "10ms")
TRIGGER = {"time_origin": {"when": "ignition > 0.5"}}


def started(at, fault=0):
    """Off by `fault` from half a second after its start. Before that start, it is like no other."""
    return {
        "ignition": lambda t: int(t >= at),
        "speed": lambda t: chirp(t - at) + fault * (t >= at + 0.5) if t >= at else 100 * at,
    }


def test_time_counts_from_each_files_trigger(tmp_path):
    model = record(tmp_path / "model.csv", 1200, **started(0.2))
    options = (*TOLERANCES, "--time-origin", "ignition > 0.5")
    skoro("check", model, record(tmp_path / "a.csv", 1700, **started(0.7)), *options, status=0)
    faulty = record(tmp_path / "b.csv", 1700, **started(0.7, fault=3))
    (violation,) = skoro_json("check", model, faulty, *options)["checks"][0]["violations"]
    assert 0.5 <= violation["detected_at"] <= 0.511


@pytest.mark.parametrize("quiet", [(), ("--quiet",)])
def test_a_trigger_that_never_fires_leaves_the_file_incomplete(tmp_path, quiet):
    files = record(tmp_path / "model.csv", **started(0.2)), record(tmp_path / "a.csv", **started(9))
    answer = skoro_json("check", *files, *TOLERANCES, "--time-origin", "ignition", *quiet)
    assert answer["verdict"] == "incomplete" and (quiet or "never held" in str(answer))


def test_live_each_run_counts_from_its_own_trigger(rig):
    source, running = rig(both=TRIGGER, run_events=True)
    for start, fault in ((700, 0), (50, 3), (300, 0), (0, 0)):
        source.perform(0, 1200, ref=started(0.2))
        source.perform(0, start + 1000, sut=started(start / 1000, fault))
    runs = [running.find(0, {"type": "run"}) for _ in range(3)]
    assert [run["state"] for run in runs] == ["conforms", "violates", "conforms"]
    assert 0.5 <= running.alarm()["detected_at"] <= 0.521 and running.raised() == ["distance"]
    parts = running.settled(4800, 5050)["coverage"]
    assert parts["excluded"] == pytest.approx(1.05, abs=0.005) and parts["lost"] == 0


def test_live_a_check_waits_for_the_trigger(rig):
    source, running = rig(both=TRIGGER)
    source.perform(0, 500, ref=started(0.7), sut=started(0.9))
    running.settled(500, 500)
    assert {event["state"] for event in running.events} == {"waiting"}


def test_live_a_monitor_that_joins_after_the_trigger_does_not_guess_it(rig):
    source, running = rig(both=TRIGGER)
    counted = {**started(0.2), "seq": lambda t: round(1000 * t)}
    source.perform(500, 900, ref=counted)
    source.perform(600, 900, sut=counted)
    assert "no time 0" in running.alarm("gap")["message"]
    running.settled(400, 300)
    assert "distance" not in running.raised()


def lead_the_trigger(rig, on_change, lost):
    """The system's speed comes whole before its ignition. `lost` has each one's missing ms."""
    signals = {"speed": {"tolerance": 0.5, "on_change": on_change}}
    source, running = rig(
        both=TRIGGER, system={"topic": "sut/{signal}"}, check={"signals": signals}, run_events=True
    )
    model = {"ignition": lambda t: int(t >= 0.2), "speed": lambda t: 10 * (round(1000 * t) // 50)}
    source.perform(0, 600, ref=model)
    messages = [
        (f"sut/{name}", {"t": ms / 1000, "seq": seq, "value": model[name](ms / 1000)})
        for name, every in (("speed", 50 if on_change else 1), ("ignition", 1))
        for seq, ms in enumerate(range(0, 600, every))
        if ms not in lost.get(name, ())
    ]
    for topic, message in messages:
        source.send(topic, message)
    return running, running.settled(600, len(messages))


@pytest.mark.parametrize("on_change", [False, True])
def test_live_a_gap_before_the_trigger_costs_nothing_of_a_signal_that_leads(rig, on_change):
    running, status = lead_the_trigger(rig, on_change, {"ignition": [100]})
    assert running.raised() == [] and status["state"] == "ok"
    assert status["coverage"]["lost"] == 0 and status["coverage"]["compared"] > 0.3


@pytest.mark.parametrize("lost", [range(180, 260), range(330, 410)])
def test_live_a_loss_that_is_known_before_the_trigger_and_ends_after_it_is_a_gap(rig, lost):
    running, status = lead_the_trigger(rig, False, {"speed": lost})
    assert running.raised() == ["gap"] and status["coverage"]["lost"] > 0.05


def test_live_a_topic_that_begins_after_the_trigger_is_not_waited_for(rig):
    _, status = lead_the_trigger(rig, False, {"speed": range(300)})
    assert status["coverage"]["excluded"] == pytest.approx(0.2)


def test_live_a_recorded_reference_has_a_trigger_too(monitor, publisher, tmp_path):
    source, golden = publisher(), record(tmp_path / "golden.csv", **started(0.2))
    running = monitor(
        {
            "reference": {"file": str(golden), **TRIGGER},
            "system": {"connect": source.address, "stale_after": 60, **TRIGGER},
        }
    )
    source.await_subscriptions()
    source.perform(0, 1500, sut=started(0.7, fault=3))
    assert 0.5 <= running.alarm()["detected_at"] <= 0.521


@pytest.mark.parametrize("delay", [-0.4, 0, 0.0314, 0.3127])
def test_a_constant_offset_is_found_in_noise_and_reported(tmp_path, delay):
    noise = random.Random(1)
    model = record(tmp_path / "model.csv", 4000, speed=chirp)
    rig = record(tmp_path / "a.csv", 4000, speed=lambda t: chirp(t - delay) + noise.gauss(0, 0.05))
    answer = skoro_json("check", model, rig, *TOLERANCES, "--align", "1s", status=0)
    assert answer["offset"] == pytest.approx(-delay, abs=0.001)
    assert "offset" in skoro("check", model, rig, *TOLERANCES, "--align", "1s").stdout


def test_aligning_hides_no_fault(tmp_path):
    model = record(tmp_path / "model.csv", 4000, speed=chirp)
    rig = record(tmp_path / "a.csv", 4000, speed=lambda t: chirp(t - 0.3) + 4 * (2.3 <= t < 2.8))
    answer = skoro_json("check", model, rig, *TOLERANCES, "--align", "1s", status=1)
    assert answer["offset"] == pytest.approx(-0.3, abs=0.002)
    assert answer["checks"][0]["violations"][0]["detected_at"] == pytest.approx(2, abs=0.015)


@pytest.mark.parametrize("fault", [lambda value: value + 4, lambda value: 0.8 * value])
def test_a_fault_throughout_does_not_pull_the_offset_much(tmp_path, fault):
    model = record(tmp_path / "model.csv", 4000, speed=chirp)
    rig = record(tmp_path / "a.csv", 4000, speed=lambda t: fault(chirp(t - 0.3)))
    answer = skoro_json("check", model, rig, *TOLERANCES, "--align", "1s", status=1)
    assert answer["offset"] == pytest.approx(-0.3, abs=0.01)


@pytest.mark.parametrize(
    "model, rig, reach, words",
    [
        (pulses, lambda t: pulses(t, 0.13), "1s", "ambiguous"),
        (lambda t: 1, lambda t: 1, "1s", "--align"),
        (lambda t: t, lambda t: t + 5, "100ms", "--align"),
        (chirp, lambda t: chirp(t - 0.3), "200ms", "widen it"),
    ],
)
def test_an_offset_that_cannot_be_told_is_refused(tmp_path, model, rig, reach, words):
    files = record(tmp_path / "a.csv", 4000, speed=model), record(
        tmp_path / "b.csv", 4000, speed=rig
    )
    assert words in refusal("check", *files, *TOLERANCES, "--align", reach)


def test_a_periodic_signal_is_aligned_within_less_than_its_period(tmp_path):
    model = record(tmp_path / "model.csv", speed=pulses)
    rig = record(tmp_path / "rig.csv", speed=lambda t: pulses(t, 0.13))
    answer = skoro_json("check", model, rig, *TOLERANCES, "--align", "150ms", status=0)
    assert answer["offset"] == pytest.approx(-0.13, abs=0.001)


LEANING = [(0.028, None), (-0.001, None), (0.034, "late"), (-0.006, "early")]


@pytest.mark.parametrize("lag, kind", LEANING)
def test_early_and_late_have_their_own_tolerances(tmp_path, lag, kind):
    model = record(tmp_path / "model.csv", speed=pulses)
    rig = record(tmp_path / "rig.csv", speed=lambda t: pulses(t, lag))
    options = ("--tolerance", 0.5, "--early", "2ms", "--late", "30ms")
    found = skoro_json("check", model, rig, *options, status=int(bool(kind)))["checks"][0]
    assert found["distance"] == pytest.approx(max(lag / 0.03, -lag / 0.002), rel=0.06)
    for violation in found["violations"]:
        assert violation["diagnosis"] == {"kind": kind, "amount": pytest.approx(abs(lag), rel=0.2)}


@pytest.mark.parametrize("lag, kind", LEANING)
def test_live_too(rig, lag, kind):
    source, running = rig(check={"time_tolerance": {"early": "2ms", "late": "30ms"}})
    source.perform(0, 1000, ref={"speed": pulses}, sut={"speed": lambda t: pulses(t, lag)})
    assert running.settled(1000, 1000)["state"] == ("alarm" if kind else "ok")
    assert running.raised() == ["distance"] * bool(kind)


def test_one_of_the_two_is_not_enough(tmp_path):
    model = record(tmp_path / "model.csv", speed=pulses)
    assert "--early is needed" in refusal("check", model, model, "--tolerance", 1, "--late", "3ms")
