"""An FMU as the reference of the commands that take files."""
import json
import os
import random
import signal
import stat
import zipfile

import pytest
import yaml

from fmu_builder import RESOURCE, Fault, binary_path, build_fmu, description
from tools import SKORO, exported, left_out, processes_with, refusal, skoro, skoro_json
from tools import wait_for, write_csv

pytestmark = pytest.mark.usefixtures("unpacked")

EXACT = ("--tolerance", "1e-9", "--time-tolerance", "0")


@pytest.fixture(params=[2, 3])
def version(request):
    return request.param


@pytest.fixture
def model(tmp_path, version):
    return build_fmu(tmp_path / "plant.fmu", version)


@pytest.fixture
def plant(tmp_path):
    return build_fmu(tmp_path / "plant.fmu")


def ramp(path, count=100, start=0, **more):
    """At 100 Hz: the input is 2, so the area grows by 2 a second."""
    signals = {"u": lambda k: 2, "area": lambda k: k / 50, **more}
    rows = [[start + k / 100, *(at(k) for at in signals.values())] for k in range(count)]
    return write_csv(path, ["t", *signals], rows)


def values(samples):
    return [value for _, value in samples]


def omissions(answer):
    return " ".join(text for check in answer["checks"] for text in check["incomplete"])


def blamed(answer):
    return answer["checks"][0]["violations"][0]["signal"]


def faulty(fault, at=0.5):
    return "--parameter", f"fault={int(fault)}", "--parameter", f"fault_at={at}"


def test_a_model_runs_alone_with_its_parameters_and_resources(model):
    parameters = ("--parameter", "gain=4", "--parameter", "label=a b=c", "--parameter", "n=-3")
    signals = exported(model, "--until", "300ms", "--step", "0.1", *parameters)
    assert [time for time, _ in signals["area"]] == [0, 0.1, 0.2, 0.3]
    assert values(signals["area"]) == pytest.approx([0, 0.2, 0.4, 0.6])
    last = {name: samples[-1][1] for name, samples in signals.items()}
    assert (last["resource"], last["label_length"], last["twice"]) == (RESOURCE, 5, -6)
    assert "hidden" not in signals and "gain" not in signals


@pytest.mark.parametrize(
    "fault, ending",
    [
        (0, ["Terminate", "FreeInstance"]),
        (Fault.END, ["Terminate", "FreeInstance"]),
        (Fault.GIVE_UP, ["Terminate", "FreeInstance"]),
        (Fault.FAIL, ["FreeInstance"]),
        (Fault.PANIC, []),
    ],
)
def test_only_the_calls_that_the_standard_allows_follow_a_status(model, tmp_path, fault, ending):
    calls = tmp_path / "calls"
    skoro("export", model, "--until", 1, *faulty(fault), env={**os.environ, "PLANT_CALLS": calls})
    start = ["Instantiate", "EnterInitializationMode", "ExitInitializationMode"]
    assert calls.read_text().split() == start + ending


def test_each_step_holds_the_inputs_of_its_start(model, tmp_path):
    names = ["t", "u", "n", "on", "select"]
    rows = [[0, 1, 5, "true", "RUN"], [1, 10, -7, "false", "STOP"], [3, 100, 0, "true", "IDLE"]]
    signals = exported(model, write_csv(tmp_path / "in.csv", names, rows))
    assert signals["area"] == [(0, 0), (1, 1), (3, 21)]
    assert values(signals["twice"]) == [10, 10, -14]
    assert values(signals["is_on"]) == [1, 1, 0]
    assert values(signals["mode"]) == [2, 2, 7]


def test_a_recording_conforms_to_its_model_and_not_to_another(model, tmp_path):
    run = ramp(tmp_path / "run.csv")
    answer = skoro_json("check", model, run, *EXACT, status=0)
    assert left_out(answer)["u"] == "it feeds the model"
    assert "hidden" not in left_out(answer)
    options = ("--tolerance", "5%", "--time-tolerance", "20ms", "--parameter", "gain=1.5")
    assert blamed(skoro_json("check", model, run, *options, status=1)) == "area"


def test_an_unfed_input_keeps_its_start_value_and_that_is_said(model, tmp_path):
    run = write_csv(tmp_path / "run.csv", ["t", "area"], [[0, 0], [1, 0.5], [2, 1]])
    said = skoro("check", model, run, *EXACT, status=0).stderr
    assert "nothing feeds its inputs u, n, on" in said and "start values" in said
    write_csv(run, ["t", "u", "area"], [[0, "", 0], [1, "", 0.5], [2, "", 1]])
    assert "nothing feeds its input u," in skoro("check", model, run, *EXACT, status=0).stderr


def test_an_input_is_fed_by_the_signal_or_formula_that_is_named(plant, tmp_path):
    run = ramp(tmp_path / "run.csv", u=lambda k: 9, throttle=lambda k: 2, half=lambda k: 1)
    skoro("check", plant, run, *EXACT, status=1)
    skoro("check", plant, run, *EXACT, "--input", "u=throttle", status=0)
    skoro("check", plant, run, *EXACT, "--input", "u=x", "--system-derive", "x=2*half", status=0)
    assert 'no signal "throtle"' in refusal("check", plant, run, *EXACT, "--input", "u=throtle")
    assert 'no input "throttle"' in refusal("check", plant, run, *EXACT, "--input", "throttle=u")


def test_an_internal_variable_is_compared_if_the_system_has_it(plant, tmp_path):
    run = ramp(tmp_path / "run.csv", hidden=lambda k: k)
    assert blamed(skoro_json("check", plant, run, *EXACT)) == "hidden"


@pytest.mark.parametrize("cell, status", [("RUN", 0), (2, 0), ("STOP", 1), (7, 1)])
def test_an_enumeration_is_compared_by_name_or_by_number(model, tmp_path, cell, status):
    run = ramp(tmp_path / "run.csv", mode=lambda k: cell)
    skoro("check", model, run, *EXACT, "--parameter", "select=RUN", status=status)


@pytest.mark.parametrize("cell, status", [("RUN", 0), (2, 0), ("STOP", 1), (1, 1)])
def test_an_enumeration_that_is_declared_a_state_matches_its_number(plant, tmp_path, cell, status):
    run = ramp(tmp_path / "run.csv", mode=lambda k: cell)
    check = {"signals": {"mode": {"state": True}}, "time_tolerance": 0}
    (tmp_path / "rig.yaml").write_text(json.dumps({"checks": [check]}))
    options = ("--config", tmp_path / "rig.yaml", "--parameter", "select=RUN")
    skoro("check", plant, run, *options, status=status)


def test_a_condition_sees_the_names_of_an_enumeration_that_is_compared_by_number(plant, tmp_path):
    run = ramp(tmp_path / "run.csv", mode=lambda k: 2, area=lambda k: k / 50 + 9 * (k > 70))
    area = {"name": "area", "signals": {"area": 0.1}, "time_tolerance": 0}
    mode = {"name": "mode", "signals": {"mode": 0.5}, "time_tolerance": 0}
    checks = [{**area, "when": {"reference": 'mode == "RUN" || area < 1'}}, mode]
    (tmp_path / "rig.yaml").write_text(json.dumps({"checks": checks}))
    options = ("--config", tmp_path / "rig.yaml", "--parameter", "select=RUN")
    answer = skoro_json("check", plant, run, *options)
    assert [check["verdict"] for check in answer["checks"]] == ["violates", "conforms"]


def test_arrays_take_their_size_from_a_structural_parameter(plant, tmp_path):
    rows = [[0, 1, 2, 3], [1, 1, 2, 3]]
    inputs = write_csv(tmp_path / "in.csv", ["t", "x[1]", "x[2]", "x[3]"], rows)
    parameters = ["size=3", "weights=[10, 20, 30]", "weights[2]=-1"]
    options = [word for parameter in parameters for word in ("--parameter", parameter)]
    signals = exported(plant, inputs, "--input", "v=x", *options)
    assert [signals[f"w[{k}]"][-1][1] for k in (1, 2, 3)] == [10, -2, 90]


@pytest.mark.parametrize(
    "own, options, steps", [(None, (), 99), (0.1, (), 10), (0.1, ("--step", "1ms"), 990)]
)
def test_the_step_is_the_given_one_or_the_models_or_the_systems(tmp_path, own, options, steps):
    model = build_fmu(tmp_path / "plant.fmu", step=own)
    assert exported(model, ramp(tmp_path / "run.csv"), *options)["steps"][-1][1] == steps


@pytest.mark.parametrize("own", [None, 0.07])
def test_a_fixed_step_model_follows_uneven_samples_to_their_end(tmp_path, version, own):
    model = build_fmu(tmp_path / "plant.fmu", version, own, is_fixed=True)
    times = [0, 0.1, 0.13, 0.4, 0.41, 0.95]
    run = write_csv(tmp_path / "run.csv", ["t", "u", "area"], [[t, 2, 2 * t] for t in times])
    skoro("check", model, run, *EXACT, status=0)
    assert skoro_json("distance", model, run)["distance"] < 1e-9
    write_csv(run, ["t", "u", "area"], [[t, 2, 2 * t + (t > 0.9)] for t in times])
    assert skoro_json("check", model, run, *EXACT)["verdict"] == "violates"


@pytest.mark.parametrize("start, clock", [(5, 5), (1700000000, 0)])
def test_the_models_clock_is_the_systems_unless_that_is_a_calendar(plant, tmp_path, start, clock):
    run = ramp(tmp_path / "run.csv", start=start)
    assert exported(plant, run)["clock"][0] == (start, clock)
    skoro("check", plant, run, "--tolerance", "1e-5", "--time-tolerance", "0", status=0)


def test_each_run_starts_afresh_even_after_a_crash(model, tmp_path):
    rows = [
        [run, k / 100, 2, k / 50, int(Fault.CRASH) * (run == 2 and k > 50)]
        for run in (1, 2, 3)
        for k in range(100)
    ]
    runs = write_csv(tmp_path / "runs.csv", ["run", "t", "u", "area", "fault"], rows)
    config = tmp_path / "rig.yaml"
    check = {"name": "all", "signals": {"area": 1e-9}, "time_tolerance": 0}
    config.write_text(yaml.safe_dump({"system": {"run": "run"}, "checks": [check]}))
    answer = skoro_json("check", model, runs, "--config", config, status=1)
    verdicts = [run["verdict"] for run in answer["checks"][0]["runs"]]
    assert verdicts == ["conforms", "incomplete", "conforms"]


def test_runs_that_span_the_blocks_of_a_long_file_are_followed_whole(plant, tmp_path):
    rows = [[run, k / 100, run, run * k / 100] for run in range(1, 6) for k in range(11000)]
    runs = write_csv(tmp_path / "runs.csv", ["run", "t", "u", "area"], rows)
    config = tmp_path / "rig.yaml"
    check = {"name": "all", "signals": {"area": 1e-6}, "time_tolerance": 0}
    config.write_text(yaml.safe_dump({"system": {"run": "run"}, "checks": [check]}))
    answer = skoro_json("check", plant, runs, "--config", config, status=0)
    assert len(answer["checks"][0]["runs"]) == 5
    with runs.open("a") as file:
        file.write("5,broken,1,1\n5,200,1,1\n")
    assert "runs.csv:55002" in refusal("check", plant, runs, "--config", config)


@pytest.mark.parametrize(
    "fault, cause, message",
    [
        (Fault.CRASH, "crashed (Segmentation fault)", "the bearing is 100% seized"),
        (Fault.EXIT, "exited with status 3", "seized"),
        (Fault.HANG, "hangs", "seized"),
        (Fault.FAIL, "DoStep returned Error", "the solver has diverged"),
        (Fault.PANIC, "DoStep returned Fatal", "diverged"),
        (Fault.GIVE_UP, "DoStep returned Discard", ""),
    ],
)
def test_a_model_that_fails_leaves_the_check_incomplete(model, tmp_path, fault, cause, message):
    run = ramp(tmp_path / "run.csv")
    options = (*faulty(fault), *(("--timeout", "2s") if fault == Fault.HANG else ()))
    answer = skoro_json("check", model, run, *EXACT, *options, "--allow-partial", status=1)
    assert answer["verdict"] == "incomplete"
    assert all(text in omissions(answer) for text in ("stopped at t=0.49", cause, message))


def test_commands_without_that_verdict_refuse_a_failed_model(plant, tmp_path):
    run = ramp(tmp_path / "run.csv")
    for command in ("tune", "distance"):
        assert "diverged" in refusal(command, plant, run, *faulty(Fault.FAIL))
    cut = skoro("export", plant, "--until", 1, "--step", 0.1, *faulty(Fault.FAIL), status=2)
    assert "diverged" in cut.stderr and cut.stdout.splitlines()[-1].startswith("0.4,")


def test_a_leak_is_stopped_at_the_limit(plant):
    options = ("--until", 1, "--step", "1us", "--max-memory", "16MiB", *faulty(Fault.LEAK, 0))
    assert "took over 16 MiB" in skoro("export", plant, *options, status=2).stderr


def test_what_a_model_prints_stays_out_of_the_output_and_floods_no_log(plant, tmp_path):
    run = ramp(tmp_path / "run.csv", 5000)
    result = skoro("check", plant, run, *EXACT, "--quiet", *faulty(Fault.PRINT), status=0)
    assert result.stdout == "conforms\n"
    assert 1 <= result.stderr.count("plant.fmu says: 000") < 50


def test_a_model_may_end_its_simulation(model, tmp_path):
    signals = exported(model, "--until", 1, "--step", 0.1, *faulty(Fault.END))
    assert signals["clock"][-1] == (0.5, 0.5)
    options = (*EXACT, *faulty(Fault.END))
    skoro("check", model, ramp(tmp_path / "short.csv", 51), *options, status=0)
    answer = skoro_json("check", model, ramp(tmp_path / "long.csv"), *options, status=1)
    assert "ends 490ms early" in omissions(answer)


@pytest.mark.parametrize("name, cell", [("u", "nan"), ("n", 0.5), ("n", 300), ("select", 3)])
def test_nothing_is_compared_while_an_input_cannot_be_given(plant, tmp_path, name, cell):
    run = ramp(tmp_path / "run.csv", **{name: lambda k: cell if k == 40 else 2})
    answer = skoro_json("check", plant, run, *EXACT, status=1)
    assert answer["verdict"] == "incomplete"
    assert f'at t=0.4, and the model\'s input "{name}" must be' in omissions(answer)


def test_tune_prints_a_config_that_names_the_model(plant, tmp_path):
    runs = [
        ramp(tmp_path / f"run{count}.csv", count, throttle=lambda k: 1, u=lambda k: 9)
        for count in (100, 200)
    ]
    options = ("--input", "u=throttle", "--parameter", "gain=2", "--step", "5ms")
    config = tmp_path / "rig.yaml"
    config.write_text(skoro("tune", plant, *runs, *options, status=0).stdout)
    tuned = yaml.safe_load(config.read_text())
    assert tuned["reference"] == {
        "fmu": str(plant),
        "step": "5ms",
        "parameters": {"gain": 2},
        "inputs": {"u": "throttle"},
    }
    assert "until" not in tuned["checks"][0]
    skoro("validate", config, status=0)
    skoro("check", plant, runs[1], "--config", config, status=0)


def test_inspect_lists_the_variables_and_runs_no_code(tmp_path, version):
    model = build_fmu(tmp_path / "no-extension", version, 0.01, files={binary_path(version): "?"})
    answer = skoro_json("inspect", model, status=0)
    variables = {entry["name"]: entry for entry in answer["variables"]}
    assert (answer["format"], answer["step"]) == (f"FMI {version} co-simulation", 0.01)
    assert (variables["area"]["causality"], variables["area"]["unit"]) == ("output", "m")
    assert variables["select"]["items"] == {"IDLE": 1, "RUN": 2, "STOP": 7}
    assert "IDLE=1, RUN=2, STOP=7" in skoro("inspect", model, status=0).stdout


def test_a_model_gets_its_inputs_in_its_own_units(tmp_path):
    files = changed('name="u"', 'name="u" unit="m/s"')
    model = build_fmu(tmp_path / "plant.fmu", 3, files=files)
    rows = [[k / 100, 7.2, 20 * k] for k in range(100)]
    run = write_csv(tmp_path / "run.csv", ["t", "u [km/h]", "area [mm]"], rows)
    skoro("check", model, run, *EXACT, status=0)
    skoro("check", model, run, "--tolerance", "area [mm]=1e-6", "--time-tolerance", 0, status=0)


def changed(old, new):
    assert old in description(3)
    return {"modelDescription.xml": description(3).replace(old, new)}


@pytest.mark.parametrize(
    "files, said",
    [
        ({"../escape": ""}, "outside the folder"),
        ({"resources/../../escape": ""}, "outside the folder"),
        ({"resources\\..\\..\\escape": ""}, "outside the folder"),
        ({"/escape": ""}, "outside the folder"),
        ({binary_path(3): None, "binaries/win64/plant.dll": ""}, "are for win64; export it on"),
        ({binary_path(3): None}, "plant.so); export it on"),
        ({binary_path(3): "no ELF"}, "cannot be loaded"),
        ({"modelDescription.xml": None}, "no modelDescription.xml"),
        ({"modelDescription.xml": description(3)[:900]}, "modelDescription.xml:"),
        (changed("<CoSimulation", "<ModelExchange"), "model exchange only; export it for co-sim"),
        (changed('fmiVersion="3.0"', 'fmiVersion="1.0"'), "FMI 2 or FMI 3"),
        (changed("<fmiModelD", '<!DOCTYPE a [<!ENTITY b "c">]><fmiModelD'), "DOCTYPE"),
        (changed('"structuralParameter" start="2"', '"structuralParameter" start="1e6"'), "limit"),
        (changed('"Plant"', f'"{" " * (9 << 20)}"'), "limit of 8 MiB"),
        (changed("{plant}", "{other}"), "gave no instance; its last message: it cannot be"),
        ({**changed("3.0", "2.0"), "binaries/win32/x": ""}, "lacks fmi2DoStep"),
    ],
)
def test_a_bad_fmu_is_refused_with_the_remedy(tmp_path, files, said):
    model = build_fmu(tmp_path / "bad.fmu", files=files)
    text = refusal("export", model, "--until", 1)
    assert "bad.fmu" in text and said in text
    assert not list(tmp_path.rglob("escape"))


def add_link(model, name, target):
    link = zipfile.ZipInfo(name)
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    with zipfile.ZipFile(model, "a") as archive:
        archive.writestr(link, target)


def test_a_link_is_unpacked_unless_it_could_leave(tmp_path):
    files = {"resources/data/number.txt": None, "resources/data/real.txt": "7"}
    model = build_fmu(tmp_path / "plant.fmu", files=files)
    add_link(model, "resources/data/number.txt", "./real.txt")
    assert exported(model, "--until", 0)["resource"] == [(0, 7)]
    add_link(model, "up", "..")
    assert 'link "up" could lead outside' in refusal("export", model, "--until", 0)


@pytest.mark.parametrize("stated, said", [(1 << 30, "limit of 1024 MiB"), (10, "larger than it")])
def test_the_size_of_what_is_unpacked_is_limited_whatever_is_stated(plant, stated, said):
    with zipfile.ZipFile(plant, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("resources/zeros", bytes(1 << 20))
        archive.filelist[-1].file_size = stated
    assert said in refusal("export", plant, "--until", 1)


@pytest.mark.parametrize(
    "options, said",
    [
        (("--parameter", "gian=1"), 'no parameter "gian"; it has gain'),
        (("--parameter", "gain=fast"), 'must be a finite number, not "fast"'),
        (("--parameter", "select=3"), "one of IDLE, RUN, STOP"),
        (("--parameter", "weights=1"), "takes 2 values, not 1"),
        (("--parameter", "area=1"), "the model computes it"),
        (("--parameter", "gain"), "--parameter NAME=X"),
        (("--parameter", "gain=-1"), 'parameter "gain"; its last message: the gain must not be'),
        (("--step", "0"), "--step must be at least"),
        (("--step", "1ns"), "give a longer --step"),
    ],
)
def test_a_bad_option_is_refused(plant, tmp_path, options, said):
    assert said in refusal("check", plant, ramp(tmp_path / "run.csv"), *EXACT, *options)


def test_a_model_and_a_recording_are_not_mistaken_for_each_other(plant, tmp_path):
    run = ramp(tmp_path / "run.csv")
    assert "name it as the reference" in refusal("check", run, plant, *EXACT)
    assert "--step is for a model" in refusal("check", run, run, *EXACT, "--step", "1ms")
    assert "--until is for a model" in refusal("export", run, "--until", 1)
    assert "--until 10s" in refusal("export", plant)
    assert "is a zip file" in refusal("inspect", run.rename(tmp_path / "run.fmu"))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_nothing_is_left_when_the_program_is_killed(plant, spawn, unpacked, number):
    words = ("export", plant, "--until", 1, "--timeout", "1h", *faulty(Fault.HANG))
    process = spawn(SKORO, *words, start_new_session=True)
    process.logged("seized")
    assert list(unpacked.iterdir())
    os.killpg(process.child.pid, number)
    process.wait()
    wait_for(lambda: not processes_with(str(plant)), "its processes to end")


def test_the_programs_that_a_model_starts_end_with_it(plant):
    exported(plant, "--until", 1, "--step", 0.5, *faulty(Fault.SPAWN))
    wait_for(lambda: not processes_with(str(plant)), "its processes to end")


def held_area(samples, times):
    """By the rule alone: each step takes the last input at or before its start."""
    areas = [0]
    for start, end in zip(times, times[1:]):
        held = [value for time, value in samples if time <= start][-1]
        areas.append(areas[-1] + held * (end - start) / 1000)
    return areas


@pytest.mark.parametrize("seed", range(20))
def test_random_samples_and_steps_give_the_area_under_the_held_input(plant, tmp_path, seed):
    draw = random.Random(seed)
    first, step = draw.choice([0, 7, 1003]), draw.choice([None, 1, 3, 10, 250])
    times = [first, *sorted(draw.sample(range(first + 1, first + 9000), draw.choice([5, 500])))]
    inputs = [draw.randint(-9, 9) if time == first or draw.random() < 0.6 else "" for time in times]
    rows = [[time / 1000, value, 1.5] for time, value in zip(times, inputs)]
    run = write_csv(tmp_path / "run.csv", ["t", "u", "other"], rows)
    area = exported(plant, run, *(["--step", f"{step}ms"] if step else []))["area"]
    steps = list(range(first, times[-1] + step, step)) if step else times
    samples = [(time, value) for time, value in zip(times, inputs) if value != ""]
    assert [time for time, _ in area] == pytest.approx([time / 1000 for time in steps])
    assert values(area) == pytest.approx(held_area(samples, steps), abs=1e-9)
