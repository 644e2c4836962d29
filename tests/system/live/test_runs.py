"""Repeated runs, their verdicts, and the coverage that the state is read from."""
import collections
import itertools
import json

import pytest

from tools import (
    DRIVE,
    GEARED,
    HOSTILE,
    SKORO,
    free_address,
    millis,
    refusal,
    skoro,
    skoro_json,
    wait_for,
    write_csv,
)

LABELLED = {"run": "test"}


def send_run(source, topic, length, level=0, fault=(0, 0), step=1, **fields):
    """A level, which is 3 too high during `fault`. Times are in ms."""
    for k in range(0, length + 1, step):
        speed = level + 3 * (fault[0] <= k < fault[1])
        source.send(topic, {"t": k / 1000, "speed": speed, **fields})


def verdicts(running, count):
    events = [running.find(0, {"type": "run"}) for _ in range(count)]
    return [(event["run"], event["state"]) for event in events]


@pytest.mark.parametrize("first, second", [("ref", "sut"), ("sut", "ref")])
def test_runs_pair_up_however_far_one_side_is_ahead(rig, first, second):
    source, running = rig(run_events=True, http="127.0.0.1:0")
    for topic in (first, second):
        for run in range(1, 13):
            is_bad = topic == "sut" and run in (4, 5)
            send_run(source, topic, 100, 10 * run, (40, 50) if is_bad else (0, 0))
    assert verdicts(running, 11) == [
        (run, "violates" if run in (4, 5) else "conforms") for run in range(1, 12)
    ]
    raised, again, cleared = running.alarms()
    assert (raised["system"], again["system"]) == (43, 53)
    assert (again["follows"], cleared["state"]) == (raised["seq"], "cleared")
    assert running.metric('skoro_runs_total{check="drive",state="violates"}') == 2
    assert running.metric('skoro_runs_total{check="drive",state="conforms"}') == 9
    assert running.process.stop() == 0
    assert verdicts(running, 1) == [(12, "conforms")]


def test_a_run_event_has_its_span_distance_and_topic(rig):
    source, running = rig("--json", run_events=True)
    for topic in ("ref", "sut"):
        send_run(source, topic, 500, fault=(200, 300) if topic == "sut" else (0, 0))
        send_run(source, topic, 10)
    event = running.find(0, {"type": "run"})
    assert running.topics[running.events.index(event)] == "run.drive"
    assert event == {
        "type": "run",
        "seq": event["seq"],
        "wall": event["wall"],
        "check": "drive",
        "run": 1,
        "state": "violates",
        "from": 0,
        "until": 0.5,
        "distance": pytest.approx(6, rel=0.02),
        "incomplete": [],
    }
    running.process.logged('"type": ?"run"')


def test_the_distance_of_a_run_covers_more_than_the_horizon(rig):
    source, running = rig(run_events=True, check={"horizon": "500ms", "threshold": 3})
    for k in [*range(3000), 0, 1]:
        source.send("ref", {"t": k / 1000, "speed": 0})
        source.send("sut", {"t": k / 1000, "speed": 1 if 500 <= k < 900 else 0})
    assert running.find(0, {"type": "run"})["distance"] == pytest.approx(2, rel=0.02)


def test_there_are_no_run_events_unless_they_are_asked_for(rig):
    source, running = rig(http="127.0.0.1:0")
    for topic in 2 * ("ref", "sut"):
        send_run(source, topic, 100)
    listed = wait_for(lambda: json.loads(running.get("api/runs"))["runs"])
    assert [(run["run"], run["state"], run["distance"]) for run in listed] == [(1, "conforms", 0)]
    running.status()
    assert {event["type"] for event in running.events} == {"status"}


def test_runs_of_three_samples_each_get_their_verdict(rig):
    source, running = rig(run_events=True)
    for run in range(1, 8):
        send_run(source, "ref", 200, step=100)
        send_run(source, "sut", 200, fault=(100, 101) if run == 3 else (0, 0), step=100)
    assert [run for run, state in verdicts(running, 6) if state != "conforms"] == [3]


def test_labels_pair_the_runs_that_one_side_skips(rig):
    source, running = rig(both=LABELLED, run_events=True)
    for topic, labels in [("ref", ["a", "b", HOSTILE, "d"]), ("sut", ["a", HOSTILE, "d"])]:
        for label in labels:
            fault = (50, 60) if (topic, label) == ("sut", HOSTILE) else (0, 0)
            send_run(source, topic, 100, ord(label[0]), fault, test=label)
    assert verdicts(running, 3) == [("a", "conforms"), ("b", "incomplete"), (HOSTILE, "violates")]
    assert "the system has no such run" in running.alarm("gap")["message"]
    assert running.alarm()["run"] == HOSTILE


def test_a_label_begins_a_run_on_a_clock_that_goes_on(rig):
    source, running = rig(both=LABELLED, run_events=True)
    for t in millis(0, 301):
        for topic in ("ref", "sut"):
            source.send(topic, {"t": t, "speed": 0, "test": 7 + round(1000 * t) // 100})
    assert verdicts(running, 2) == [(7, "conforms"), (8, "conforms")]


@pytest.mark.parametrize("short, name", [("sut", "system"), ("ref", "reference")])
def test_a_run_that_one_side_cuts_short_is_incomplete_and_an_alarm(rig, short, name):
    source, running = rig(run_events=True)
    for run in range(4):
        for topic in ("ref", "sut"):
            send_run(source, topic, 100 if (run, topic) == (1, short) else 500)
    assert verdicts(running, 3) == [(1, "conforms"), (2, "incomplete"), (3, "conforms")]
    assert f"run 2 was cut short: the {name} ends 400ms early" == running.alarm("gap")["message"]
    running.alarm("gap", "cleared")
    lost = running.status(state="ok")["coverage"]["lost"]
    assert lost == pytest.approx(0.4 if short == "ref" else 0, abs=0.021)


@pytest.mark.parametrize("stride, loses", [(0, True), (100, True), (1000, False)])
def test_seq_shows_what_both_sides_lose_between_two_runs(rig, stride, loses):
    source, running = rig(run_events=True)
    for run in range(5):
        for k in range(30 if run == 2 else 0, 100):
            for topic in ("ref", "sut"):
                source.send(topic, {"t": k / 1000, "speed": 0, "seq": run * stride + k})
    incomplete = [run for run, state in verdicts(running, 4) if state == "incomplete"]
    assert (incomplete, running.raised()) == (([2, 3], ["gap", "gap"]) if loses else ([], []))


@pytest.mark.parametrize("shares_seq, lost", [(False, 10), (False, 0), (True, 0)])
def test_seq_shows_what_one_topic_loses_where_a_run_begins(rig, shares_seq, lost):
    source, running = rig(
        reference={"topic": "ref/{signal}"},
        system={"topic": "sut/{signal}"},
        check={"signals": {"speed": 0.5, "load": 0.5}},
        run_events=True,
    )
    counts = collections.Counter()
    for run, k, side in itertools.product(range(5), range(100), ("ref", "sut")):
        for name in ["speed"] + ["load"] * (k % 3 == 0):
            counter = side if shares_seq else (side, name)
            counts[counter] += 1
            if (run, side, name) != (2, "ref", "speed") or k >= lost:
                source.send(f"{side}/{name}", {"t": k / 1000, "value": 0, "seq": counts[counter]})
    incomplete = [run for run, state in verdicts(running, 4) if state == "incomplete"]
    assert incomplete == ([2, 3] if lost else [])


def test_a_run_event_says_which_stretches_were_lost(rig):
    source, running = rig(system={"max_gap": "50ms"}, run_events=True)
    source.play(0, 1001, topics=("ref", None))
    source.play(0, 201, topics=(None, "sut"))
    source.play(400, 801, topics=(None, "sut"))
    source.play(0, 10)
    event = running.find(0, {"type": "run"})
    assert event["state"] == "incomplete" and event["lost"] == [
        {"from": 0.2, "until": 0.4, "lacks": "samples"},
        {"from": 0.8, "until": 1, "lacks": "system"},
    ]


@pytest.mark.parametrize("interpolation, last_change", [("hold", 0.4), ("linear", 0.205)])
def test_a_late_change_does_not_pass_the_other_signals_off_as_compared(
    rig, interpolation, last_change
):
    source, running = rig(
        check={**GEARED, "interpolation": interpolation, "time_tolerance": "10ms"},
        run_events=True,
    )
    for topic, length in [("ref", 500), ("sut", 200)]:
        send_run(source, topic, length, gear=1)
    source.send("sut", {"t": last_change, "gear": 1})
    for topic in ("ref", "sut"):
        send_run(source, topic, 10, gear=1)
    (lost,) = running.find(0, {"type": "run", "state": "incomplete"})["lost"]
    assert (lost["from"], lost["until"]) == (0.2, 0.5)


def test_a_wild_timestamp_and_a_straggler_do_not_outvote_the_start_of_a_run(rig):
    source, running = rig(both=LABELLED)
    for topic, times in [("ref", millis(0, 101)), ("sut", [0.001, -200, 0, *millis(3, 101)])]:
        for t in times:
            source.send(topic, {"t": t, "speed": 0, "test": 1})
    status = running.status(state="ok", t=0.1)
    assert sum(status["coverage"].values()) == pytest.approx(0.099)


def test_lost_samples_that_keep_a_match_from_beginning_raise_no_distance_alarm(rig):
    source, running = rig(check={"time_tolerance": "170ms"}, run_events=True)
    steps = [(0, 0), (1, 0.01), (2, 0.03), (3, 0.16), (4, 0.853), (8, 1.017), (9, 1.7), (10, 2)]
    for seq, t in steps:
        source.send("ref", {"t": t, "speed": 20 * (t > 0.87), "seq": seq})
    for k in range(201):
        source.send("sut", {"t": k / 100, "speed": 20 * (k > 82)})
    for topic in ("ref", "sut"):
        send_run(source, topic, 10)
    assert verdicts(running, 1) == [(1, "incomplete")]
    assert running.raised() == ["gap"]


def test_a_loss_on_a_trailing_topic_is_not_hidden_by_a_later_one_on_another(rig):
    source, running = rig(
        reference={"topic": "ref/{signal}"},
        system={"topic": "sut/{signal}"},
        check={"signals": {"speed": 0.5, "load": 0.5}, "time_tolerance": "0.4ms"},
    )
    lost = {"sut/load": 80, "sut/speed": 20}
    for topic in ("ref/load", "ref/speed", "sut/load", "sut/speed"):
        for k in range(101):
            value = 30 * (k >= 20 and "speed" in topic)
            if k != lost.get(topic):
                source.send(topic, {"t": k / 1000, "value": value, "seq": k})
    running.status(t=0.1)
    assert running.raised() == ["gap"]


def test_a_run_ends_when_its_streams_go_stale(rig):
    source, running = rig(both={"stale_after": "300ms"}, run_events=True)
    source.play(0, 100)
    assert verdicts(running, 1) == [(1, "conforms")]


def test_coverage_tells_what_became_of_each_second(rig):
    source, running = rig(check={"from": 0.1}, system={"max_gap": "50ms"}, http="127.0.0.1:0")
    source.play(0, 1001, topics=("ref", None))
    source.play(0, 401, topics=(None, "sut"))
    source.play(600, 1501, topics=(None, "sut"))
    coverage = running.settled(1001, 1302)["coverage"]
    # The reference may go on, so its last time tolerance is pending too.
    assert coverage == pytest.approx(
        {"excluded": 0.1, "compared": 0.68, "lost": 0.2, "pending": 0.52}
    )
    assert running.metric('skoro_coverage_seconds{check="drive",part="lost"}') == pytest.approx(0.2)


def keep_going(running, send, **wanted):
    """Sends one step after another until a status has these fields."""
    for k in range(2000):
        send(k)
        if all(running.status()[key] == value for key, value in wanted.items()):
            return
    raise AssertionError(f"no status had {wanted}")


def test_a_model_that_falls_behind_is_not_ok_and_one_that_catches_up_is(rig):
    source, running = rig(both={"stale_after": "500ms"})
    sent = []

    def send(k):
        source.send("ref", {"t": k / 100, "speed": 0})
        source.send("sut", {"t": k / 10, "speed": 0})
        sent.append(k / 10)

    keep_going(running, send, state="alarm")
    assert "the reference is behind" in running.alarm("stale", stream="reference")["message"]

    def send_in_step(k):
        for topic in ("ref", "sut"):
            source.send(topic, {"t": sent[-1] + (k + 1) / 10, "speed": 0})

    keep_going(running, send_in_step, state="ok")


def test_a_model_that_has_finished_early_is_not_stale(rig):
    source, running = rig(reference={"stale_after": "100ms"})
    source.send("sut", {"t": 0, "speed": 0})
    source.send("ref", [{"t": t, "speed": 0} for t in millis(0, 1000)])
    for k in range(1, 12):
        source.send("sut", {"t": k / 100, "speed": 0})
        running.status()
    assert running.status()["state"] == "ok" and running.alarms() == []


def test_a_signal_that_is_missing_from_short_runs_is_an_alarm(rig):
    source, running = rig(check={"signals": {"speed": 0.5, "load": 1}}, run_events=True)
    for fields in ({"load": 0}, {}, {}):
        for topic in ("ref", "sut"):
            send_run(source, topic, 100, **fields)
    assert verdicts(running, 2) == [(1, "conforms"), (2, "incomplete")]
    assert running.alarm("bad_data")["signal"] == "load"
    assert running.status()["state"] == "alarm"


@pytest.fixture
def batch(tmp_path):
    """Two files of several runs, of which the system's third has a fault, and their config."""

    def rows(labels, bad=None):
        return [
            (label, t, len(label) + 3 * (label == bad and 0.1 <= t < 0.15))
            for label in labels
            for t in millis(0, 300)
        ]

    def write(*system):
        config = tmp_path / "batch.yaml"
        config.write_text(
            json.dumps({"reference": LABELLED, "system": LABELLED, "checks": [DRIVE]})
        )
        names = ["test", "t", "speed"]
        return [
            write_csv(tmp_path / "model.csv", names, rows(["a", "bb", "ccc"])),
            write_csv(tmp_path / "rig.csv", names, rows(system, "ccc")),
            "--config",
            config,
        ]

    return write


def test_check_gives_each_run_of_a_file_its_verdict(batch, tmp_path):
    words = batch("a", "ccc")
    (check,) = skoro_json("check", *words, "--report", tmp_path / "report.html", status=1)["checks"]
    assert [(run["run"], run["verdict"], run["distance"]) for run in check["runs"]] == [
        ("a", "conforms", 0),
        ("bb", "incomplete", None),
        ("ccc", "violates", pytest.approx(6, rel=0.02)),
    ]
    assert check["distance"] == check["runs"][2]["distance"]
    assert [violation["run"] for violation in check["violations"]] == ["ccc"]
    assert "run bb: nothing was compared" in check["incomplete"][0]
    assert "violation in run ccc at t=0.1" in skoro("check", *words).stdout
    assert skoro("check", *batch("a", "bb"), "--quiet").stdout == "incomplete\n"


def test_distance_refuses_a_file_of_several_runs(batch):
    assert "model.csv: it holds 3 runs" in refusal("distance", *batch("a"))


def test_replay_sends_each_rows_run(batch, monitor, spawn):
    reference, system, _, _ = batch("a", "bb", "ccc")
    streams = {side: {"bind": free_address(), **LABELLED} for side in ("reference", "system")}
    running = monitor({**streams, "run_events": True})
    for side, path in zip(streams, (reference, system)):
        words = ["--config", running.path, "--stream", side, "--speed", 0]
        assert spawn(SKORO, "replay", path, *words).wait() == 0
    assert verdicts(running, 2) == [("a", "conforms"), ("bb", "conforms")]
    assert running.alarm()["run"] == "ccc"
