"""Nothing lost: the journal, and the evidence of each alarm."""
import json
import resource
import signal

import pytest

from tools import HOSTILE, ROOT, millis, pulses, refusal, skoro_json, wait_for


def entries(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def journalled(event):
    return {"version": 1, **event}


def test_after_a_kill_the_journal_holds_all_that_was_seen_and_the_next_run_goes_on(rig, tmp_path):
    journal = tmp_path / "alarms.jsonl"
    source, running = rig(journal=str(journal))
    source.play(0, 1000, (150, 160))
    source.play(1000, 1100, (1000, 1100))
    running.alarm(seq=3)
    running.process.stop(signal.SIGKILL)
    assert entries(journal) == list(map(journalled, running.alarms()))
    with journal.open("a") as file:
        file.write('{"version": 1, "type": "alarm", "seq": 4, "wa')

    source, running = rig(journal=str(journal))
    assert "torn" in running.process.err.read_text()
    source.play(1100, 1200, (1100, 1200))
    assert running.alarm()["seq"] == 5
    assert [(entry["seq"], entry["state"]) for entry in entries(journal)] == list(
        zip(range(1, 6), ["raised", "cleared"] * 3)
    )


def test_a_journal_of_format_1_opens_whole(rig, tmp_path):
    stored = (ROOT / "tests/system/live/journal-1.jsonl").read_text()
    journal = tmp_path / "alarms.jsonl"
    journal.write_text(stored)
    _, running = rig(journal="alarms.jsonl")
    running.status(seq=4)
    assert journal.read_text().startswith(stored)
    closed = entries(journal)[-1]
    assert (closed["reason"], closed["stream"], closed["rig"], closed["state"]) == (
        "stale",
        "system",
        "r2",
        "cleared",
    )


def test_sighup_reopens_it_and_seq_survives_the_rotation(rig, tmp_path):
    journal = tmp_path / "alarms.jsonl"
    source, running = rig(journal=str(journal))
    for rotation, (start, end, fault) in enumerate(
        [(0, 600, (550, 560)), (600, 1200, (1150, 1200))]
    ):
        source.play(start, end, fault)
        running.settled(end, end)
        rotated = journal.rename(tmp_path / f"alarms.{rotation}")
        running.process.child.send_signal(signal.SIGHUP)
        wait_for(journal.exists)
    assert [entry["seq"] for entry in entries(rotated)] == [2, 3]
    running.process.stop(signal.SIGKILL)
    rig(journal=str(journal))[1].status(seq=4)
    assert [(entry["seq"], entry["state"]) for entry in entries(journal)] == [(4, "cleared")]


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("rotates_first", [True, False])
def test_seq_survives_a_rotation_while_no_monitor_runs(rig, tmp_path, ending, rotates_first):
    journal = tmp_path / "alarms.jsonl"
    source, running = rig(journal=str(journal))
    source.play(0, 600, (550, 600))
    running.alarm()
    if rotates_first:
        journal.rename(tmp_path / "alarms.0")
        running.process.child.send_signal(signal.SIGHUP)
        wait_for(journal.exists)
    source.play(600, 1000)
    running.alarm(state="cleared")
    running.process.stop(ending)
    journal.rename(tmp_path / "alarms.1")

    source, running = rig(journal=str(journal))
    source.play(0, 600, (550, 600))
    running.alarm()
    assert [(entry["seq"], entry["state"]) for entry in entries(journal)] == [(3, "raised")]


def test_a_full_disk_is_reported_and_stops_nothing(rig):
    source, running = rig(journal="/dev/full", http="127.0.0.1:0")
    source.play(0, 600, (550, 600))
    running.alarm()
    running.status(trouble=lambda text: text and "No space left on device" in text)
    running.process.logged("cannot write the journal")
    assert running.metric("skoro_journal_failing") == 1


def test_what_a_full_disk_refused_is_written_once_there_is_room(rig, tmp_path):
    journal = tmp_path / "alarms.jsonl"
    source, running = rig(journal=str(journal))
    resource.prlimit(
        running.process.child.pid, resource.RLIMIT_FSIZE, (500, resource.RLIM_INFINITY)
    )
    for second in range(3):
        source.play(1000 * second, 1000 * second + 1000, (1000 * second + 550, 1000 * second + 560))
    running.settled(3000, 3000, trouble=bool)
    assert len(entries(journal)) < 6
    resource.prlimit(
        running.process.child.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2
    )
    running.status(trouble=None)
    assert entries(journal) == list(map(journalled, running.alarms()))


@pytest.mark.parametrize(
    "content, complaint",
    [("t,speed\n0,1", "not a journal"), ('{"version": 2, "seq": 1}\n', "newer skoro")],
)
def test_a_file_that_is_no_journal_of_ours_is_left_alone(rig, tmp_path, content, complaint):
    _, running = rig(journal="alarms.jsonl")
    assert "another monitor writes this journal" in refusal("monitor", running.path)
    running.process.stop()
    (tmp_path / "alarms.jsonl").write_text(content)
    assert complaint in refusal("monitor", running.path)
    assert (tmp_path / "alarms.jsonl").read_text() == content


def cases_in(directory, count):
    return wait_for(
        lambda: len(found := sorted(directory.glob("*alarm-*"))) == count and found,
        f"{count} cases",
    )


def reproduce(case):
    result = skoro_json(
        "check",
        case / "reference.csv",
        case / "system.csv",
        "--config",
        case / "check.yaml",
        status=1,
    )
    return result["checks"][0]["violations"][0], json.loads((case / "alarm.json").read_text())


@pytest.mark.parametrize(
    "epoch, check",
    [
        (0, {}),
        (1797861819, {}),
        (0, {"interpolation": "hold"}),
        (0, {"signals": {"speed": {"tolerance": 0.01, "relative": "5%"}}}),
    ],
)
def test_check_reproduces_each_alarm_from_its_evidence(rig, tmp_path, epoch, check):
    source, running = rig(evidence="evidence", both={"time_offset": epoch}, check=check)
    source.play(0, 1000, (550, 600))
    source.play(1000, 1600, (1550, 1600))
    for case in cases_in(tmp_path / "evidence", 2):
        violation, alarm = reproduce(case)
        assert alarm == running.alarm(seq=alarm["seq"])
        assert (violation["detected_at"], violation["signal"]) == (alarm["detected_at"], "speed")


def test_evidence_has_what_was_compared_after_formulas_conditions_and_smoothing(rig, tmp_path):
    source, running = rig(
        evidence="evidence",
        system={"derive": {"speed": "raw / 2"}},
        check={
            "signals": {"speed": {"tolerance": 0.5, "smooth": "5ms"}},
            "time_tolerance": {"early": "2ms", "late": "30ms"},
            "when": "on",
        },
    )

    def raw(t):
        return 2 * pulses(t, 0.025) + 50 * (0.2 <= t < 0.4 or t == 0.6) + 6 * (0.95 <= t < 1)

    model = {"speed": pulses, "on": lambda t: int(not 0.2 <= t < 0.4)}
    source.perform(0, 1600, ref=model, sut={"raw": raw})
    (case,) = cases_in(tmp_path / "evidence", 1)
    violation, alarm = reproduce(case)
    assert 0.95 <= violation["detected_at"] == alarm["detected_at"]


def test_evidence_stays_under_its_cap_and_deletes_only_its_own(rig, tmp_path):
    evidence = tmp_path / "evidence"
    (evidence / "notes").mkdir(parents=True)
    source, running = rig(evidence="evidence", evidence_limit="40KiB", check={"clear_after": 0.2})
    for second in range(6):
        source.play(1000 * second, 1000 * second + 1000, (1000 * second + 550, 1000 * second + 560))
    wait_for(lambda: list(evidence.glob("*alarm-11")))
    assert not list(evidence.glob("*alarm-1")) and (evidence / "notes").exists()
    assert sum(file.stat().st_size for file in evidence.glob("*/*")) <= 40 * 1024


def test_names_from_the_wire_become_no_path_and_no_formula(rig, tmp_path):
    signals = {"=cmd(), x": 0.5, HOSTILE: 0.5}
    source, running = rig(
        evidence="evidence",
        system={"topic": "sut.{rig}"},
        check={"name": "../up", "signals": signals},
    )
    for t in millis(0, 600):
        for topic in ("ref", "sut.../../escape"):
            source.send(
                topic,
                {"t": t, **dict.fromkeys(signals, pulses(t) + (topic != "ref" and t >= 0.55))},
            )
    (case,) = cases_in(tmp_path / "evidence", 1)
    violation, alarm = reproduce(case)
    assert (alarm["rig"], violation["detected_at"]) == ("../../escape", alarm["detected_at"])
    assert not list(tmp_path.parent.rglob("escape*")) and not list(tmp_path.rglob("up*"))
    assert '," =cmd(), x",' in (case / "system.csv").read_text()
