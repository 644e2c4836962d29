"""Checks that run only while a condition holds."""
import math

import pytest
import yaml

from tools import DRIVE, chirp, record, refusal, skoro, skoro_json, write_csv

TOLERANCES = ("--tolerance", 0.5, "--time-tolerance", "20ms")
WHEN = ("--when", "on > 0.5")


def engine(lag=0.0, off=50.0, fault=(0, 0)):
    """It runs from 0.5 to 1.5 s. Otherwise its speed is `off`."""

    def on(t):
        return int(0.5 <= round(t - lag, 6) < 1.5)

    def speed(t):
        return chirp(t - lag) + 3 * (fault[0] <= t < fault[1]) if on(t) else off

    return {"on": on, "speed": speed}


@pytest.fixture
def check(tmp_path):
    def run(system, *options, reference=engine(off=0)):
        files = record(tmp_path / "model.csv", **reference), record(tmp_path / "rig.csv", **system)
        answer = skoro_json("check", *files, *TOLERANCES, *options)
        assert skoro("check", *files, *TOLERANCES, *options, "--quiet").returncode == (
            answer["verdict"] != "conforms"
        )
        return answer["checks"][0]

    return run


@pytest.mark.parametrize("lag", [-0.015, 0, 0.015])
@pytest.mark.parametrize("off", [50, math.nan])
@pytest.mark.parametrize("hold", [(), ("--hold",)])
def test_edges_may_come_a_little_apart_and_anything_may_lie_between(check, lag, off, hold):
    assert check(engine(lag, off))["verdict"] != "conforms"
    found = check(engine(lag, off), *WHEN, *hold)
    assert found["verdict"] == "conforms" and found["distance"] < 1


def test_an_edge_that_is_too_late_is_an_alarm(check):
    (violation,) = check(engine(0.06), *WHEN)["violations"][:1]
    assert 0.5 <= violation["detected_at"] <= 0.56


def test_a_fault_counts_only_while_the_condition_holds(check):
    (violation,) = check(engine(fault=(1, 1.3)), *WHEN)["violations"]
    assert violation["detected_at"] == pytest.approx(1.01, abs=0.011)
    assert violation["diagnosis"]["kind"] == "offset"


def test_a_nan_counts_while_it_holds(check):
    system = engine()
    system["speed"] = lambda t, at=system["speed"]: math.nan if 1 <= t < 1.1 else at(t)
    assert check(system, *WHEN)["verdict"] == "incomplete"


def test_settling_again_after_a_gap_does_not_exclude_it(check):
    model = engine(off=0)
    model["on"] = lambda t, at=model["on"]: math.nan if 1 <= t < 1.01 else at(t)
    found = check(engine(fault=(1.02, 1.08)), *WHEN, "--settle", "100ms", reference=model)
    assert found["verdict"] == "incomplete"


def test_settling_leaves_out_the_start_of_each_stretch(check):
    system = engine(fault=(0.5, 0.7))
    assert check(system, *WHEN, "--settle", "100ms")["verdict"] == "violates"
    assert check(system, *WHEN, "--settle", "200ms")["verdict"] == "conforms"


@pytest.mark.parametrize(
    "options", [("--when", "on > 5"), (*WHEN, "--settle", "2s"), (*WHEN, "--until", "0.3")]
)
def test_a_condition_that_leaves_nothing_never_conforms(check, options):
    found = check(engine(), *options, "--allow-partial")
    assert found["verdict"] == "incomplete" and "nothing was compared" in found["incomplete"][0]


def test_a_condition_that_holds_for_less_than_the_time_tolerance_proves_nothing(check):
    blink = {"on": lambda t: int(1 <= t < 1.003), "speed": lambda t: 0}
    system = {"speed": lambda t: 50}
    assert check(system, *WHEN, reference=blink)["verdict"] != "conforms"


def test_each_phase_has_its_own_tolerance(tmp_path):
    def write(name, gaps):
        rows = [
            [k / 100, *(("IDLE", gaps[0]) if k < 100 else ("RUN", gaps[1]))] for k in range(200)
        ]
        return write_csv(tmp_path / name, ["t", "mode", "speed"], rows)

    config = tmp_path / "phases.yaml"
    checks = [
        {**DRIVE, "name": mode, "signals": {"speed": tolerance}, "when": f'mode == "{mode}"'}
        for mode, tolerance in (("IDLE", 5), ("RUN", 0.5))
    ]
    config.write_text(yaml.safe_dump({"checks": checks}))
    for gaps, verdicts in (((4, 0.4), ["conforms"] * 2), ((4, 4), ["conforms", "violates"])):
        files = write("model.csv", (0, 0)), write("rig.csv", gaps)
        answer = skoro_json("check", *files, "--config", config)
        assert [found["verdict"] for found in answer["checks"]] == verdicts


@pytest.mark.parametrize(
    "options, words",
    [
        (("--when", "of > 0"), 'no signal "of"'),
        (("--when", "on >"), "at its end"),
        (("--settle", "1s"), "when"),
    ],
)
def test_a_bad_condition_is_refused(tmp_path, options, words):
    path = record(tmp_path / "model.csv", **engine())
    assert words in refusal("check", path, path, *TOLERANCES, *options)


@pytest.mark.parametrize("when", ["!on", "! on", "!on == 1", "{system: !on }", "{}"])
def test_a_condition_that_yaml_would_swallow_is_refused(tmp_path, when):
    path, config = record(tmp_path / "model.csv", **engine()), tmp_path / "rig.yaml"
    config.write_text(f"checks:\n- signals: {{speed: 1}}\n  time_tolerance: 0\n  when: {when}\n")
    message = refusal("check", path, path, "--config", config)
    assert f"{config}:4" in message and "in quotes" in message


@pytest.mark.parametrize("off", [50, math.nan])
def test_live_time_is_booked_as_excluded_and_the_check_waits(rig, off):
    source, running = rig(check={"when": "on", "settle": "100ms"})
    sides = {"ref": engine(off=0), "sut": engine(0.015, off)}
    source.perform(0, 400, **sides)
    running.settled(400, 400)
    assert {event["state"] for event in running.events} == {"waiting"}
    source.perform(400, 1400, **sides)
    running.settled(1400, 1400, state="ok")
    source.perform(1400, 2000, **sides)
    parts = running.settled(2000, 2000, state="waiting")["coverage"]
    assert parts["compared"] == pytest.approx(0.9, abs=0.045) and parts["lost"] == 0
    assert sum(parts.values()) == pytest.approx(1.999) and parts["pending"] < 0.05
    assert running.raised() == []


def test_live_both_conditions_must_hold(rig):
    source, running = rig(check={"when": {"reference": "on", "system": "valid == 1"}})
    system = {**engine(fault=(0.8, 1)), "valid": lambda t: int(not 0.8 <= t < 1)}
    source.perform(0, 1200, ref=engine(), sut=system)
    parts = running.settled(1200, 1200, state="ok")["coverage"]
    assert parts["compared"] == pytest.approx(0.5, abs=0.065) and running.raised() == []
    source.perform(1200, 1400, ref=engine(), sut={**system, **engine(fault=(1.3, 2))})
    assert 1.3 <= running.alarm()["detected_at"] <= 1.321


def test_live_a_condition_may_be_sent_on_change(rig):
    source, running = rig(reference={"on_change": ["on"]}, check={"when": "on"})
    for start, end, on in ((0, 500, 0), (500, 1500, 1), (1500, 2000, 0)):
        source.send("ref", {"t": start / 1000, "on": on})
        source.perform(
            start, end, ref={"speed": engine(off=0)["speed"]}, sut={"speed": engine()["speed"]}
        )
    parts = running.status(coverage=lambda parts: parts["excluded"] > 0.9)["coverage"]
    assert parts["compared"] == pytest.approx(1, abs=0.045) and running.raised() == []


def test_live_a_run_in_which_it_never_holds_is_incomplete(rig):
    source, running = rig(check={"when": "on"}, run_events=True)
    for length in (400, 1000, 10):
        source.perform(0, length, ref=engine(), sut=engine())
    first, second = (running.find(0, {"type": "run"}) for _ in range(2))
    assert (first["state"], second["state"]) == ("incomplete", "conforms")
    assert "never" in first["incomplete"][0]


def test_live_silence_is_an_alarm_even_while_nothing_is_wanted(rig):
    source, running = rig(check={"when": "on"}, system={"stale_after": "200ms"})
    source.perform(0, 100, ref=engine(), sut=engine())
    running.alarm("stale", stream="system")


def test_live_settling_in_a_run_that_lost_its_start_is_part_of_that_loss(rig):
    source, running = rig(check={"when": "on", "settle": "200ms"}, run_events=True)
    steady = {"on": lambda t: 1, "speed": chirp}
    for run, start in enumerate((0, 0, 400, 0)):
        counted = {**steady, "seq": lambda t: 1000 * run + round(1000 * t)}
        source.perform(start, 1000, ref=counted)
        source.perform(0, 1000, sut=counted)
    parts = running.settled(3600, 4000)["coverage"]
    assert 0.6 <= parts["lost"] < 0.7 and parts["excluded"] == pytest.approx(0.6, abs=0.07)
