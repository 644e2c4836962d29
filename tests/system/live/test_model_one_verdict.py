"""The same samples and config give the same result with a model live and on files."""
import json
import random

import pytest

from fmu_builder import ITEMS, Fault, build_fmu
from tools import skoro, skoro_json, write_csv

pytestmark = pytest.mark.usefixtures("unpacked")


def results(folder, samples, signals, reference=None, system=None, **check):
    """Live, and then on files: the verdict of each run, and the largest distance."""
    config = {
        "reference": {"fmu": "plant.fmu", "stale_after": "60s", **(reference or {})},
        "system": {"stale_after": "60s", **(system or {})},
        "checks": [{"signals": signals, "time_tolerance": "20ms", **check}],
        "run_events": True,
    }
    path = folder / "rig.yaml"
    path.write_text(json.dumps(config))
    script = "".join(f"system {json.dumps(sample)}\n" for sample in samples) + "end\n"
    output = skoro("monitor", path, "--stdin", "--json", input=script, status=0).stdout
    runs = [event for event in map(json.loads, output.splitlines()) if event["type"] == "run"]
    live = [run["state"] for run in runs], max(run["distance"] or 0 for run in runs)

    names = list(dict.fromkeys(name for sample in samples for name in sample))
    rows = [[sample.get(name, "") for name in names] for sample in samples]
    recording = write_csv(folder / "run.csv", names, rows)
    (answer,) = skoro_json("check", folder / "plant.fmu", recording, "--config", path)["checks"]
    return live, ([run["verdict"] for run in answer.get("runs", [answer])], answer["distance"] or 0)


def one_verdict(*arguments, **keys):
    live, on_files = results(*arguments, **keys)
    assert live[0] == on_files[0]
    assert live[1] == pytest.approx(on_files[1], rel=0.03, abs=0.01)
    return live[0]


def ramp(count=200, **signals):
    """At 100 Hz. The area is that under an input of 2."""
    return [{"t": k / 100, "area": k / 50, **signals} for k in range(count)]


@pytest.mark.parametrize("early, verdict", [(0.01, "conforms"), (0.1, "incomplete")])
def test_a_model_may_end_within_the_time_tolerance(tmp_path, early, verdict):
    build_fmu(tmp_path / "plant.fmu")
    ending = {"parameters": {"fault": int(Fault.END), "fault_at": 1.99 - early}}
    assert one_verdict(tmp_path, ramp(u=2), {"area": 0.1}, ending) == [verdict]


@pytest.mark.parametrize(
    "inputs, verdict",
    [
        ({"U": 2}, "conforms"),
        ({"_u": 2}, "conforms"),
        ({"u (V)": 2}, "conforms"),
        ({"U": 9, "u": 2}, "conforms"),
        ({"u": 2, "U": 9}, "conforms"),
        ({"U": 2, "_u": 2}, "violates"),
        ({"uu": 2}, "violates"),
        ({}, "violates"),
    ],
)
def test_an_input_is_fed_by_its_own_name_or_the_only_one_alike(tmp_path, inputs, verdict):
    build_fmu(tmp_path / "plant.fmu")
    assert one_verdict(tmp_path, ramp(**inputs), {"area": 0.1}) == [verdict]


def test_outputs_and_enumerations_pair_with_names_that_are_alike(tmp_path):
    build_fmu(tmp_path / "plant.fmu")
    samples = ramp(**{"Select": "RUN", "MODE": "RUN", "ON": 1, "Is On": 1})
    assert one_verdict(tmp_path, samples, {"mode": {"state": True}, "IsOn": 0.1}) == ["conforms"]


@pytest.mark.parametrize("v, w", [("v.1", "w.1"), ("v[2]", "w[2]"), ("V.1", "w[2]")])
def test_an_element_of_an_array_has_both_its_spellings(tmp_path, v, w):
    build_fmu(tmp_path / "plant.fmu")
    assert one_verdict(tmp_path, ramp(**{v: 3, w: 3}), {w: 0.1}) == ["conforms"]


def test_an_input_holds_into_the_next_run_if_all_checked_signals_do(tmp_path):
    build_fmu(tmp_path / "plant.fmu")
    samples = [{"run": run, "t": k / 100, "twice": 6} for run in (1, 2) for k in range(50)]
    samples[0]["n"] = 3
    system = {"run": "run", "on_change": ["twice"]}
    assert one_verdict(tmp_path, samples, {"twice": 0.1}, system=system) == ["conforms"] * 2


def draw_run(draw, first, is_sparse, has_trigger):
    """A plant that obeys its inputs, with some noise."""
    samples, time, area, u, n, select = [], first, 0, 1, 0, "IDLE"
    for k in range(150):
        sample = {"t": round(time, 3), "go": int(k >= 20)}
        if k == 0 or draw.random() < 0.05:
            u, n, select = draw.uniform(-2, 2), draw.randint(-3, 3), draw.choice(list(ITEMS))
            sample.update(u=u, n=n, select=select)
        elif not is_sparse:
            sample.update(u=u, n=n, select=select)
        noise = draw.uniform(-0.01, 0.01)
        samples.append({**sample, "area": area + noise, "echo": u, "twice": 2 * n, "mode": select})
        step = draw.choice([0.009, 0.01, 0.011])
        time, area = time + step, area + u * step * (k >= 20 or not has_trigger)
    return samples


@pytest.mark.parametrize("seed", range(30))
def test_random_models_and_runs_get_one_verdict(tmp_path, seed):
    draw = random.Random(seed)
    has_events, internal_step = draw.choice([(False, None), (True, None), (True, 0.004)])
    traits = {"has_events": has_events, "internal_step": internal_step, "span": (0, 10)}
    build_fmu(tmp_path / "plant.fmu", **traits)
    reference = draw.choice([{}, {}, {"step": "4ms"}, {"step": "40ms"}])
    reference.update(draw.choice([{}, {"start_time": 3}, {"inputs": {"u": "u"}}]))
    is_sparse, origin = draw.random() < 0.4, draw.choice([None, None, "first", {"when": "go > 0"}])
    system = {"run": "run", **({"time_origin": origin} if origin else {})}
    system.update({"on_change": ["u", "n", "select"]} if is_sparse and draw.random() < 0.7 else {})
    samples, first = [], draw.choice([0, 5, 500, 1700000000])
    for run in range(1, draw.choice([2, 4])):
        own = draw_run(draw, first, is_sparse, isinstance(origin, dict))
        own[80].update(draw.choice([{}, {}, {"area": 50}, {"u": "NaN"}, {"n": 0.5}]))
        lacks = draw.choice([None, None, None, "u", "n"])
        samples += [{"run": run, **{k: v for k, v in s.items() if k != lacks}} for s in own]
    if "inputs" in reference and not any("u" in sample for sample in samples):
        del reference["inputs"]
    signals = {"area": 0.2, "echo": 0.1, "twice": 0.5, "mode": {"state": True}}
    signals = dict(draw.sample(sorted(signals.items()), draw.randint(1, 4)))
    one_verdict(tmp_path, samples, signals, reference, system, time_tolerance="60ms")


@pytest.mark.parametrize(
    "away, after, system, verdict",
    [
        (range(100, 160), 50, {}, "incomplete"),
        (range(100, 160), 2, {}, "incomplete"),
        (range(100, 200), 50, {}, "incomplete"),
        (range(100, 105), 2, {}, "conforms"),
        (range(100, 160), 2, {"max_gap": "1s"}, "conforms"),
        (range(100, 160), 2, {"on_change": ["u"]}, "conforms"),
    ],
)
def test_an_input_that_drops_out_proves_nothing(tmp_path, away, after, system, verdict):
    build_fmu(tmp_path / "plant.fmu")
    samples = [{"t": k / 100, "echo": 2 if k < 120 else after} for k in range(200)]
    for k in set(range(200)) - set(away):
        samples[k]["u"] = samples[k]["echo"]
    assert one_verdict(tmp_path, samples, {"echo": 0.1}, system=system) == [verdict]
