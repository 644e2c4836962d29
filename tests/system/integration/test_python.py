"""The Python package, its pytest fixture, and the monitor's standard input beneath that."""
import datetime
import json
import math
import os
import re
import subprocess
import sys

import numpy
import pandas
import pytest

from fmu_builder import Fault, build_fmu
from tools import DRIVE, ROOT, SKORO, chirp, millis, record, skoro as run_skoro

PACKAGE = ROOT / "adapters/python"
sys.path.insert(0, str(PACKAGE))
import skoro  # noqa: E402

TIMES = millis(0, 2000)
LIMITS = {"tolerance": {"speed": 0.5}, "time_tolerance": 0.02}
CONFIG = {"checks": [DRIVE]}


@pytest.fixture(autouse=True)
def program(monkeypatch):
    monkeypatch.setenv("SKORO", SKORO)


def table(signal=chirp):
    return {"t": TIMES, "speed": [signal(t) for t in TIMES]}


def weak(t):
    return chirp(t) * (0.8 if t > 1 else 1)


FORMS = {
    "lists": lambda table: table,
    "arrays": lambda table: {name: numpy.array(values) for name, values in table.items()},
    "records": lambda table: pandas.DataFrame(table).to_records(index=False),
    "frame": pandas.DataFrame,
    "indexed": lambda table: pandas.DataFrame({"speed": table["speed"]}, index=table["t"]),
    "named": lambda table: pandas.DataFrame(table).rename(columns={"t": "time [s]"}),
    "durations": lambda table: pandas.DataFrame(
        {"speed": table["speed"]}, index=pandas.to_timedelta(numpy.arange(2000), unit="ms")
    ),
    "ticks": lambda table: {**table, "t": numpy.arange(2000).astype("timedelta64[ms]")},
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_gets_the_answer_that_its_file_does(tmp_path, form):
    files = record(tmp_path / "a.csv", speed=chirp), record(tmp_path / "b.csv", speed=weak)
    options = ("--tolerance", "0.5", "--time-tolerance", "20ms", "--json")
    expected = json.loads(run_skoro("check", *files, *options).stdout)["checks"][0]
    result = skoro.check(files[0], FORMS[form](table(weak)), **LIMITS)
    assert (result.verdict, result.distance, bool(result)) == ("violates", expected["distance"], 0)
    first = result.violations[0]
    assert (first.signal, first.detected_at) == ("speed", expected["violations"][0]["detected_at"])
    assert skoro.check(FORMS[form](table()), str(files[0]), **LIMITS)


def test_dates_states_and_odd_names_are_taken_as_they_are():
    dates = pandas.date_range("2026-01-01", periods=4, freq="1s")
    frame = pandas.DataFrame({'a;b,"c"': [1.5, 2, 3, 4], "mode": ["IDLE", "RUN"] * 2}, index=dates)
    result = skoro.check(frame, frame.assign(mode="IDLE"), tolerance=1, time_tolerance=0)
    assert result.violations[0].signal == "mode" and not result.json["left_out"]
    assert f"at t={dates[1].timestamp():.0f}" in result.violations[0].message


def test_a_failed_assertion_reads_like_the_command():
    assert skoro.assert_conforms(table(), table(), tolerance="2%", time_tolerance="20ms")
    with pytest.raises(AssertionError) as failure:
        skoro.assert_conforms(table(), table(weak), **LIMITS)
    assert re.search(r"all +violates.*violation at t=1\.0", str(failure.value), re.S)
    assert "diagnosis: the gain is 20 % low" in str(failure.value)
    assert "\nsystem: time is" in str(failure.value)


def test_what_was_not_compared_does_not_conform():
    holed = table(lambda t: math.nan if t == 1 else chirp(t))
    with pytest.raises(AssertionError, match="is NaN at t=1"):
        skoro.assert_conforms(table(), holed, **LIMITS)
    assert "NaN" in skoro.check(table(), holed, **LIMITS).incomplete[0]
    assert skoro.check(table(), holed, nan="skip", **LIMITS)
    assert skoro.check(table(), table(lambda t: None if t == 1 else chirp(t)), **LIMITS)


def test_options_and_configs_are_keywords(tmp_path, monkeypatch):
    lag = datetime.timedelta(milliseconds=20)
    assert skoro.check(table(), table(weak), tolerance=0.5, time_tolerance=lag, until=0.9)
    assert not skoro.check(table(), table(weak), config=CONFIG, each=True, from_="0.5s")
    monkeypatch.chdir(tmp_path)
    build_fmu(tmp_path / "-plant.fmu")
    run = {"t": [0, 1, 2], "x": [2, 2, 2], "area": [0, 6, 12]}
    model = {"parameters": {"gain": 3, "weights": numpy.ones(2)}, "inputs": {"u": "x"}}
    assert skoro.check("-plant.fmu", run, tolerance=1e-9, time_tolerance=0, **model)


def test_the_distance_is_a_number_with_its_cause():
    found = skoro.distance({"t": [0, 1, 2], "x": [0, 3, 0]}, {"t": [0, 1, 2], "x": [0, 1, 0]})
    assert found == found.distance == 2 and found.cause["signal"] == "x"
    apart = {"t": [0, 1], "x": [0, 1.5]}, {"t": [0, 2], "x": [0, 1.5]}
    assert skoro.distance(*apart, time_tolerance=0) == math.inf


@pytest.mark.parametrize(
    "system, options, kind, said",
    [
        ({"t": [0, 1], "speed": [1]}, {}, ValueError, "the system: 'speed' has 1 values"),
        ({"t": [0, 1], "speed": 1}, {}, TypeError, "must be an array"),
        ({"t": [0], "speed": [[1, 2]]}, {}, ValueError, "one value in each row"),
        ([1, 2], {}, TypeError, "a path, a dict of arrays or a DataFrame"),
        ("absent.csv", {}, skoro.SkoroError, "absent.csv"),
        (table(), {"treshold": 2}, skoro.SkoroError, "did you mean --threshold"),
    ],
)
def test_bad_input_is_an_error_and_no_verdict(system, options, kind, said):
    with pytest.raises(kind, match=said):
        skoro.check(table(), system, **LIMITS, **options)


def test_the_program_is_found_by_the_variable_or_on_the_path(monkeypatch):
    monkeypatch.setenv("SKORO", "/absent")
    with pytest.raises(skoro.SkoroError, match="SKORO is '/absent'"):
        skoro.distance(table(), table())
    monkeypatch.delenv("SKORO")
    monkeypatch.setenv("PATH", "/absent")
    with pytest.raises(skoro.SkoroError, match="not on the path"):
        skoro.Monitor(CONFIG)
    monkeypatch.setenv("PATH", os.path.dirname(SKORO))
    assert skoro.distance(table(), table()) == 0


def feed(monitor, stream, signal=chirp, times=TIMES):
    for t in times:
        monitor.send(stream, t=t, speed=signal(t))


@pytest.fixture
def started():
    made = []
    yield lambda config=CONFIG: made.append(skoro.Monitor(config)) or made[-1]
    for monitor in made:
        monitor.close()


def test_a_fault_in_the_last_samples_is_decided_however_fast_they_were_sent(started):
    monitor, times = started(), millis(0, 50000)
    feed(monitor, "system", lambda t: 5 * (t > 49.97), times)
    feed(monitor, "reference", lambda t: 0, times)
    assert "drive: distance alarm at t=49.9" in monitor.failure()
    assert monitor.events[-1]["samples"] == {"reference": 50000, "system": 50000}
    with pytest.raises(ValueError, match="has finished"):
        feed(monitor, "system")


@pytest.mark.parametrize(
    "reference, system, said",
    [
        (0, 0, "drive: nothing was compared"),
        (2000, 0, "the system gave 0 samples"),
        (0, 2000, "the reference has no such run"),
        (1000, 2000, "the reference ends 1s early"),
        (2000, 1000, "the system ends 1s early"),
        (2000, 2000, None),
    ],
)
def test_every_sample_must_be_compared(started, reference, system, said):
    monitor = started()
    feed(monitor, "reference", times=TIMES[:reference])
    feed(monitor, "system", times=TIMES[:system])
    assert said in monitor.failure() if said else monitor.failure() is None


def test_a_misspelt_signal_compares_nothing_and_says_why(started):
    monitor = started()
    feed(monitor, "reference")
    monitor.send("system", {"sped": numpy.float32(1)}, t=0)
    assert re.search("nothing was compared.*1 that were rejected.*sped", monitor.failure(), re.S)


def test_a_warning_is_no_failure():
    with skoro.Monitor({"checks": [{**DRIVE, "warn": 0.5}]}) as monitor:
        feed(monitor, "reference", lambda t: 0)
        feed(monitor, "system", lambda t: 0.4)
    assert monitor.events[0]["severity"] == "warning"


def test_a_slow_model_is_waited_for_and_a_crashed_one_fails(started, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    build_fmu(tmp_path / "plant.fmu")
    check = {"signals": {"area": 0.01}, "time_tolerance": "2ms"}
    failures = []
    for fault in (Fault.CRAWL, Fault.CRASH):
        monitor = started({"reference": {"fmu": "plant.fmu"}, "checks": [check]})
        with pytest.raises(ValueError, match="not 'reference'"):
            monitor.send("reference", t=0)
        for t in millis(0, 150):
            monitor.send("system", t=t, u=2, area=2 * t, fault=fault)
        failures.append(monitor.failure())
    assert failures[0] is None and "stale alarm" in failures[1] and "seized" in failures[1]


def test_a_live_reference_is_waited_for(started, publisher):
    source = publisher()
    monitor = started({**CONFIG, "reference": {"connect": source.address, "stale_after": "60s"}})
    source.await_subscriptions()
    feed(monitor, "system", weak)
    monitor._end_input()
    source.perform(0, 2000, ref={"speed": chirp})
    assert "distance alarm at t=1.0" in monitor.failure()


def test_a_monitor_of_two_live_streams_stops_with_the_test(started, publisher):
    source = publisher()
    streams = {name: {"connect": source.address, "topic": name} for name in ("reference", "system")}
    assert "nothing was compared" in started({**CONFIG, **streams}).failure()


def test_a_bad_config_is_an_error():
    with pytest.raises(skoro.SkoroError, match='did you mean "checks"'):
        skoro.Monitor({"cheks": []})


def test_bad_lines_on_standard_input_are_rejected_and_the_rest_taken(tmp_path):
    config = tmp_path / "rig.yaml"
    config.write_text(json.dumps({**CONFIG, "system": {"max_message": 64, "stale_after": 5}}))
    lines = ["sut {}", "", "system " + "x" * (2 << 20), 'system {"t": 0, "speed": 1}\r']
    lines += ['reference {"t": 0, "speed": 1}']
    result = run_skoro("monitor", config, "--stdin", "--json", input="\n".join(lines), status=0)
    events = [json.loads(line) for line in result.stdout.splitlines()]
    assert events[0] == {"type": "ready", "stdin": ["reference", "system"]}
    assert events[-1]["samples"] == {"reference": 1, "system": 1}
    assert events[-1]["rejected"]["system"] == 2 and 'not with "sut"' in result.stderr


USER_TESTS = """
import multiprocessing, signal
import pytest, skoro

CONFIG = {"checks": [{"name": "drive", "signals": {"speed": 0.5}, "time_tolerance": "20ms"}]}

def feed(monitor, offset):
    for k in range(500):
        monitor.send("reference", t=k / 1000, speed=k % 100)
        monitor.send("system", t=k / 1000, speed=k % 100 + offset * (k > 200))

def test_good(skoro_monitor):
    monitor = skoro_monitor(CONFIG)
    multiprocessing.get_context("fork").Process(target=signal.pause, daemon=True).start()
    feed(monitor, 0)

def test_expected_failure():
    with pytest.raises(AssertionError):
        test_arrays()

@pytest.mark.parametrize("name", ["../a b"])
def test_fault(skoro_monitor, name):
    feed(skoro_monitor(CONFIG), 30)

@pytest.mark.parametrize("is_allowed", [False, True])
def test_partial(skoro_monitor, is_allowed):
    monitor = skoro_monitor(CONFIG, allow_partial=is_allowed)
    feed(monitor, 0)
    monitor.send("reference", t=0.6, speed=99)

def test_idle(skoro_monitor):
    skoro_monitor(CONFIG)

def test_own_failure(skoro_monitor):
    feed(skoro_monitor(CONFIG), 0)
    raise KeyError("mine")

def test_arrays():
    sides = ({"t": [0, 1, 2], "x": [0, peak, 0]} for peak in (1, 5))
    skoro.assert_conforms(*sides, tolerance=1, time_tolerance=0)
"""


def run_pytest(python, folder, *words, **environment):
    result = subprocess.run(
        [python, "-B", "-m", "pytest", "-p", "no:cacheprovider", "-rfE", *words],
        cwd=folder,
        env={"PATH": os.environ["PATH"], "SKORO": SKORO, **environment},
        capture_output=True,
        text=True,
        timeout=300,
    )
    return result.stdout + result.stderr


def test_the_fixture_fails_a_test_and_keeps_its_reports(tmp_path):
    (tmp_path / "test_rig.py").write_text(USER_TESTS)
    words = ("-p", "skoro.pytest_plugin", "--skoro-reports", "kept")
    output = run_pytest(sys.executable, tmp_path, *words, PYTHONPATH=str(PACKAGE))
    failed = ["test_fault", "test_partial", "test_idle", "test_own_failure", "test_arrays"]
    assert re.findall(r"^FAILED \S+::(\w+)", output, re.M) == failed, output
    assert re.search(r"5 failed, 3 passed(, \d+ warnings?)? in", output)
    assert "diagnosis: an offset of +30" in output
    kept = {
        folder.name.split("-")[0]: {path.name for path in folder.rglob("*")}
        for folder in (tmp_path / "kept").iterdir()
    }
    assert set(kept) == set(failed) and kept["test_arrays"] == {"check-1.html"}
    assert {"report.html", "system.csv", "events.jsonl", "monitor.log"} <= kept["test_fault"]


@pytest.mark.optimised_only
def test_the_wheel_runs_the_manuals_example_in_a_fresh_environment(tmp_path):
    def run(*words, cwd=tmp_path):
        subprocess.run(words, cwd=cwd, check=True, timeout=300)

    run("bash", "-c", '. cmake/debian.sh && build_wheel "$0"', tmp_path, cwd=ROOT)
    (wheel,) = tmp_path.glob("skoro-*-py3-none-any.whl")
    assert wheel.name.split("-")[1] == run_skoro("--version").stdout.split()[1]
    # pytest is Debian's, so that nothing is downloaded.
    run(sys.executable, "-m", "venv", "--system-site-packages", "venv")
    python = tmp_path / "venv/bin/python"
    run(python, "-m", "pip", "install", "--quiet", "--no-index", wheel)
    assert list(tmp_path.glob("venv/lib/*/site-packages/skoro/py.typed"))
    example = re.search("```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)[1]
    (tmp_path / "test_example.py").write_text(example)
    assert " 2 passed in" in run_pytest(python, tmp_path, "test_example.py")
    assert not (tmp_path / "skoro-reports").exists()
