"""One fault is one alarm on the right signal, and how signals are sent causes none."""
import json
import math

import pytest

from tools import GEARED, millis, skoro_json, write_csv

TWO = {"signals": {"speed": 0.5, "load": 0.5}}


@pytest.fixture
def violations(tmp_path):
    """What `skoro check` finds in two functions of time, each of which gives a row's values."""

    def find(check, times, reference, system):
        config = tmp_path / "check.yaml"
        config.write_text(json.dumps({"checks": [check]}))
        files = [
            write_csv(tmp_path / name, ["t", *check["signals"]], [(t, *row(t)) for t in times])
            for name, row in [("model.csv", reference), ("rig.csv", system)]
        ]
        return skoro_json("check", *files, "--config", config)["checks"][0]["violations"]

    return find


@pytest.mark.parametrize("period", [0.1, 1, 7, 30])
@pytest.mark.parametrize("gain", [1.06, 1.5])
def test_a_wrong_gain_on_a_wave_is_at_most_two_alarms(violations, period, gain):
    def wave(t):
        return 10 * math.sin(2 * math.pi * t / period)

    check = {"signals": {"x": 0.5}, "time_tolerance": period / 500, "horizon": max(10, period)}
    times = [k * period / 1000 for k in range(20000)]
    found = violations(check, times, lambda t: [wave(t)], lambda t: [gain * wave(t)])
    assert 1 <= len(found) <= 2 and found[-1]["cleared_at"] is None


@pytest.mark.parametrize("gain", [1.06, 1.2, 1.5])
@pytest.mark.parametrize(
    "hertz, waves",
    [
        (0.5, [(10, 0)] * 2),
        (0.5, [(10, 0)] * 8),
        (0.5, [(10, 0), (9.8, 0), (9.6, 0), (9.9, 0.01)]),
        (5, [(10, k / 3) for k in range(3)]),
    ],
)
def test_a_fault_that_signals_share_is_at_most_two_alarms(violations, hertz, waves, gain):
    def row(t):
        return [height * math.sin(2 * math.pi * (hertz * t + phase)) for height, phase in waves]

    check = {"signals": {f"s{k}": 0.5 for k in range(len(waves))}, "time_tolerance": 0.01}
    times = [k / 500 for k in range(15000)]
    found = violations(check, times, row, lambda t: [gain * value for value in row(t)])
    assert 1 <= len(found) <= 2 and found[-1]["cleared_at"] is None


def test_signals_that_fail_on_one_sample_share_an_event_that_clears_at_once(violations):
    check = {"signals": {"a": 0.5, "b": 0.5, "c": 0.5}, "time_tolerance": 0.01}
    good, bad = [0, 0, 0], [2, 0, 9]
    (found,) = violations(
        check, millis(0, 2000), lambda t: good, lambda t: bad if 0.5 <= t < 1 else good
    )
    assert found["signal"] == "c" and found["message"].endswith("also failing: a")
    assert found["cleared_at"] < 2


def test_each_signal_that_fails_later_is_told_of_once_though_the_fault_comes_back(violations):
    check = {"signals": {"a": 0.5, "b": 0.5, "c": 0.5}, "time_tolerance": 0.01}
    found = violations(
        check,
        [k / 100 for k in range(3000)],
        lambda t: [0, 0, 0],
        lambda t: [3 * (start <= t % 6 < 4) for start in (1, 2, 3)],
    )
    assert [violation["signal"] for violation in found] == ["a", "b", "c", "a"]


@pytest.mark.parametrize(
    "policy", [{}, {"clear_after": 0}, {"clear_samples": 1}, {"threshold": 20}]
)
def test_a_steady_offset_never_clears(violations, policy):
    check = {"signals": {"x": 0.1}, "time_tolerance": 0.02, **policy}
    found = violations(check, millis(0, 5000), lambda t: [0], lambda t: [3 * (t >= 1)])
    assert [violation["cleared_at"] for violation in found] == [None]


def test_a_given_clear_after_is_obeyed_by_a_fault_that_keeps_coming_back(violations):
    check = {"signals": {"x": 0.5}, "time_tolerance": 0.01, "clear_after": 0.1}
    found = violations(check, millis(0, 5000), lambda t: [0], lambda t: [3 * (0.5 <= t % 1 < 0.6)])
    assert len(found) == 5


def test_a_fault_within_one_long_step_of_the_model_is_shown_with_its_own_values(rig):
    source, running = rig(check=TWO)
    for t in millis(0, 1001):
        source.send("sut", {"t": t, "speed": 0, "load": 7 * (0.3 <= t < 0.31)})
    for t in (0, 0.1, 0.15, 1):
        source.send("ref", {"t": t, "speed": 0, "load": 0})
    alarm = running.alarm()
    assert (alarm["signal"], alarm["system"]) == ("load", 7)


def test_a_view_has_the_samples_of_a_follower_and_knows_the_alarms_of_its_run(rig):
    source, running = rig(check=TWO, http="127.0.0.1:0")
    for run, level in enumerate([3, 0], 1):
        for t in millis(0, 1000):
            source.send("ref", {"t": t, "speed": 0, "load": 0})
            source.send("sut", {"t": t, "speed": level * (t >= 0.2), "load": level * (t >= 0.25)})
        running.settled(1000 * run, 1000 * run)
        assert json.loads(running.get("api/check?name=drive")).get("first_seq") == [1, 3][run - 1]
    assert json.loads(running.get("api/alarm?seq=2"))["signals"][0]["name"] == "load"


def test_a_second_signal_follows_the_first_and_one_event_clears_both(rig):
    source, running = rig(check=TWO)
    for t in millis(0, 2000):
        source.send("ref", {"t": t, "speed": 0, "load": 0})
        source.send("sut", {"t": t, "speed": 3 * (0.2 <= t < 1.2), "load": 9 * (0.8 <= t < 1)})
    running.settled(2000, 2000, state="ok")
    first, second, cleared = running.alarms()
    assert (first["signal"], second["signal"], second["follows"]) == ("speed", "load", first["seq"])
    assert 0.8 <= second["detected_at"] <= 0.821 and "follows" not in first
    assert cleared["state"] == "cleared" and cleared["cleared_at"] > 1.2


@pytest.mark.parametrize("behind", [1, 40])
def test_held_topics_may_trail_one_another(rig, behind):
    source, running = rig(
        reference={"topic": "ref/{signal}"},
        system={"topic": "sut/{signal}"},
        check={**TWO, "interpolation": "hold", "time_tolerance": 0},
    )
    for k in range(300 + behind):
        for topic, place in [
            ("ref/speed", k),
            ("ref/load", k),
            ("sut/speed", k),
            ("sut/load", k - behind),
        ]:
            if 0 <= place < 300:
                is_wrong = topic == "sut/load" and place >= 280
                source.send(topic, {"t": place / 100, "value": place // 7 + is_wrong})
    alarm = running.alarm()
    assert (alarm["signal"], alarm["detected_at"]) == ("load", 2.8)


@pytest.mark.parametrize("has_seq", [True, False])
def test_a_copy_of_the_sample_before_a_jump_is_dropped(rig, has_seq):
    source, running = rig()
    rows = [(0, 0), (0.5, 0), (1, 0), (1, 8), (1.5, 8), (2, 8)]
    for topic, order in [("ref", range(6)), ("sut", [0, 1, 2, 3, 2, 4, 5])]:
        for k in order:
            source.send(
                topic, {"t": rows[k][0], "speed": rows[k][1], **({"seq": k} if has_seq else {})}
            )
    status = running.settled(6, 6, state="ok", t=2)
    assert (status["rejected"]["system"], running.alarms()) == (1, [])


@pytest.mark.parametrize("shifts_at, is_late", [(310, False), (330, True)])
def test_a_change_on_its_own_topic_is_held_and_may_be_a_little_late(rig, shifts_at, is_late):
    source, running = rig(
        reference={"topic": "ref/{signal}"}, system={"topic": "sut/{signal}"}, check=GEARED
    )
    for k in range(1000):
        for side, shift in [("ref", 300), ("sut", shifts_at)]:
            source.send(f"{side}/speed", {"t": k / 1000, "value": 5})
            if k in (0, shift):
                source.send(f"{side}/gear", {"t": k / 1000, "value": 1 + (k > 0)})
    running.status(t=0.999)
    assert [event["signal"] for event in running.alarms()[:1]] == ["gear"] * is_late


def test_a_rig_that_appears_late_gets_the_last_change_of_a_shared_reference(rig):
    source, running = rig(system={"topic": "sut.{rig}"}, check={**GEARED, "horizon": "200ms"})
    for t in millis(0, 1000):
        source.send("ref", {"t": t, "speed": 0, **({"gear": 4} if t == 0 else {})})
    for t in millis(900, 1000):
        source.send("sut.late", {"t": t, "speed": 0, **({"gear": 4} if t == 0.9 else {})})
    running.status(rig="late", state="ok", t=0.999)


def test_a_change_that_is_never_sent_is_bad_data(rig):
    source, running = rig(both={"stale_after": "300ms"}, check=GEARED)
    for k in range(2000):
        source.send("ref", {"t": k / 100, "speed": 0, "gear": 1})
        source.send("sut", {"t": k / 100, "speed": 0})
        status = running.status()
        assert status["state"] != "ok"
        if "bad_data" in status["active"]:
            break
    assert running.alarm("bad_data")["signal"] == "gear"
