"""A violation that no match sees still gets its message, incident, evidence and report."""
import json
import math
import re

import pytest

from scenes import Scene, of_type, samples
from tools import skoro_json

BOTH = {"when": {"reference": "open", "system": "open"}}
BESIDE = {"signals": {"flow": 0.5, "heat": 2}}


def gated(gate, check):
    side = samples(flow=7, open=lambda ms: int(gate(ms)))
    return Scene(side, side, check)


def beside_heat():
    side = samples(flow=7, heat=lambda ms: 60 if ms % 500 == 250 else None)
    return Scene(side, side, BESIDE)


def valve(opens, shuts):
    return samples(flow=lambda ms: 333 if opens <= ms < shuts else 7)


def pinned(reference, system):
    return Scene(valve(*reference), valve(*system), {"ends": "pinned"})


def spiked(scene, ms):
    return scene.with_sample("system", ms, flow=333), ms / 1000


# Each scene, and the time at which the system has 333 against the reference's 7.
VIOLATIONS = {
    "short window": spiked(gated(lambda ms: 100 <= ms % 300 <= 116, BOTH), 708),
    "lone window": spiked(gated(lambda ms: 100 <= ms <= 116, {**BOTH, "horizon": 0.5}), 108),
    "end of a range": spiked(gated(bool, {"until": 0.9}), 900),
    "start of a range": spiked(gated(bool, {"from": 0.3}), 300),
    "before a slow signal": spiked(beside_heat(), 100),
    "after a slow signal": spiked(beside_heat(), 1400),
    "pinned start": (pinned((10, 900), (-10, 900)), 0),
    "pinned end": (pinned((500, 1490), (500, 1510)), 1.5),
}


def assert_told(violation, time):
    assert (violation["signal"], violation["reference"], violation["system"]) == ("flow", 7, 333)
    assert f"(333 against 7 at t={time:g})" in violation["message"]
    assert time <= violation["detected_at"] <= time + 0.035


def assert_plotted(view, time):
    (points,) = (signal["system"] for signal in view["signals"] if signal["name"] == "flow")
    assert (time, 333) in zip(points[::2], points[1::2])


def reproduced(folder):
    (case,) = folder.glob("*alarm-*")
    files = case / "reference.csv", case / "system.csv", "--config", case / "check.yaml"
    (violation,) = skoro_json("check", *files, status=1)["checks"][0]["violations"]
    return violation


@pytest.mark.parametrize("name", VIOLATIONS)
def test_the_report_names_and_plots_the_sample(tmp_path, name):
    scene, time = VIOLATIONS[name]
    (violation,) = scene.on_files(tmp_path, "--report", tmp_path / "why.html")["violations"]
    assert_told(violation, time)
    # One sample at an edge may be a spike, or the start or end of an offset.
    kind, amount = violation["diagnosis"].values()
    assert (kind, amount) in (("spike", 326), ("offset", 326), ("other", None))
    data = re.search('"application/json">(.*?)</script>', (tmp_path / "why.html").read_text())[1]
    (check,) = json.loads(data)["checks"]
    assert_plotted(check["view"], time)
    assert_plotted(check["violations"][0]["view"], time)


@pytest.mark.parametrize("name", VIOLATIONS)
def test_the_evidence_reproduces_the_alarm(tmp_path, name):
    scene, time = VIOLATIONS[name]
    alarms = of_type(scene.live(tmp_path, evidence="evidence"), "alarm")
    (alarm,) = (each for each in alarms if each["state"] == "raised")
    assert_told(alarm, time)
    assert_told(reproduced(tmp_path / "evidence"), time)


@pytest.mark.parametrize("name", VIOLATIONS)
def test_the_dashboard_keeps_the_incident(rig, name):
    scene, time = VIOLATIONS[name]
    source, running = rig(http="127.0.0.1:0", check=scene.config["checks"][0])
    # The next run ends this one.
    for stream, sample in scene.in_time_order() * 2:
        source.send("ref" if stream == "reference" else "sut", sample)
    seq = running.alarm()["seq"]
    running.settled(2 * len(scene.reference), 2 * len(scene.system))
    assert_plotted(json.loads(running.get(f"api/alarm?seq={seq}")), time)


@pytest.mark.parametrize("name, which", [("pinned start", "first"), ("pinned end", "last")])
def test_the_message_says_that_an_end_is_pinned(tmp_path, name, which):
    (violation,) = VIOLATIONS[name][0].on_files(tmp_path)["violations"]
    assert f"`ends: pinned`, the {which} samples" in violation["message"]


@pytest.mark.parametrize("ms", [1100, 1500], ids=["inside", "at the end"])
def test_evidence_is_not_pinned_where_it_is_cut_out_of_its_run(tmp_path, ms):
    def side(lag):
        return samples(flow=lambda ms: 7 + 40 * (50 < ms - lag < 1000) * math.sin((ms - lag) / 50))

    scene, time = spiked(Scene(side(0), side(20), {"ends": "pinned", "horizon": 0.6}), ms)
    scene.live(tmp_path, evidence="evidence")
    assert_told(reproduced(tmp_path / "evidence"), time)


def test_evidence_at_an_edge_keeps_states_angles_and_a_signal_named_wanted(tmp_path):
    side = samples(
        flow=7,
        wanted=lambda ms: None if ms < 720 else "FILL" if ms < 740 else "REST",
        crank=lambda ms: 3 * ms % 360,
        open=lambda ms: int(700 <= ms <= 900),
    )
    signals = {"flow": 0.5, "wanted": {"state": True}, "crank": {"tolerance": 1, "wrap": 360}}
    scene, time = spiked(Scene(side, side, {**BOTH, "signals": signals}), 704)
    scene.live(tmp_path, evidence="evidence")
    assert_told(reproduced(tmp_path / "evidence"), time)
