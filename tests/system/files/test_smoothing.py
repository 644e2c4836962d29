"""The running median."""
import pytest
import yaml

from tools import DRIVE, pulses, record, refusal, skoro_json, write_csv

SMOOTH = {"signals": {"speed": {"tolerance": 0.5, "smooth": "5ms"}}}


def spiked(samples):
    return lambda t: pulses(t, 0.005) + 40 * (1000 <= round(1000 * t) < 1000 + samples)


@pytest.mark.parametrize("samples, verdict", [(1, "conforms"), (2, "conforms"), (3, "violates")])
@pytest.mark.parametrize("side", [0, 1])
def test_what_is_shorter_than_half_of_it_goes_on_either_side(tmp_path, samples, verdict, side):
    files = [
        record(tmp_path / "a.csv", speed=pulses),
        record(tmp_path / "b.csv", speed=spiked(samples)),
    ]
    words = ("check", *files[:: 1 - 2 * side], "--tolerance", 0.5, "--time-tolerance", "10ms")
    assert skoro_json(*words)["verdict"] == "violates"
    assert skoro_json(*words, "--smooth", "5ms")["verdict"] == verdict


def test_it_moves_no_edge_and_loses_no_end(tmp_path):
    model = record(tmp_path / "a.csv", speed=pulses)
    rig = record(tmp_path / "b.csv", speed=lambda t: pulses(t) + 3 * (t >= 1.95))
    words = ("check", model, rig, "--tolerance", 0.5, "--time-tolerance", 0, "--smooth", "21ms")
    (violation,) = skoro_json(*words)["checks"][0]["violations"]
    assert violation["detected_at"] == 1.95


@pytest.mark.parametrize("length", ["5ms", "15ms", "20ms", "75ms"])
def test_one_curve_at_two_rates_stays_one_curve(tmp_path, length):
    def triangle(rate):
        rows = [[k / rate, 100 * abs(k / rate % 0.4 / 0.2 - 1)] for k in range(2 * rate + 1)]
        return write_csv(tmp_path / f"{rate}.csv", ["t", "speed"], rows)

    words = ("--tolerance", 0.02, "--time-tolerance", 0, "--smooth", length)
    assert skoro_json("check", triangle(100), triangle(250), *words)["verdict"] == "conforms"


def test_a_sample_of_an_angle_that_is_half_a_turn_off_is_removed(tmp_path):
    model = record(tmp_path / "a.csv", heading=lambda t: 300 * t % 360)
    rig = record(tmp_path / "b.csv", heading=lambda t: (300 * t + 180 * (t == 1)) % 360)
    path = tmp_path / "rig.yaml"
    signals = {"heading": {"tolerance": 1, "wrap": 360, "smooth": "5ms"}}
    path.write_text(yaml.safe_dump({"checks": [{**DRIVE, "signals": signals}]}))
    assert skoro_json("check", model, rig, "--config", path)["verdict"] == "conforms"


def test_live_a_bad_sample_is_no_alarm_and_a_fault_comes_half_of_it_later(rig):
    source, running = rig(check={**SMOOTH, "time_tolerance": 0})

    def speed(t):
        return 40 * (round(1000 * t) == 100) + 3 * (t >= 0.5)

    source.perform(0, 502, ref={"speed": lambda t: 0}, sut={"speed": speed})
    assert running.settled(502, 502)["state"] == "ok" and running.raised() == []
    source.perform(502, 504, ref={"speed": lambda t: 0}, sut={"speed": speed})
    assert running.alarm()["detected_at"] == 0.5


def test_a_state_cannot_be_smoothed(tmp_path):
    path = tmp_path / "rig.yaml"
    signals = {"gear": {"state": True, "smooth": "5ms"}}
    path.write_text(yaml.safe_dump({"checks": [{**DRIVE, "signals": signals}]}))
    assert "smooth" in refusal("validate", path)
