"""What a violation is said to be. The property test measures how often that is right."""
import random

import pytest

from tools import chirp, record, skoro, skoro_json, write_csv


def wave(t):
    return 30 + chirp(2 * t)


def bump(t):
    return 6 * (1 <= t < 1.02)


# For each kind: the amount, the words, the reference, and the system during the fault.
FAULTS = {
    "late": (0.06, "60ms late", wave, lambda t, noise: wave(t - 0.055)),
    "early": (0.05, "50ms early", wave, lambda t, noise: wave(t + 0.055)),
    "offset": (-2, "offset", wave, lambda t, noise: wave(t) - 2),
    "gain": (0.96, "4 % low", wave, lambda t, noise: 0.96 * wave(t)),
    "stuck": (wave(1), "stuck at", wave, lambda t, noise: wave(1)),
    "noise": (1, "noise", wave, lambda t, noise: wave(t) + noise.gauss(0, 1)),
    "spike": (6, "spike", wave, lambda t, noise: wave(t) + bump(t)),
    "missing": (6, "missing", lambda t: wave(t) + bump(t), lambda t, noise: wave(t)),
    "other": (None, "", wave, lambda t, noise: wave(t) + 9 * (t - 1)),
}


def sides(kind):
    """The system is a little late and noisy, and faulty from 1 to 2 s."""
    _, _, reference, faulty = FAULTS[kind]
    noise = random.Random(1)

    def system(t):
        value = faulty(t - 0.005, noise) if 1.005 <= t < 2 else wave(t - 0.005)
        return value + noise.gauss(0, 0.03)

    return {"speed": reference}, {"speed": system}


def expected(kind):
    amount = FAULTS[kind][0]
    size = amount and abs(amount - (kind == "gain"))
    return {"kind": kind, "amount": amount and pytest.approx(amount, abs=size / 10)}


@pytest.mark.parametrize("kind", FAULTS)
def test_files_and_the_monitor_say_the_same(rig, tmp_path, kind):
    files = [record(tmp_path / f"{k}.csv", 3000, **side) for k, side in enumerate(sides(kind))]
    words = ("check", *files, "--tolerance", 0.5, "--time-tolerance", "20ms", "--horizon", "10s")
    violation = skoro_json(*words)["checks"][0]["violations"][0]
    assert violation["diagnosis"] == expected(kind)
    assert FAULTS[kind][1] in skoro(*words).stdout

    source, running = rig()
    source.perform(0, 3000, **dict(zip(("ref", "sut"), sides(kind))))
    assert "diagnosis" not in running.alarm()
    assert running.alarm(state="cleared")["diagnosis"] == violation["diagnosis"]
    assert "diagnosis" not in running.settled(3000, 3000, state="ok")


def test_the_status_has_it_while_the_alarm_is_up(rig):
    source, running = rig()
    source.perform(0, 1800, **dict(zip(("ref", "sut"), sides("gain"))))
    running.status(state="alarm", diagnosis=lambda found: found == expected("gain"))


def test_a_state_can_be_late(tmp_path):
    def write(name, changes_at):
        rows = [[k / 100, "IDLE" if k < changes_at else "RUN"] for k in range(300)]
        return write_csv(tmp_path / name, ["t", "mode"], rows)

    words = ("check", write("a.csv", 100), write("b.csv", 112), "--tolerance", 0.5)
    (violation,) = skoro_json(*words, "--time-tolerance", "30ms")["checks"][0]["violations"]
    assert violation["diagnosis"] == {"kind": "late", "amount": pytest.approx(0.12, rel=0.1)}
