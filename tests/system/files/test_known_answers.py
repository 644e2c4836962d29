"""../shared/vectors and ../shared/traces, through the built program."""
import csv
import json

import pytest

from tools import SHARED, SKORO, free_address, needs_shared, skoro_json, write_csv

pytestmark = needs_shared
TRACES = SHARED / "traces"
CASES = json.loads((TRACES / "cases.json").read_text()) if SHARED.exists() else []


def vectors(name, directory):
    for line in (SHARED / "vectors" / name).read_text().splitlines():
        case = json.loads(line)
        names = [f"s{k}" for k in range(len(case["tolerance"]))]
        files = [
            write_csv(directory / side, ["t", *names], case[side])
            for side in ("reference", "system")
        ]
        yield case, [*files, *options_of(case, dict(zip(names, case["tolerance"])))]


def options_of(case, tolerances):
    return [
        "--norm",
        case["norm"],
        "--time-tolerance",
        case["time_tolerance"],
        "--signals",
        ",".join(tolerances),
        *(f"--tolerance={name}={value}" for name, value in tolerances.items()),
    ]


def verify_check(case, arguments):
    result = skoro_json("check", *arguments)
    violations = result["checks"][0]["violations"]
    assert (violations[0]["detected_at"] if violations else None) == case["detected_at"]
    assert result["checks"][0]["distance"] == pytest.approx(case["least_threshold"], rel=0.01)
    return result


def test_every_distance_vector(tmp_path):
    for case, arguments in vectors("distance.jsonl", tmp_path):
        window = [] if case["window"] is None else ["--window", case["window"]]
        result = skoro_json(
            "distance", *arguments, *window, *["--frechet"] * case["frechet"], status=0
        )
        assert result["distance"] == pytest.approx(case["distance"], rel=1e-9, abs=1e-14), case[
            "name"
        ]
        assert result["attained"] == case.get("attained", result["attained"])


def test_every_monitor_vector(tmp_path):
    for case, arguments in vectors("monitor.jsonl", tmp_path):
        verify_check(case, arguments)


@pytest.mark.parametrize("case", CASES)
def test_recordings_as_files(case):
    arguments = [
        TRACES / case["reference"],
        TRACES / case["system"],
        *options_of(case, case["signals"]),
    ]
    assert verify_check(case, arguments)["verdict"] == case["verdict"]
    assert skoro_json("distance", *arguments)["distance"] == pytest.approx(
        case["distance"], rel=1e-9
    )


def rows_of(name):
    with open(TRACES / name) as file:
        return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]


def config_of(case, reference, system):
    check = {key: case[key] for key in ("signals", "time_tolerance", "norm")}
    return {
        "reference": {"connect": reference, "topic": "ref", "stale_after": 60},
        "system": {
            "connect": system,
            "topic": "sut",
            "stale_after": 60,
            "rename": {"Modeled": "Trended"},
        },
        "checks": [check],
    }


@pytest.mark.parametrize("case", CASES)
def test_recordings_from_two_replays(case, monitor, spawn):
    addresses = [free_address(), free_address()]
    running = monitor(config_of(case, *addresses))
    for side, topic, address in zip(("reference", "system"), ("ref", "sut"), addresses):
        replay = spawn(
            SKORO, "replay", TRACES / case[side], "--bind", address, "--topic", topic, "--speed", 0
        )
        assert replay.wait() == 0
    running.settled(len(rows_of(case["reference"])), len(rows_of(case["system"])))
    assert set(running.raised()) == ({"distance"} if case["verdict"] == "violates" else set())


@pytest.mark.parametrize("case", CASES)
def test_recordings_in_time_order_alarm_on_the_listed_sample(case, monitor, publisher):
    source = publisher()
    running = monitor(config_of(case, source.address, source.address))
    source.await_subscriptions(2)
    sides = [rows_of(case["reference"]), rows_of(case["system"])]
    tagged = [(topic, row) for topic, rows in zip(("ref", "sut"), sides) for row in rows]
    for topic, row in sorted(tagged, key=lambda pair: pair[1]["time"]):
        source.send(topic, {**row, "t": row["time"]})
    running.settled(*map(len, sides))
    assert [alarm["detected_at"] for alarm in running.alarms()[:1]] == [case["detected_at"]] * (
        case["verdict"] == "violates"
    )
