"""Where a model's clock starts, and which steps it takes."""
import pytest
import yaml

from fmu_builder import Fault, build_fmu
from tools import exported, skoro, skoro_json, write_csv

pytestmark = pytest.mark.usefixtures("unpacked")

EXACT = ("--tolerance", "1e-6", "--time-tolerance", "0")


def clocked(path, first, clock):
    """A second at 8 Hz from the time `first`, with the model's clock as it should read."""
    return write_csv(path, ["t", "clock"], [[first + k / 8, clock + k / 8] for k in range(9)])


@pytest.mark.parametrize(
    "span, first, clock",
    [
        ((0, 10), 5, 5),
        ((0, 10), 10, 10),
        ((0, 10), 500, 0),
        ((2, 10), 1, 2),
        ((2, None), 500, 500),
        ((None, 10), -1, 0),
        ((None, None), -1, -1),
        ((None, None), 500, 500),
        ((None, None), 2000000, 0),
        ((0, 1e8), 2000000, 2000000),
        ((2, None), 1700000000, 2),
        ((2, 1e10), 1700000000, 2),
    ],
)
def test_a_model_takes_the_systems_time_only_within_its_experiment(tmp_path, span, first, clock):
    model = build_fmu(tmp_path / "plant.fmu", span=span)
    signals = exported(model, clocked(tmp_path / "run.csv", first, clock))
    assert signals["clock"] == [(first + k / 8, clock + k / 8) for k in range(9)]


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("start", [0, -3, 70])
def test_every_command_takes_a_start_time(tmp_path, version, start):
    model = build_fmu(tmp_path / "plant.fmu", version, span=(0, 10))
    run, option = clocked(tmp_path / "run.csv", 5, start), f"--start-time={start}s"
    named = model, run, "--signals", "clock"
    skoro("check", *named, *EXACT, status=1)
    skoro("check", *named, *EXACT, option, status=0)
    assert skoro_json("distance", *named, option)["distance"] < 1e-9
    assert exported(model, run, option)["clock"][0] == (5, start)
    assert exported(model, option, "--until", 80)["clock"][0] == (start, start)
    config = tmp_path / "rig.yaml"
    config.write_text(skoro("tune", *named, option, status=0).stdout)
    assert "start_time" in yaml.safe_load(config.read_text())["reference"]
    skoro("check", model, run, "--config", config, status=0)


def ramp(path, times, **more):
    """The input is 2, so the area grows by 2 a second."""
    signals = {"u": lambda t: 2, "area": lambda t: 2 * t, **more}
    rows = [[t, *(at(t) for at in signals.values())] for t in times]
    return write_csv(path, ["t", *signals], rows)


def times_of(samples):
    return [time for time, _ in samples]


UNEVEN = [0, 0.025, 0.026, 0.07, 0.083, 0.14]


@pytest.mark.parametrize("has_events", [False, True])
@pytest.mark.parametrize(
    "traits, options, steps",
    [
        ({}, (), [0, 3, 7, 8, 9, 14]),
        ({"step": 0.075}, (), [0, 7, 14]),
        ({}, ("--step", "75ms"), [0, 7, 14]),
        ({}, ("--step", "70ms"), [0, 7, 14]),
        ({}, ("--step", "1ms"), range(15)),
        ({"is_fixed": True}, (), range(15)),
    ],
)
def test_each_step_is_a_multiple_of_the_internal_step(tmp_path, traits, options, steps, has_events):
    model = build_fmu(tmp_path / "plant.fmu", internal_step=0.01, has_events=has_events, **traits)
    run = ramp(tmp_path / "run.csv", UNEVEN)
    area = exported(model, run, *options)["area"]
    assert times_of(area) == pytest.approx([k / 100 for k in steps])
    said = skoro("check", model, run, *EXACT, *options, status=0).stderr
    assert ("fixed internal step of 10ms" in said) == (options[1:] in [("75ms",), ("1ms",)])


@pytest.mark.parametrize("is_fixed, rows", [(False, len(UNEVEN)), (True, 7)])
def test_a_fine_internal_step_is_not_taken_one_at_a_time(tmp_path, is_fixed, rows):
    model = build_fmu(tmp_path / "plant.fmu", internal_step=1e-9, is_fixed=is_fixed)
    assert len(exported(model, ramp(tmp_path / "run.csv", UNEVEN))["area"]) == rows


@pytest.mark.parametrize("is_fixed", [False, True])
@pytest.mark.parametrize(
    "internal_step, until, step", [(0.1, 2, 0.1), (1e-3, 1e8, 1e5), (0.003, 1000, 0.999)]
)
def test_export_takes_the_internal_step_only_if_that_makes_few_rows(
    tmp_path, is_fixed, internal_step, until, step
):
    model = build_fmu(tmp_path / "plant.fmu", internal_step=internal_step, is_fixed=is_fixed)
    times = times_of(exported(model, "--until", until)["area"])
    assert times == pytest.approx([k * step for k in range(int(until / step + 1e-6) + 1)])


def values(samples):
    return [value for _, value in samples]


@pytest.mark.parametrize("traits", [{}, {"step": 1}, {"is_fixed": True}, {"internal_step": 0.5}])
def test_in_event_mode_an_output_follows_its_input_at_once(tmp_path, traits):
    model = build_fmu(tmp_path / "plant.fmu", has_events=True, **traits)
    names = ["t", "u", "n", "on", "select"]
    rows = [[0, 1, 5, "true", "RUN"], [1, 10, -7, "false", "STOP"], [2, 100, 0, "true", "IDLE"]]
    signals = exported(model, write_csv(tmp_path / "in.csv", names, rows))
    at = {name: [dict(samples)[t] for t in range(3)] for name, samples in signals.items()}
    assert (at["echo"], at["area"]) == ([1, 10, 100], [0, 1, 11])
    assert (at["twice"], at["is_on"], at["mode"]) == ([10, -14, 0], [1, 0, 1], [2, 7, 1])


@pytest.mark.parametrize("options", [(), ("--step", "1ms")])
def test_outputs_of_inputs_alone_are_read_between_internal_steps(tmp_path, options):
    model = build_fmu(tmp_path / "plant.fmu", has_events=True, internal_step=0.1)
    rows = [[k / 1000, k % 7, k % 7] for k in range(250)]
    run = write_csv(tmp_path / "run.csv", ["t", "u", "echo"], rows)
    skoro("check", model, run, *EXACT, *options, status=0)
    rows[123][2] += 1
    skoro("check", model, write_csv(run, ["t", "u", "echo"], rows), *EXACT, *options, status=1)


@pytest.mark.parametrize("signal, is_used", [("area", False), ("echo", True), ("steps", True)])
def test_event_mode_is_used_only_if_an_output_may_need_it(tmp_path, monkeypatch, signal, is_used):
    monkeypatch.setenv("PLANT_CALLS", str(tmp_path / "calls"))
    model = build_fmu(tmp_path / "plant.fmu", has_events=True)
    exported(model, ramp(tmp_path / "run.csv", UNEVEN), "--signals", signal)
    assert ("EnterStepMode" in (tmp_path / "calls").read_text()) == is_used


@pytest.mark.parametrize("fault", [Fault.RESET, Fault.TRIP])
@pytest.mark.parametrize("at, areas", [(1.25, [0, 2, 1.5, 3.5]), (2, [0, 2, 0, 2])])
def test_in_event_mode_a_models_own_event_comes_on_time(tmp_path, fault, at, areas):
    model = build_fmu(tmp_path / "plant.fmu", has_events=True)
    options = ("--parameter", f"fault={int(fault)}", "--parameter", f"fault_at={at}")
    assert values(exported(model, ramp(tmp_path / "run.csv", range(4)), *options)["area"]) == areas


def switched(path, early):
    """At 1 kHz, `n` goes from 1 to 7 at 0.2 s, and `twice` from early(t) to 14 at 0.3 s."""
    twice = lambda t: 14 if t >= 0.3 else early(t)  # noqa: E731
    return ramp(path, [k / 1000 for k in range(500)], n=lambda t: 1 + 6 * (t >= 0.2), twice=twice)


def test_a_discrete_output_holds_its_value_during_a_step(tmp_path):
    model = build_fmu(tmp_path / "plant.fmu", step=0.1)
    skoro("check", model, switched(tmp_path / "run.csv", lambda t: 2), *EXACT, status=0)
    creeping = switched(tmp_path / "run.csv", lambda t: max(2, 2 + 120 * (t - 0.2)))
    skoro("check", model, creeping, *EXACT, status=1)
    assert values(exported(model, creeping)["twice"]) == [2, 2, 2, 14, 14, 14]
