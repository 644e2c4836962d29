"""An FMU as the reference of a live monitor."""
import contextlib
import fcntl
import itertools
import os
import pathlib
import re
import signal

import pytest
import yaml

from fmu_builder import Fault, build_fmu, description
from processes import keep_sending
from tools import ROOT, processes_with, refusal, skoro, wait_for

pytestmark = pytest.mark.usefixtures("unpacked")
README = ROOT / "README.md"
AREA = {"name": "area", "signals": {"area": 0.01}, "time_tolerance": "2ms"}


@pytest.fixture
def modelled(monitor, publisher, tmp_path):
    def start(reference=None, system=None, check=None, fmu=None, **config):
        source = publisher()
        build_fmu(tmp_path / "plant.fmu", **(fmu or {}))
        running = monitor(
            {
                "reference": {"fmu": "plant.fmu", "stale_after": "60s", **(reference or {})},
                "system": {"connect": source.address, "stale_after": "60s", **(system or {})},
                "checks": [{**AREA, **(check or {})}],
                "run_events": True,
                **config,
            }
        )
        source.await_subscriptions()
        return source, running

    return start


def play(source, start, end, topic="sut", shift=0, **changes):
    """At 1 kHz, in ms: the input is 2, so the area grows by 2 a second. None leaves a field out."""
    for k in range(start, end):
        sample = {"t": k / 1000 + shift, "u": 2, "area": k / 500, **changes}
        source.send(topic, {name: value for name, value in sample.items() if value is not None})


def reached(running, time, **wanted):
    return running.status(t=lambda t: t is not None and t >= time - 1e-6, **wanted)


def verdicts(running):
    """Of all its runs, once it has stopped."""
    assert running.process.stop() == 0
    running.find(0, {"trouble": "the monitor has stopped"})
    return [event["state"] for event in running.events if event["type"] == "run"]


def named(running, name):
    return [
        process
        for process in processes_with(str(running.path))
        if pathlib.Path(f"/proc/{process}/comm").read_text().strip() == name
    ]


@pytest.mark.parametrize("version", [2, 3])
def test_the_model_follows_the_system_and_shows_its_fault(modelled, version):
    source, running = modelled({"inputs": {"u": "throttle"}}, fmu={"version": version})
    play(source, 0, 500, u=None, throttle=2)
    assert reached(running, 0.499, state="ok")["samples"] == {"reference": 500, "system": 500}
    running.process.logged("nothing feeds its inputs n, on, .* keep their start values")
    play(source, 500, 600, u=None, throttle=1)
    assert 0.51 <= running.alarm(signal="area")["detected_at"] <= 0.52
    assert running.raised() == ["distance"]


def test_each_run_and_each_rig_has_a_model_of_its_own(modelled):
    source, running = modelled(system={"topic": "{rig}", "run": "run"})
    for run in (1, 2):
        for start in range(0, 300, 100):
            play(source, start, start + 100, "a", run=run)
            play(source, start, start + 100, "b", run=run, u=0, area=0)
    for rig in "ab":
        running.settled(600, 600, rig=rig)
    wait_for(lambda: len(named(running, "skoro-model")) == 2, "the first run's models to end")
    assert verdicts(running) == ["conforms"] * 4
    assert not running.alarms() and not processes_with(str(running.path))


def test_an_unfed_input_is_reported_although_an_earlier_rig_feeds_it(modelled):
    source, running = modelled(system={"topic": "{rig}"})
    play(source, 0, 10, "a")
    running.process.logged("for the rig a: nothing feeds its inputs n, on")
    play(source, 0, 10, "b", u=None, area=0)
    running.process.logged("for the rig b: nothing feeds its inputs u, n, on")


@pytest.mark.parametrize("topic", ["{rig}", "{rig}/{signal}"])
def test_each_rig_may_spell_an_input_in_its_own_way(modelled, topic):
    # With a topic for each signal, the model waits half of `stale_after` for its unfed inputs.
    source, running = modelled(system={"topic": topic, "stale_after": "6s"})
    rigs = {"a": {"U": 2}, "b": {"u": 2, "U": 9}, "c": {"_u": 2}}
    for k in range(100):
        for rig, inputs in rigs.items():
            if "{signal}" not in topic:
                source.send(rig, {"t": k / 1000, "area": k / 500, **inputs})
                continue
            for name, value in {**inputs, "area": k / 500}.items():
                source.send(f"{rig}/{name}", {"t": k / 1000, "value": value})
    for rig in rigs:
        reached(running, 0.09, rig=rig)
    assert verdicts(running) == ["conforms"] * 3


def test_a_step_in_event_mode_waits_for_the_inputs_at_its_end(modelled):
    echo = {"signals": {"echo": 0.01}, "time_tolerance": 0}
    source, running = modelled(system={"topic": "{signal}"}, check=echo, fmu={"has_events": True})
    for name in ("echo", "u"):
        source.send(name, [{"t": k / 1000, "value": k % 7} for k in range(300)])
    running.status(samples=lambda samples: samples["system"] == 600)
    assert verdicts(running) == ["conforms"]


def test_a_model_in_event_mode_is_not_behind_within_a_long_step(modelled):
    signals = {"signals": {"area": 0.01, "echo": 0.01}}
    fmu = {"has_events": True, "step": 100}
    source, running = modelled({"stale_after": "200ms"}, check=signals, fmu=fmu)
    sent = itertools.count()

    def has_sent_for_twice_stale_after():
        play(source, k := next(sent), k + 1, echo=2)
        return k == 20

    wait_for(has_sent_for_twice_stale_after)
    running.settled(1, 21)
    assert verdicts(running) == ["conforms"] and not running.alarms()


def test_a_fixed_step_that_passes_the_end_of_a_run_raises_nothing(modelled):
    source, running = modelled(fmu={"step": 0.25, "is_fixed": True})
    for _ in range(3):
        play(source, 0, 300)
    running.settled(9, 900)
    assert verdicts(running) == ["conforms"] * 3 and not running.alarms()


@pytest.mark.parametrize(
    "fault, said",
    [
        (Fault.CRASH, "crashed (Segmentation fault); its last message: the bearing is 100% seized"),
        (Fault.FAIL, "returned Error; its last message: the solver has diverged"),
        (Fault.END, "has ended its simulation"),
        (Fault.LEAK, "took over 16 MiB"),
    ],
)
def test_a_model_that_stops_is_stale_until_the_next_run(modelled, fault, said):
    source, running = modelled({"max_memory": "16MiB"}, {"run": "run"})
    play(source, 0, 100, run=1, fault=0)
    play(source, 100, 200, run=1, fault=int(fault))
    running.process.logged("the model stopped")
    play(source, 200, 300, run=1, fault=int(fault))
    assert said in running.alarm("stale", stream="reference")["message"]
    running.status(state="alarm", coverage=lambda coverage: coverage["lost"] > 0)
    play(source, 0, 300, run=2, fault=0)
    running.alarm("stale", "cleared")
    reached(running, 0.299, state="ok")
    assert verdicts(running) == ["incomplete", "conforms"] and running.raised() == ["stale"]


def test_a_crash_is_told_even_if_the_next_run_has_already_come(modelled):
    source, running = modelled(system={"run": "run"})
    samples = [
        {"run": run, "t": k / 1000, "u": 2, "area": k / 500, "fault": int(run == 1 and k > 50)}
        for run in (1, 2)
        for k in range(100)
    ]
    source.send("sut", samples)
    assert "crashed" in running.alarm("stale")["message"]
    running.settled(200, 200)
    assert verdicts(running) == ["incomplete", "conforms"]


def test_a_hung_model_is_stale_with_its_last_message_and_gives_way_to_the_next_run(modelled):
    source, running = modelled({"stale_after": "1s", "timeout": "1h"}, {"run": "run"})
    play(source, 0, 10, run=1, fault=0)
    reached(running, 0.009)
    play(source, 10, 100, run=1, fault=int(Fault.HANG))
    running.alarm("stale", stream="reference", message=lambda text: "seized" in text)
    play(source, 0, 300, run=2, fault=0)
    reached(running, 0.299)
    assert verdicts(running) == ["incomplete", "conforms"]


def test_a_slow_model_shows_as_behind_and_catches_up(modelled):
    source, running = modelled({"stale_after": "1s"})
    play(source, 0, 150, fault=int(Fault.CRAWL))
    running.status(behind=True, state=lambda state: state != "ok")
    assert "the model is behind" in running.alarm("stale")["message"]
    running.alarm("stale", "cleared")
    assert verdicts(running) == ["conforms"]


def test_a_model_that_falls_behind_by_its_buffer_is_given_up(modelled):
    source, running = modelled({"buffer": 100})
    play(source, 0, 5000, fault=int(Fault.HANG))
    assert "fell behind by more than `buffer`" in running.alarm("stale")["message"]


def test_a_long_batch_is_followed_while_it_is_read(modelled):
    source, running = modelled()
    source.send("sut", [{"t": k / 1000, "u": 2, "area": k / 500} for k in range(20000)])
    running.settled(20000, 20000)
    assert verdicts(running) == ["conforms"]


@pytest.mark.parametrize("victim", ["skoro-model", "skoro-host"])
def test_a_process_that_is_killed_is_replaced_for_the_next_run(modelled, victim):
    source, running = modelled(system={"run": "run"})
    play(source, 0, 100, run=1)
    reached(running, 0.099)
    (process,) = wait_for(lambda: len(found := named(running, victim)) == 1 and found)
    os.kill(process, signal.SIGKILL)
    running.process.logged("was killed")
    play(source, 100, 200, run=1)
    assert "was killed" in running.alarm("stale")["message"]
    play(source, 0, 300, run=2)
    reached(running, 0.299, state="ok")


@contextlib.contextmanager
def leased(path):
    """Whoever opens the file waits until the block ends. Yields a test for whether someone does."""
    handler = signal.signal(signal.SIGIO, signal.SIG_IGN)
    try:
        with open(path) as file:
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_WRLCK)
            yield lambda: fcntl.fcntl(file, fcntl.F_GETLEASE) != fcntl.F_WRLCK
    finally:
        signal.signal(signal.SIGIO, handler)


def kill_host(source, running):
    """Then starts a second run, which needs a new host."""
    os.kill(*named(running, "skoro-host"), signal.SIGKILL)
    running.process.logged("was killed")
    play(source, 0, 300, run=2)


def received(running, count, **wanted):
    return running.status(samples=lambda samples: samples["system"] == count, **wanted)


def test_the_monitor_goes_on_while_a_new_host_unpacks_the_model(modelled, tmp_path):
    source, running = modelled(system={"run": "run"})
    play(source, 0, 100, run=1)
    reached(running, 0.099)
    with leased(tmp_path / "plant.fmu") as is_awaited:
        kill_host(source, running)
        wait_for(is_awaited, "the new host to open the model")
        play(source, 300, 400, run=2)
        assert received(running, 500)["samples"]["reference"] == 100
    reached(running, 0.399, state="ok")
    assert verdicts(running) == ["conforms"] * 2


def test_a_host_that_does_not_unpack_times_out_and_does_not_delay_the_exit(modelled, tmp_path):
    source, running = modelled({"timeout": "2s"}, {"run": "run"})
    play(source, 0, 100, run=1)
    reached(running, 0.099)
    with leased(tmp_path / "plant.fmu"):
        kill_host(source, running)
        assert "host process was not ready within 2s" in running.alarm("stale")["message"]
        assert verdicts(running) == ["conforms", "incomplete"]


def test_a_host_that_cannot_unpack_is_tried_again_for_the_next_run(modelled, tmp_path):
    source, running = modelled(system={"run": "run"})
    play(source, 0, 100, run=1)
    reached(running, 0.099)
    moved = (tmp_path / "plant.fmu").rename(tmp_path / "moved.fmu")
    kill_host(source, running)
    assert "plant.fmu: cannot open it" in running.alarm("stale")["message"]
    moved.rename(tmp_path / "plant.fmu")
    play(source, 0, 400, run=3)
    reached(running, 0.399, state="ok")
    assert verdicts(running) == ["conforms", "incomplete", "conforms"]


def test_the_monitor_goes_on_while_more_rigs_wait_than_the_host_can_queue(modelled):
    source, running = modelled({"timeout": "1h"}, {"topic": "{rig}"})
    (host,) = named(running, "skoro-host")
    os.kill(host, signal.SIGSTOP)
    try:
        for rig in range(320):
            source.send(f"r{rig}", [{"t": k / 1000, "u": 2, "area": k / 500} for k in range(20)])
        received(running, 20, rig="r319")
    finally:
        os.kill(host, signal.SIGCONT)
    reached(running, 0.019, rig="r319")
    assert not running.alarms()


def test_a_step_waits_for_an_input_on_a_topic_that_trails(modelled):
    source, running = modelled(system={"topic": "{signal}", "stale_after": "4s"})

    def send(name, value):
        source.send(name, [{"t": k / 1000, "value": value(k)} for k in range(300)])

    send("area", lambda k: max(0, k - 100) / 10)
    send("u", lambda k: 100 * (k >= 100))
    reached(running, 0.299)
    assert verdicts(running) == ["conforms"]


def test_an_input_that_is_sent_on_change_holds_into_the_next_run(modelled):
    source, running = modelled(system={"on_change": ["u"], "run": "run"})
    play(source, 0, 1, run=1)
    play(source, 1, 200, run=1, u=None)
    play(source, 0, 200, run=2, u=None)
    running.settled(400, 400)
    assert verdicts(running) == ["conforms"] * 2


@pytest.mark.parametrize("first, said", [(None, "has never come"), (2, "no longer comes")])
def test_an_input_that_stays_away_is_bad_data(modelled, first, said):
    source, running = modelled({"inputs": {"u": "u"}}, {"stale_after": "1s"})
    play(source, 0, 1, u=first)
    keep_sending(running, lambda k: play(source, k + 1, k + 2, u=None), reason="bad_data")
    assert said in running.alarm("bad_data")["message"]
    assert "distance" not in running.raised()


def test_an_unusable_input_is_bad_data_that_says_what_was_sent(modelled):
    source, running = modelled()
    play(source, 0, 50)
    play(source, 50, 60, u="OVERLOAD")
    play(source, 60, 100)
    assert "OVERLOAD" in running.alarm("bad_data")["message"]


def test_the_model_starts_at_the_systems_trigger(modelled):
    source, running = modelled(system={"time_origin": {"when": "go > 0"}})
    play(source, 0, 100, area=0, go=0)
    play(source, 0, 300, shift=0.1, go=1)
    reached(running, 0.299)
    assert verdicts(running) == ["conforms"]


def test_a_crash_where_nothing_is_wanted_is_no_alarm(modelled):
    source, running = modelled(check={"when": {"system": "fault == 0"}})
    play(source, 0, 300, fault=0)
    play(source, 300, 400, fault=int(Fault.CRASH))
    running.settled(400, 400)
    running.process.logged("crashed")
    assert verdicts(running) == ["conforms"] and not running.alarms()


def test_the_model_runs_on_across_a_leap_of_the_systems_clock(modelled):
    source, running = modelled({"step": "1ms"})
    play(source, 0, 200)
    play(source, 200, 400, shift=1e6)
    assert reached(running, 1e6 + 0.399)["samples"]["reference"] == 400
    assert "distance" not in running.raised()


@pytest.mark.parametrize("mode", ["RUN", 2])
def test_arrays_and_enumerations_are_taken_as_a_stream_sends_them(modelled, mode):
    signals = {"w.1": 0.01, "mode": {"state": True}}
    source, running = modelled({"parameters": {"weights": [1, 3]}}, check={"signals": signals})
    play(source, 0, 100, v=[5, 7], w=[5, 21], select=mode, mode=mode)
    reached(running, 0.09, state="ok")
    play(source, 100, 200, v=[5, 8], w=[5, 21], select=mode, mode=mode)
    assert running.alarm(signal="w.1")["detected_at"] > 0.1


def test_a_condition_sees_the_names_of_an_enumeration_that_is_sent_as_numbers(modelled):
    area = {**AREA, "when": {"reference": 'mode == "RUN" || area < 0.2'}}
    mode = {"name": "mode", "signals": {"mode": 0.5}, "time_tolerance": 0}
    source, running = modelled(checks=[area, mode])
    play(source, 0, 200, select=2, mode=2)
    play(source, 200, 300, select=2, mode=2, area=9)
    assert running.alarm(check="area")["detected_at"] >= 0.2
    assert not [alarm for alarm in running.alarms() if alarm["check"] == "mode"]


def test_each_rig_gets_an_enumeration_in_the_form_that_it_sends(modelled):
    check = {"signals": {"mode": {"state": True}}}
    source, running = modelled(system={"topic": "{rig}"}, check=check)
    for k in range(200):
        play(source, k, k + 1, "a", select=2, mode="RUN")
        play(source, k, k + 1, "b", select=2, mode=2)
    for rig in "ab":
        running.settled(200, 200, rig=rig)
    assert verdicts(running) == ["conforms"] * 2 and not running.alarms()


@pytest.mark.parametrize(
    "reference, system, said",
    [
        ({"time_origin": "first"}, {}, "takes its time and its runs from the system"),
        ({"file": "x.csv"}, {}, "exactly one of"),
        ({"inputs": {"x": "u"}}, {}, 'no input "x"'),
        ({"parameters": {"gain": {"a": 1}}}, {}, "a value, or a list"),
        ({"rename": {"area": "volume"}}, {}, 'plant.fmu has no signal "volume"'),
        ({"fmu": "absent.fmu"}, {}, "absent.fmu: cannot open it"),
        ({}, {"step": "1ms"}, '"step" works only with "fmu"'),
        ({}, {"fmu": "plant.fmu", "udp": None}, "only the reference can be a model"),
    ],
)
def test_a_bad_config_is_refused(tmp_path, reference, system, said):
    build_fmu(tmp_path / "plant.fmu")
    streams = {
        "reference": {"fmu": "plant.fmu", **reference},
        "system": {"udp": "127.0.0.1:1", **system},
    }
    (tmp_path / "rig.yaml").write_text(yaml.safe_dump({**streams, "checks": [AREA]}))
    assert said in refusal("monitor", tmp_path / "rig.yaml")


def test_validate_prints_a_models_keys_as_it_reads_them(tmp_path):
    parameters = {"gain": 0.02, "label": "007", "weights": [1, 2]}
    reference = {"fmu": "/absent.fmu", "parameters": parameters, "inputs": {"u": "throttle"}}
    config = {"reference": reference, "system": {"udp": "127.0.0.1:1"}, "checks": [AREA]}
    (tmp_path / "rig.yaml").write_text(yaml.safe_dump(config))
    printed = yaml.safe_load(skoro("validate", tmp_path / "rig.yaml", status=0).stdout)
    assert reference.items() <= printed["reference"].items()
    assert "timeout" not in printed["system"]


def test_the_readmes_first_config_watches_a_rig(monitor, publisher, tmp_path):
    config = yaml.safe_load(re.search("```yaml\n(.*?)```", README.read_text(), re.S)[1])
    source = publisher()
    config["system"]["connect"] = source.address
    renamed = description(3).replace('"area"', '"speed"')
    build_fmu(tmp_path / "model.fmu", files={"modelDescription.xml": renamed})
    running = monitor(config)
    source.await_subscriptions()
    source.perform(0, 500, sut={"u": lambda t: 2, "speed": lambda t: 2 * t + (t >= 0.3)})
    assert 0.3 <= running.alarm(signal="speed")["detected_at"] <= 0.321
