"""Signals that are computed from others."""
import math

import pytest
import yaml

from processes import keep_sending
from tools import (
    DRIVE,
    SKORO,
    chirp,
    free_address,
    left_out,
    millis,
    record,
    refusal,
    skoro,
    skoro_json,
)

TOLERANCES = ("--tolerance", 0.5, "--time-tolerance", "10ms")
POWER = ("--derive", "power=volts * amps")


@pytest.fixture
def model(tmp_path):
    return record(tmp_path / "model.csv", power=lambda t: 2 * chirp(t))


def electric(tmp_path, amps=lambda t: 2):
    return record(tmp_path / "rig.csv", volts=lambda t: chirp(t - 0.003), amps=amps)


def config_with(tmp_path, **system):
    path = tmp_path / "rig.yaml"
    streams = {side: {"connect": "tcp://127.0.0.1:1"} for side in ("reference", "system")}
    streams["system"].update(system)
    path.write_text(yaml.safe_dump({**streams, "checks": [DRIVE]}, sort_keys=False))
    return path


def test_a_file_that_lacks_the_signal_gets_it(model, tmp_path):
    answer = skoro_json("check", model, electric(tmp_path), *TOLERANCES, *POWER, status=0)
    assert "formula" in left_out(answer)["volts"]
    weak = electric(tmp_path, amps=lambda t: 2 if t < 1 else 1.6)
    violation = skoro_json("check", model, weak, *TOLERANCES, *POWER)["checks"][0]["violations"][0]
    assert (violation["signal"], violation["diagnosis"]["kind"]) == ("power", "gain")
    assert 1 <= violation["detected_at"] <= 1.011


def test_an_input_is_compared_only_if_it_is_named(tmp_path):
    model = record(tmp_path / "model.csv", volts=lambda t: 4, amps=lambda t: 3)
    rig = record(tmp_path / "rig.csv", volts=lambda t: 6, amps=lambda t: 2)
    skoro("check", model, rig, *TOLERANCES, *POWER, status=0)
    skoro("check", model, rig, *TOLERANCES, *POWER, "--tolerance", "volts=1", status=1)


def test_a_formula_for_one_file_may_replace_a_signal(tmp_path):
    model = record(tmp_path / "model.csv", speed=chirp)
    rig = record(tmp_path / "rig.csv", speed=lambda t: 3.6 * chirp(t))
    skoro("check", model, rig, *TOLERANCES, "--system-derive", "speed=speed / 3.6", status=0)
    skoro("check", model, rig, *TOLERANCES, "--derive", "speed=speed / 3.6", status=1)


def test_a_formula_may_have_no_input(tmp_path):
    model = record(tmp_path / "model.csv", speed=chirp)
    rig = record(tmp_path / "rig.csv", speed=chirp, supply=lambda t: 12)
    skoro("check", model, rig, *TOLERANCES, "--reference-derive", "supply=12", status=0)
    skoro("check", model, rig, *TOLERANCES, "--reference-derive", "supply=24", status=1)


def test_distance_and_tune_take_formulas_too(model, tmp_path):
    rig = electric(tmp_path)
    assert skoro_json("distance", model, rig, *TOLERANCES, *POWER)["distance"] < 1
    config = tmp_path / "tuned.yaml"
    config.write_text(skoro("tune", model, rig, *POWER, "--smooth", "5ms", status=0).stdout)
    assert yaml.safe_load(config.read_text())["checks"][0]["signals"]["power"]["smooth"] == "5ms"
    skoro("check", model, rig, "--config", config, status=0)


@pytest.mark.parametrize("formula", ["volts / 0", "sqrt(-amps)"])
def test_a_value_that_is_no_number_is_not_compared(model, tmp_path, formula):
    answer = skoro_json(
        "check", model, electric(tmp_path), *TOLERANCES, "--derive", f"power={formula}"
    )
    assert answer["verdict"] == "incomplete" and "power" in answer["checks"][0]["incomplete"][0]


@pytest.mark.parametrize(
    "typed, words",
    [
        ("power=volts * amp", 'no signal "amp"; it has volts, amps'),
        ("power=volts * (amps", "at its end: missing parenthesis"),
        ("power", "NAME=FORMULA"),
    ],
)
def test_a_bad_formula_on_the_command_line_is_refused(model, tmp_path, typed, words):
    assert words in refusal("check", model, electric(tmp_path), *TOLERANCES, "--derive", typed)


@pytest.mark.parametrize(
    "derive, words",
    [
        ({"speed": "rpm * * 2"}, "character 7"),
        ({"speed": "rpm = 2"}, "=="),
        ({"speed": "sine(rpm)"}, "sine"),
        ({"speed": "a", "a": "b", "b": "a"}, "each other"),
    ],
)
def test_a_bad_formula_in_a_config_is_refused_with_its_line(tmp_path, derive, words):
    path = config_with(tmp_path, derive=derive)
    for command in ("validate", "monitor"):
        message = refusal(command, path)
        assert f"{path}:6" in message or f"{path}:7" in message
        assert words in message


def test_a_config_may_derive_nothing(tmp_path):
    skoro("validate", config_with(tmp_path, connect="tcp://127.0.0.1:2", derive={}), status=0)


def test_live_formulas_build_on_each_other_and_on_renamed_signals(rig):
    derive = {"speed": "turns * 2 * pi", "turns": "rpm / 60"}
    source, running = rig(system={"derive": derive, "rename": {"rpm": "motor.n"}})

    def rpm(t):
        return (chirp(t - 0.005) + 3 * (t >= 1)) * 30 / math.pi

    source.perform(0, 1000, ref={"speed": chirp}, sut={"motor.n": rpm})
    assert running.settled(1000, 1000)["state"] == "ok" and running.raised() == []
    source.perform(1000, 1400, ref={"speed": chirp}, sut={"motor.n": rpm})
    alarm = running.alarm(signal="speed")
    assert alarm["system"] - alarm["reference"] == pytest.approx(3, abs=0.3)


def test_inputs_that_come_at_different_rates_are_joined(rig):
    source, running = rig(system={"derive": {"speed": "fast + slow"}})
    for k, t in enumerate(millis(0, 1001)):
        source.send("ref", {"t": t, "speed": chirp(t) + 100 * t})
        source.send("sut", {"t": t, "fast": chirp(t)})
        if k % 100 == 0:
            source.send("sut", {"t": t, "slow": 100 * t})
    running.status(state="ok", t=lambda t: t and t > 0.97)
    assert running.raised() == []


def test_an_input_that_never_comes_is_named(rig):
    source, running = rig(system={"derive": {"speed": "volts * amps"}, "stale_after": "300ms"})
    keep_sending(
        running,
        lambda k: source.perform(k, k + 1, ref={"speed": chirp}, sut={"volts": chirp}),
        reason="bad_data",
        signal="amps",
    )
    assert "ok" not in [event["state"] for event in running.events]


def test_a_replay_feeds_the_formulas_of_its_config(spawn, monitor, model, tmp_path):
    running = monitor(
        {
            "reference": {"file": str(model)},
            "system": {"bind": free_address(), "derive": {"power": "volts * amps"}},
            "checks": [{**DRIVE, "signals": {"power": 0.5}}],
        }
    )
    options = ("--config", running.path, "--stream", "system", "--speed", 0)
    assert spawn(SKORO, "replay", electric(tmp_path), *options).wait() == 0
    running.status(state="ok", t=lambda t: t and t > 1.9)
    assert running.raised() == []
