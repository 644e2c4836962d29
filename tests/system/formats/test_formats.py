"""MDF and MAT work wherever CSV does, and real recordings give their known values."""
import json
import pathlib

import pytest
import zmq

from mat_writer import write_mat
from mdf_writer import Mdf
from tools import (
    SHARED,
    SKORO,
    exported,
    free_address,
    millis,
    needs_shared,
    pulses,
    skoro,
    skoro_json,
    write_csv,
)

TIMES = millis(0, 1000)
TOLERANCES = ("--tolerance", "0.5", "--time-tolerance", "20ms")


@pytest.fixture(params=["mdf", "5", "7.3"])
def golden(request, tmp_path):
    columns = {"t": TIMES, "speed": [pulses(t) for t in TIMES]}
    if request.param != "mdf":
        return write_mat(tmp_path / "golden", request.param, columns)
    mdf = Mdf()
    mdf.table(columns, Mdf.zipped)
    return mdf.save(tmp_path / "golden")


def test_the_commands_on_files(golden, tmp_path):
    clean = tmp_path / "clean.csv"
    clean.write_text(skoro("export", golden, status=0).stdout)
    run = write_csv(
        tmp_path / "run.csv",
        ["t", "speed"],
        [(t, pulses(t, 0.005) + 3 * (t >= 0.6)) for t in TIMES],
    )
    assert (
        skoro("tune", golden, run, status=0).stdout.replace("golden", "clean.csv")
        == skoro("tune", clean, run).stdout
    )
    for command in ("check", "distance"):
        answers = [
            skoro_json(command, reference, run, *TOLERANCES) for reference in (golden, clean)
        ]
        for answer in answers:
            for key in ("files", "reference"):
                answer.pop(key, None)
        assert answers[0] == answers[1]
    skoro("check", golden, run, *TOLERANCES, "--quiet", status=1)
    skoro("check", clean, golden, *TOLERANCES, "--quiet", status=0)


def test_as_the_reference_of_a_monitor_that_never_loads_hdf5(golden, monitor, publisher):
    source = publisher()
    running = monitor(
        {"reference": {"file": str(golden)}, "system": {"connect": source.address, "topic": "sut"}}
    )
    source.await_subscriptions()
    source.play(0, 900, fault=(600, 700), topics=(None, "sut"))
    assert 0.58 <= running.alarm()["detected_at"] <= 0.63
    process = pathlib.Path(f"/proc/{running.process.child.pid}")
    assert "libhdf5" not in (process / "maps").read_text()


def test_replay(golden, spawn, sockets):
    listener, address = sockets(zmq.SUB), free_address()
    listener.subscribe(b"")
    listener.bind(address)
    spawn(SKORO, "replay", golden, "--connect", address, "--format", "json", "--speed", "0")
    messages = [json.loads(listener.recv_multipart()[-1]) for _ in TIMES]
    assert [(each["t"], each["speed"]) for each in messages] == [(t, pulses(t)) for t in TIMES]


@needs_shared
def test_real_recordings():
    known = json.loads((SHARED / "samples/expected.json").read_text())
    assert known
    for file, signals in known.items():
        for name, expected in signals.items():
            samples = exported(SHARED / "samples" / file, "--signals", name)[name]
            values = [value for _, value in samples]
            found = [len(samples), *samples[0], *samples[-1], min(values), max(values)]
            wanted = [
                expected["count"],
                *expected["first"],
                *expected["last"],
                expected["min"],
                expected["max"],
            ]
            assert found == pytest.approx(wanted, rel=1e-12), (file, name)


@needs_shared
def test_two_exports_of_one_recording_agree():
    files = [SHARED / "samples" / f"controldesk_motor.{ending}" for ending in ("mf4", "mat")]
    skoro("check", *files, "--tolerance", "1e-9", "--time-tolerance", "1us", "--strict", status=0)
