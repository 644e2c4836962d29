"""States are equal or not, and held, in files and live; and other values as senders spell them."""
import json

import msgpack
import pytest

from tools import SKORO, free_address, millis, skoro, skoro_json, write_csv

TOLERANCES = ("--tolerance", "100", "--time-tolerance", "20ms")
MODE = {"signals": {"mode": {"state": True}}}


def mode(t, late=0.0, wrong=None):
    return wrong if wrong and 0.6 <= t < 0.7 else "Idle" if t < 0.3 + late else "Run"


def modes(tmp_path, name, **options):
    return write_csv(
        tmp_path / name, ["t", "mode"], [(t, mode(t, **options)) for t in millis(0, 1000)]
    )


@pytest.mark.parametrize(
    "options, at",
    [
        ({"late": 0.015}, None),
        ({"late": 0.05}, 0.32),
        ({"wrong": "Fault"}, 0.6),
        ({"wrong": "Idle"}, 0.6),
    ],
)
def test_only_time_excuses_another_state(tmp_path, options, at):
    changes = write_csv(
        tmp_path / "ref.csv", ["t", "mode"], [(0, "Idle"), (0.3, "Run"), (1, "Run")]
    )
    for reference in (changes, modes(tmp_path, "dense.csv")):
        answer = skoro_json("check", reference, modes(tmp_path, "sut.csv", **options), *TOLERANCES)
        assert answer["verdict"] == ("violates" if at else "conforms")
    assert [each["detected_at"] for each in answer["checks"][0]["violations"]] == pytest.approx(
        [at] if at else [], abs=0.025
    )


def test_a_state_is_not_passed_through_on_the_way_between_two_others(tmp_path):
    skips = [(0, "B"), (1, "A"), (2, "C"), (3, "C")]
    files = [
        write_csv(tmp_path / name, ["t", "mode"], rows)
        for name, rows in [("ref.csv", skips), ("sut.csv", [*skips[:2], (1.999, "B"), *skips[2:]])]
    ]
    assert skoro_json("check", *files, *TOLERANCES)["verdict"] == "violates"


def test_tune_finds_the_time_tolerance_that_states_need(tmp_path):
    files = modes(tmp_path, "ref.csv"), modes(tmp_path, "sut.csv", late=0.015)
    (tmp_path / "rig.yaml").write_text(skoro("tune", *files, status=0).stdout)
    config = ("--config", tmp_path / "rig.yaml")
    skoro("check", *files, *config, status=0)
    skoro("check", files[0], modes(tmp_path, "late.csv", late=0.04), *config, status=1)


@pytest.mark.parametrize("pack", [msgpack.packb, lambda message: json.dumps(message).encode()])
def test_live_states(rig, pack):
    source, running = rig(
        both={"format": "msgpack" if pack is msgpack.packb else "json"}, check=MODE
    )
    for t in millis(0, 1000):
        source.raw("ref", pack({"t": t, "mode": mode(t)}))
        source.raw("sut", pack({"t": t, "mode": mode(t, 0.015, "Fault")}))
    alarm = running.alarm()
    assert (
        0.6 <= alarm["detected_at"] <= 0.625
        and "Fault" in alarm["message"]
        and "Run" in alarm["message"]
    )
    running.settled(1000, 1000, rejected={"reference": 0, "system": 0})
    assert running.raised() == ["distance"]


def test_replayed_states_meet_those_of_a_file(tmp_path, monitor, spawn):
    address = free_address()
    running = monitor(
        {
            "reference": {"file": str(modes(tmp_path, "ref.csv"))},
            "system": {"connect": address, "stale_after": "60s"},
            "checks": [{**MODE, "time_tolerance": "20ms"}],
        }
    )
    spawn(
        SKORO,
        "replay",
        modes(tmp_path, "sut.csv", late=0.01, wrong="Hot"),
        "--bind",
        address,
        "--speed",
        "0",
    )
    assert "Hot" in running.alarm()["message"]


def test_live_numbers_in_quotes_and_skipped_nans(rig):
    source, running = rig(both={"format": "json"}, system={"nan": "skip"})
    for k, t in enumerate(millis(0, 1000)):
        source.raw("ref", json.dumps({"t": t, "speed": "0x10"}).encode())
        source.raw(
            "sut",
            json.dumps({"t": t, "speed": "NaN" if k % 3 else "16.1" if t < 0.6 else "19"}).encode(),
        )
    assert running.alarm()["system"] > 16.5
    assert running.raised() == ["distance"]


@pytest.mark.parametrize("late", [0, 0.005])
@pytest.mark.parametrize("wrong", ["Fault", "Off", "Purge", "Trip"])
def test_the_wrong_state_is_named_and_not_a_change_that_follows_it(tmp_path, wrong, late):
    rows = [(t, wrong if t == 0.29 else mode(t, late)) for t in millis(0, 1000)]
    system = write_csv(tmp_path / "sut.csv", ["t", "mode"], rows)
    done = skoro("check", modes(tmp_path, "ref.csv"), system, *TOLERANCES, status=1)
    assert f'"{wrong}" where the reference has "Idle" (at t=0.29)' in " ".join(done.stdout.split())
