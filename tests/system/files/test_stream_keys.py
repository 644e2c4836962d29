"""A config's time, names and forms mean on files what they mean live."""
import json
import math

import pytest

from fmu_builder import build_fmu
from mat_writer import write_mat
from mdf_writer import Mdf
from tools import refusal, skoro, write_csv

ROWS = range(600)
UDP = {"udp": "127.0.0.1:1"}
COUNTER = {"counter": "k", "period": "1ms"}
LIMITS = ["--tolerance", 0.01, "--time-tolerance", 0]


def x(k):
    return round(5 * math.sin(k / 50), 6)


@pytest.fixture(autouse=True)
def reference(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_csv(tmp_path / "r.csv", ["t", "x"], [(k / 1000, x(k)) for k in ROWS])


@pytest.fixture
def save(tmp_path):
    def write(name="s.csv", rows=ROWS, **columns):
        return write_csv(tmp_path / name, columns, [[c(k) for c in columns.values()] for k in rows])

    return write


def configure(*checks, **streams):
    checks = [{"signals": {"x": 0.01}, "time_tolerance": 0, **each} for each in checks or [{}]]
    with open("c.yaml", "w") as file:
        json.dump({**streams, "checks": checks}, file)
    return ["--config", "c.yaml"]


def verdicts(*words):
    done = skoro("check", *words, "--json")
    assert done.returncode < 2, done.stderr
    return [check["verdict"] for check in json.loads(done.stdout)["checks"]], done.stderr


def test_a_counter_wraps_round_as_its_packed_field_does(save):
    layout = [{"name": "k", "type": "u8"}, {"name": "x", "type": "f64"}]
    config = configure(system={**UDP, "format": "packed", "layout": layout, "time": COUNTER})
    assert verdicts("r.csv", save(k=lambda k: k % 256, x=x), *config) == (["conforms"], "")


def test_seconds_and_nanoseconds_keep_their_digits(save):
    system = save(x=x, n=lambda k: k * 10**6, s=lambda k: 1_800_000_000)
    keys = {"time": {"seconds": "s", "nanoseconds": "n"}, "time_origin": "first"}
    assert verdicts("r.csv", system, *configure(system=keys)) == (["conforms"], "")


@pytest.mark.parametrize("time", [COUNTER, {"period": "2ms"}, {"seconds": "s", "nanoseconds": "n"}])
def test_a_live_rigs_config_suits_a_file_with_a_time_of_its_own(time):
    config = configure(system={**UDP, "time": time, "run": "run", "seq": "n"})
    assert verdicts("r.csv", "r.csv", *config) == (["conforms"], "")


def test_a_live_rigs_period_applies_to_a_file_without_a_time(save):
    system = save(level=lambda k: 3 * k + k % 2, x=x)
    config = configure(system={**UDP, "time": {"period": "1ms"}})
    assert verdicts("r.csv", system, *config) == (["conforms"], "")


@pytest.mark.parametrize(
    "keys, column, step",
    [
        ({"time": COUNTER}, "k", 1),
        ({"time_unit": "us"}, "t", 1000),
        ({"time_unit": "ms"}, "t", 0.001),
    ],
)
def test_a_mat_file_gets_the_streams_time_if_that_fits(tmp_path, keys, column, step):
    variables = {column: [float(k * step) for k in ROWS], "x": [x(k) for k in ROWS]}
    write_mat(tmp_path / "s.mat", "5", variables)
    assert verdicts("r.csv", "s.mat", *configure(system=keys))[0] == ["conforms"]


def test_a_recorded_reference_takes_a_counter_live(save):
    save(k=lambda k: k, x=x)
    configure({"time_tolerance": "2ms"}, reference={"file": "s.csv", "time": COUNTER})
    lines = "".join(f'system {{"t": {k / 1000}, "x": {x(k)}}}\n' for k in ROWS)
    printed = skoro("monitor", "c.yaml", "--stdin", "--json", input=lines + "end\n").stdout
    events = [json.loads(line) for line in printed.splitlines()]
    assert [event["state"] for event in events if event["type"] == "run"] == ["conforms"]


def test_a_formula_for_the_time_is_refused_live_and_on_files(save):
    save(k=lambda k: k, x=x)
    config = configure(system={"derive": {"t": "k / 1000"}})
    for words in (
        ["monitor", "c.yaml", "--stdin"],
        ["check", "r.csv", "s.csv", *config],
        ["check", "r.csv", "s.csv", *LIMITS, "--system-derive", "t=k/1000"],
        ["check", "r.csv", "r.csv", *LIMITS, "--derive", "t=t*2"],
        ["check", "r.csv", "s.csv", *LIMITS, "--system-time", "u", "--derive", "u=k/1000"],
    ):
        assert "a formula cannot give the time" in refusal(*words)


@pytest.mark.parametrize(
    "seq, is_lost",
    [
        (lambda k: k + (k > 100), True),
        (lambda k: 10 * k + 10 * (k > 100), True),
        (lambda k: 10 * k, False),
        (lambda k: k % 256, False),
        (lambda k: (k // 100) ** 2, False),
    ],
)
def test_seq_shows_lost_samples_only_where_it_counts_them(save, seq, is_lost):
    system = save(t=lambda k: k / 1000, x=x, seq=seq)
    (verdict,), log = verdicts("r.csv", system, *configure())
    assert ("missing, first after t=0.1;" in log) == is_lost
    assert verdict == ("incomplete" if is_lost else "conforms")
    for words in (LIMITS, configure(system={"seq": "none"})):
        assert "missing" not in verdicts("r.csv", system, *words)[1]


@pytest.mark.parametrize("lost", [3, 60])
@pytest.mark.parametrize(
    "keys", [{}, {"max_gap": "10ms"}, {"max_gap": "1s"}, {"time_origin": {"when": "on"}}]
)
def test_a_loss_that_seq_shows_has_one_verdict_live_and_on_files(tmp_path, keys, lost):
    rows = [{"t": k / 1000, "x": 1, "on": int(k >= 50), "seq": k} for k in ROWS]
    sides = {"reference": rows, "system": rows[:200] + rows[200 + lost:]}
    for side, kept in sides.items():
        write_csv(tmp_path / f"{side}.csv", rows[0], [row.values() for row in kept])
    config = configure({"time_tolerance": "20ms"}, reference=keys, system=keys)
    lines = "".join(f"{side} {json.dumps(row)}\n" for side in sides for row in sides[side])
    printed = skoro("monitor", "c.yaml", "--stdin", "--json", input=lines + "end\n").stdout
    events = [json.loads(line) for line in printed.splitlines()]
    live = [event["state"] for event in events if event["type"] == "run"]
    assert live == ["conforms" if "max_gap" in keys and lost == 3 else "incomplete"]
    assert verdicts("reference.csv", "system.csv", *config)[0] == live
    assert skoro("check", "reference.csv", "system.csv", *config, "--quiet").stdout.split() == live


@pytest.mark.parametrize(
    "words, warning",
    [
        ("r.csv r.csv --floor 1", "--floor is not used"),
        ("r.csv r.csv --ignore y*", '--ignore names "y*"'),
        ("r.csv r.csv --derive x=1", "both files have that signal"),
        ("r.csv r.csv --system-derive y=1", "--derive y is not used"),
        ("r.csv r.csv --from 0.1 --from 0.2", "--from is given more than once"),
        ("r.csv r.csv --time t --period 1ms", "--time does not apply"),
        ("r.csv r.csv --time-unit ms --period 1ms", "the unit of time does not apply"),
        ("r.csv s.mf4 --system-separator ;", "it is not a text file"),
        ("r.csv s.mf4 --system-period 1ms", "the period does not apply"),
        ("m.fmu r.csv --reference-time a", "--reference-time is not used"),
    ],
)
def test_an_option_that_has_no_effect_is_named(tmp_path, words, warning):
    mdf = Mdf()
    mdf.table({"t": [k / 1000 for k in ROWS], "x": [x(k) for k in ROWS]})
    mdf.save(tmp_path / "s.mf4")
    build_fmu(tmp_path / "m.fmu")
    assert warning in skoro("check", *words.split(), *LIMITS).stderr


@pytest.mark.parametrize(
    "keys, warning",
    [
        ({"time": COUNTER}, "lacks a column that the config's `time` names"),
        ({"run": "n"}, 'no column "n" for `run`'),
        ({"seq": "n"}, 'no column "n" for `seq`'),
        ({"rename": {"y": "x"}}, '"rename" has "y"'),
    ],
)
def test_a_key_for_a_file_that_lacks_its_column_is_named(keys, warning):
    assert warning in verdicts("r.csv", "r.csv", *configure(system=keys))[1]


@pytest.mark.parametrize("first", [0, 1])
def test_an_element_is_found_by_its_name_in_a_message(save, first):
    time = {"t": lambda k: k / 1000}
    save("a.csv", **time, **{f"y[{first}]": x, f"y[{first + 1}]": lambda k: 7})
    save("b.csv", **time, **{"y.1": lambda k: 7, "y.0": x})
    config = configure({"signals": {"y.0": 0.01, "y.1": 0.01}})
    for options in (config, LIMITS):
        assert verdicts("a.csv", "b.csv", *options) == (["conforms"], "")
        assert verdicts("b.csv", "a.csv", *options) == (["conforms"], "")


@pytest.mark.parametrize("order", [1, -1])
def test_one_formula_reads_a_channels_names_and_another_its_numbers(tmp_path, save, order):
    save(t=lambda k: k / 1000, x=lambda k: 2, switch=lambda k: "ON", select=lambda k: 2)
    model = build_fmu(tmp_path / "m.fmu")
    cases = ("s.csv", 'switch == "ON"', "2 * switch"), (model, 'mode == "RUN"', "mode")
    for file, named, number in cases:
        derive = {"a": f"2 * ({named})", "b": number}
        checks = [{"name": name, "signals": {name: 0.01}, "from": 0.1} for name in "ab"[::order]]
        system = {"derive": {"a": "x", "b": "x"}}
        config = configure(*checks, reference={"derive": derive}, system=system)
        assert verdicts(file, "s.csv", *config)[0] == ["conforms"] * 2


def test_one_checks_on_change_does_not_decide_anothers_verdict(save):
    step = {"t": lambda k: k / 1000, "g": lambda k: 10 * (k >= 300)}
    save("a.csv", **step, x=step["g"])
    save("b.csv", rows=(0, 300, 599), **step)
    held = {"name": "held", "signals": {"g": {"tolerance": 0.5, "on_change": True}}}
    system = {"derive": {"x": "g + 0"}}
    assert verdicts("a.csv", "b.csv", *configure({}, system=system))[0] == ["violates"]
    together, log = verdicts("a.csv", "b.csv", *configure({}, held, system=system))
    assert together == ["violates", "conforms"] and "list it under this stream's" in log
    own = {"signals": {"x": 0.01, **held["signals"]}, "each": True, "time_tolerance": "2ms"}
    assert verdicts("a.csv", "b.csv", *configure(own, system=system)) == (["conforms"] * 2, "")


def test_the_config_of_tune_reads_the_files_as_tune_did(tmp_path, save):
    system = save(t=lambda k: k / 1000, x=lambda k: "nan" if k == 9 else x(k))
    text = skoro("tune", "r.csv", system, "--nan", "skip", "--max-gap", "1s", status=0).stdout
    (tmp_path / "c.yaml").write_text(text)
    assert "max_gap: 1s" in text
    assert verdicts("r.csv", system, "--config", "c.yaml")[0] == ["conforms"]


@pytest.mark.parametrize("style", ["--json", "--quiet"])
@pytest.mark.parametrize("on_change, verdict", [([], "incomplete"), (["x"], "conforms")])
def test_rows_with_no_checked_signal_hide_no_long_step(tmp_path, style, on_change, verdict):
    for name, hole in ("r.csv", ()), ("s.csv", range(301, 309)):
        rows = [(k / 1000, "" if k in hole else 0, 1) for k in ROWS]
        write_csv(tmp_path / name, ["t", "x", "y"], rows)
    stream = {"max_gap": "4ms", "on_change": on_change}
    check = {"signals": {"x": 0.1}, "time_tolerance": "2ms"}
    config = {"reference": stream, "system": stream, "checks": [check]}
    (tmp_path / "c.yaml").write_text(json.dumps(config))
    result = skoro("check", "r.csv", "s.csv", "--config", "c.yaml", style)
    assert verdict in result.stdout and (result.returncode == 0) == (verdict == "conforms")
