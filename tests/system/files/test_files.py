"""`skoro check`, `distance` and `tune`."""
import csv
import math
import os
import pty
import random
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest
import yaml

from tools import HOSTILE, SKORO, millis, pulses, refusal, skoro, skoro_json, write_csv

LIMITS = ["--tolerance", "0.5", "--time-tolerance", "20ms"]


@pytest.fixture
def record(tmp_path):
    """Writes a file with a column for each function of time."""
    return lambda name, times, **signals: write_csv(
        tmp_path / name, ["t", *signals], [[t, *(f(t) for f in signals.values())] for t in times]
    )


@pytest.fixture
def model(record):
    return record("model.csv", millis(0, 1000), speed=pulses)


@pytest.fixture
def faulty(record):
    return record(
        "faulty.csv", millis(0, 1000), speed=lambda t: pulses(t, 0.005) + 3 * (0.55 <= t < 0.6)
    )


def test_a_violation_is_told_as_a_table_as_json_and_as_one_word(model, faulty):
    table = skoro("check", model, faulty, *LIMITS, status=1).stdout
    assert (
        "violates" in table
        and "violation at t=0.57, cleared at t=0." in table
        and "speed is 3 above" in table
    )
    (check,) = skoro_json("check", model, faulty, *LIMITS, status=1)["checks"]
    assert (check["name"], check["threshold"], check["violations"][0]["detected_at"]) == (
        "all",
        1,
        0.57,
    )
    assert skoro("check", model, faulty, *LIMITS, "--quiet", status=1).stdout == "violates\n"
    assert (
        skoro(
            "check", model, faulty, *LIMITS, "--threshold", check["distance"], "--quiet", status=0
        ).stdout
        == "conforms\n"
    )
    skoro("check", model, faulty, *LIMITS, "--threshold", check["distance"] * 0.99, status=1)


@pytest.mark.parametrize(
    "options, status",
    [
        (["--tolerance", "3"], 0),
        (["--tolerance", "2.99"], 1),
        (["--tolerance", "30%"], 0),
        (["--tolerance", "29%"], 1),
        (["--tolerance", "speed=3", "--tolerance", "0.5"], 0),
        (["--tolerance", "3", "--time-tolerance", "0"], 1),
        (["--tolerance", "3", "--window", "2"], 1),
        (["--from", "0.6"], 0),
        (["--until", "540ms"], 0),
        (["--from", "0.5", "--until", "0.7"], 1),
    ],
)
def test_options_move_the_verdict(model, faulty, options, status):
    skoro("check", model, faulty, *LIMITS, *options, status=status)


def test_standard_input_works_on_either_side(model, faulty):
    for files, piped in ((["-", faulty], model), ([model, "-"], faulty)):
        result = skoro_json(
            "check",
            *files,
            "--tolerance",
            "5%",
            "--time-tolerance",
            "20ms",
            input=piped.read_text(),
        )
        assert result["checks"][0]["violations"][0]["detected_at"] == 0.57


@pytest.mark.parametrize(
    "times, complaint",
    [(millis(100, 1000), "starts 100ms late"), (millis(0, 900), "ends 100ms early")],
)
def test_a_short_recording_is_incomplete(model, record, times, complaint):
    short = record("short.csv", times, speed=pulses)
    result = skoro_json("check", model, short, *LIMITS, status=1)
    assert (
        result["verdict"] == "incomplete"
        and f"short.csv {complaint}" in result["checks"][0]["incomplete"][0]
    )
    skoro("check", model, short, *LIMITS, "--allow-partial", status=0)


def test_what_compared_nothing_never_passes(model, record, tmp_path):
    later = record("later.csv", millis(6000, 7000), speed=pulses)
    assert (
        "nothing was compared"
        in skoro("check", model, later, *LIMITS, "--allow-partial", status=1).stdout
    )
    skoro("check", model, later, *LIMITS, "--time-origin", "first", status=0)
    skoro("check", model, model, *LIMITS, "--from", "9", "--allow-partial", status=1)
    assert "no row of data" in refusal(
        "check", model, write_csv(tmp_path / "bare.csv", ["t", "speed"], []), *LIMITS
    )
    assert "no signal in common" in refusal(
        "check", model, record("other.csv", [0, 1], a=pulses, b=pulses), *LIMITS
    )
    blank = record("blank.csv", millis(0, 1000), speed=lambda t: "", other=pulses, more=pulses)
    skoro("check", model, blank, *LIMITS, "--signals", "speed", "--allow-partial", status=1)


def test_signals_that_one_file_lacks_are_named(model, record):
    wider = record("wider.csv", millis(0, 1000), extra=pulses, speed=pulses)
    assert "compared: extra (only" in skoro("check", model, wider, *LIMITS, status=0).stderr
    assert (
        'has no signal "extra"'
        in skoro("check", model, wider, *LIMITS, "--signals", "speed,extra", status=1).stdout
    )


def test_a_signal_that_stops_is_incomplete_unless_it_does_so_in_both_files(record):
    whole = record("a.csv", millis(0, 1000), fast=pulses, slow=lambda t: 0)
    cut = record("b.csv", millis(0, 1000), fast=pulses, slow=lambda t: 0 if t < 0.5 else "")
    for files in ((whole, cut), (cut, whole)):
        assert "only from t=0 to t=0.499" in skoro("check", *files, *LIMITS, status=1).stdout
        skoro("check", *files, *LIMITS, "--allow-partial", status=0)
    skoro("check", cut, cut, *LIMITS, status=0)


def test_a_nan_never_conforms(model, record):
    broken = record("broken.csv", millis(0, 1000), speed=lambda t: "NaN" if t == 0.4 else pulses(t))
    assert (
        "broken.csv:402"
        in skoro("check", model, broken, *LIMITS, "--allow-partial", status=1).stdout
    )
    assert "broken.csv:402" in refusal("distance", model, broken)
    skoro("check", model, broken, *LIMITS, "--from", "0.5", status=0)


@pytest.mark.parametrize("value, status", [(1.5, 0), (1.6, 1)])
def test_files_of_one_row_are_compared(record, value, status):
    files = record("a.csv", [0], x=lambda t: 1), record("b.csv", [0], x=lambda t: value)
    assert skoro_json("check", *files, *LIMITS, status=status)["checks"][0][
        "distance"
    ] == pytest.approx(2 * value - 2, rel=0.01)
    assert skoro_json("distance", *files)["distance"] == pytest.approx(value - 1)


@pytest.mark.parametrize("offset, status", [(1e-15, 0), (2e-15, 1)])
def test_a_tiny_tolerance_is_used_as_given(record, offset, status):
    files = record("a.csv", range(9), x=lambda t: 0), record("b.csv", range(9), x=lambda t: offset)
    skoro("check", *files, "--tolerance", "1e-15", "--time-tolerance", "1", status=status)


def test_a_config_gives_angles_shares_and_several_checks(record, tmp_path):
    reference = record(
        "a.csv",
        range(100),
        heading=lambda t: (350 + t) % 360,
        flow=lambda t: 100 * t,
        gear=lambda t: t // 10 if t % 10 == 0 else "",
    )
    system = record(
        "b.csv",
        range(100),
        heading=lambda t: (352 + t) % 360,
        Flow=lambda t: 100.9 * t,
        gear=lambda t: t // 10,
    )
    config = tmp_path / "checks.yaml"
    config.write_text(
        """checks:
      - {name: angle, signals: {heading: {tolerance: 2, wrap: 360}}, time_tolerance: 0}
      - {name: plain, signals: {heading: 2}, time_tolerance: 0}
      - {name: share, signals: {flow: {tolerance: 0.1, relative: 1%}}, time_tolerance: 0}
      - {name: gear, signals: {gear: 0.5}, time_tolerance: 0, interpolation: hold}
      - {name: lacking, signals: {absent: 1}, time_tolerance: 0}"""
    )
    verdicts = {
        check["name"]: check["verdict"]
        for check in skoro_json("check", reference, system, "--config", config)["checks"]
    }
    assert verdicts == {
        "angle": "conforms",
        "plain": "violates",
        "share": "conforms",
        "gear": "conforms",
        "lacking": "incomplete",
    }
    assert (
        skoro_json("distance", reference, system, "--config", config, "--signals", "heading")[
            "checks"
        ][0]["distance"]
        == 1
    )


@pytest.mark.parametrize(
    "options, complaint",
    [
        ([], "tolerances are needed"),
        (["--tolerance", "1"], "a time tolerance is needed"),
        ([*LIMITS, "--tolerance", "0"], '0.5 means "equal"'),
        ([*LIMITS, "--tolerance", "sped=1"], 'did you mean "speed"'),
        ([*LIMITS, "--norm", "l3"], "linf, l1 or l2"),
        ([*LIMITS, "--time", "tt"], 'did you mean "t"'),
        ([*LIMITS, "--treshold", "1"], "did you mean --threshold"),
        ([*LIMITS, "--window", "-1"], "at least 0"),
        ([*LIMITS, "--window"], "--window W"),
        (["--tolerance", "1", "--time-tolerance", "soon"], "a duration such as"),
        ([*LIMITS, "extra.csv"], "usage:"),
    ],
)
def test_bad_usage_names_its_remedy(model, options, complaint):
    assert complaint in refusal("check", model, model, *options)


@pytest.mark.parametrize(
    "constant, other, status",
    [(7, 7, 0), (-7, -7.06, 0), (7, 7.08, 1), (0, 1e-15, 0), (0, 1e-9, 1)],
)
def test_a_percentage_of_a_constant_is_of_its_value(record, constant, other, status):
    files = [record(f"{k}.csv", range(5), x=lambda t: x) for k, x in enumerate((constant, other))]
    done = skoro("check", *files, "--tolerance", "1%", "--time-tolerance", "1", status=status)
    assert "these are constant" in done.stderr and "--floor" in done.stderr


def test_junit_has_a_case_for_each_check_and_keeps_names_as_text(tmp_path):
    files = [tmp_path / name for name in ("a.csv", "b&.csv")]
    for side, file in enumerate(files):
        with file.open("w") as out:
            csv.writer(out).writerows(
                [["t", HOSTILE, "fine"], *([t, side * t, 0] for t in range(9))]
            )
    skoro("check", *files, *LIMITS, "--each", "--quiet", "--junit", tmp_path / "out.xml", status=1)
    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures"), suite.get("name")) == (
        "2",
        "1",
        str(files[1]),
    )
    failures = {case.get("name"): case.find("failure") for case in suite}
    assert failures["all.fine"] is None and failures[f"all.{HOSTILE}"].get("message").startswith(
        HOSTILE
    )


def test_distance_names_its_cause_and_heeds_a_threshold(record):
    files = record("a.csv", range(9), x=lambda t: 0, y=lambda t: 4 * (t == 5)), record(
        "b.csv", [0, 8], x=lambda t: 0, y=lambda t: 0
    )
    result = skoro_json("distance", *files, "--time-tolerance", "0", status=0)
    assert (result["distance"], result["attained"]) == (4, True)
    assert result["cause"] == {
        "kind": "point-segment",
        "reference_time": 5,
        "system_time": 5,
        "signal": "y",
        "limit": "value",
    }
    assert skoro("distance", *files, "--threshold", "3.9", status=1).stdout.startswith(
        "distance  4\n"
    )


def test_a_window_that_leaves_no_path_is_said_so(record):
    files = record("a.csv", range(9), x=pulses), record("b.csv", range(3), x=pulses)
    assert (
        "the window leaves no path" in skoro("distance", *files, "--window", "1", status=1).stdout
    )


def value_at(rows, time):
    after = min(len(rows) - 1, sum(row[0] <= time for row in rows))
    start, end = rows[after - 1], rows[after]
    return [
        a + (b - a) * (time - start[0]) / (end[0] - start[0]) for a, b in zip(start[1:], end[1:])
    ]


@pytest.mark.parametrize("norm, power", [("l1", 1), ("l2", 2), ("linf", math.inf)])
def test_the_retiming_proves_the_distance(tmp_path, norm, power):
    noise = random.Random(norm)
    traces = [
        [
            [t, *(noise.uniform(-1, 1) * (0 < t < 40) for _ in range(3))]
            for t in [0, *sorted(noise.uniform(0, 40) for _ in range(40)), 40]
        ]
        for _ in range(2)
    ]
    files = [
        write_csv(tmp_path / name, ["t", "a", "b", "c"], rows) for name, rows in zip("ab", traces)
    ]
    result = skoro(
        "distance",
        *files,
        "--norm",
        norm,
        "--time-tolerance",
        "3",
        "--retiming",
        tmp_path / "match.csv",
        "--json",
        status=0,
    )
    with open(tmp_path / "match.csv") as file:
        corners = [
            (float(row["reference_time"]), float(row["system_time"]))
            for row in csv.DictReader(file)
        ]
    assert (corners[0], corners[-1], result.stderr) == ((0, 0), (40, 40), "")
    widest = 0
    for (a0, b0), (a1, b1) in zip(corners, corners[1:]):
        assert a1 >= a0 and b1 >= b0
        for a, b in ((a0 + (a1 - a0) * k / 4, b0 + (b1 - b0) * k / 4) for k in range(5)):
            gaps = [abs(x - y) for x, y in zip(value_at(traces[0], a), value_at(traces[1], b))]
            widest = max(
                widest,
                abs(a - b) / 3,
                max(gaps)
                if power == math.inf
                else sum(gap**power for gap in gaps) ** (1 / power),
            )
    assert widest == pytest.approx(yaml.safe_load(result.stdout)["distance"], rel=1e-9)


@pytest.mark.parametrize("size", [1e-300, 1e150, 1e308])
@pytest.mark.parametrize("norm", ["l1", "l2", "linf"])
def test_extreme_values_give_the_answer_or_a_refusal_and_never_a_crash(record, size, norm):
    files = record("a.csv", range(5), x=lambda t: size * (t == 2), y=lambda t: 0), record(
        "b.csv", [0, 4], x=lambda t: 0, y=lambda t: 0
    )
    result = skoro(
        "distance",
        *files,
        "--norm",
        norm,
        "--frechet",
        "--tolerance",
        "1e-300" if size < 1 else "1",
        "--json",
    )
    if size < 1e300:
        assert (
            float(result.stdout.split()[1][:-1]) == pytest.approx(max(size, 1))
            and result.stderr == ""
        )
    else:
        assert result.returncode == 2 and "too large" in result.stderr


def test_limits_are_refused(record, tmp_path):
    long = record("long.csv", range(40000), x=lambda t: 0)
    assert "give a --window" in refusal("distance", long, long, "--frechet")
    wide = write_csv(tmp_path / "wide.csv", ["t", *(f"s{k}" for k in range(4097))], [[0] * 4098])
    assert "over the limit of 4096" in refusal("distance", wide, wide)
    assert "limit of 16384 columns" in refusal(
        "distance", long, write_csv(tmp_path / "wider.csv", None, [[0] * 20000])
    )
    (tmp_path / "line.csv").write_text("t,x\n0,0\n1," + "1" * (20 << 20))
    assert "line.csv:3: the line is longer than the limit" in refusal(
        "distance", long, tmp_path / "line.csv"
    )


def test_slow_work_shows_progress_on_a_terminal(model):
    terminal, device = pty.openpty()
    child = subprocess.Popen(
        [SKORO, "check", "-", model, *LIMITS],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=device,
    )
    os.set_blocking(terminal, False)
    shown = b""
    child.stdin.write(b"t,speed\n")
    for second in range(10000):
        child.stdin.write("".join(f"{second + t:.3f},0\n" for t in millis(0, 1000)).encode())
        try:
            shown = os.read(terminal, 1000)
            break
        except BlockingIOError:
            pass
    child.communicate(timeout=120)
    os.close(terminal)
    os.close(device)
    assert shown.startswith(b"\rchecking: ")


@pytest.mark.parametrize(
    "command",
    [
        ["check", "--each", "--json", *LIMITS],
        ["check", "--each", "--quiet", "--junit", "/dev/stdout", *LIMITS],
        ["distance", "--each", "--signals", "a,b,c", *LIMITS],
        ["tune", "--signals", "a,b,c"],
    ],
    ids=["loaded", "streamed", "distance", "tune"],
)
def test_one_core_gives_the_same_bytes_as_all(record, command):
    noise = random.Random(3)
    reference = record("model.csv", millis(0, 40_000), a=pulses, b=pulses, c=pulses, d=pulses)
    system = record(
        "rig.csv",
        [k / 1300 for k in range(52_000)],
        a=lambda t: pulses(t, 0.004) + noise.uniform(-0.2, 0.2),
        b=lambda t: pulses(t, 0.007) + (20 <= t < 21),
        c=lambda t: pulses(t) + noise.gauss(0, 0.15),
        d=lambda t: math.nan if t == 35 else pulses(t),
    )
    core = {min(os.sched_getaffinity(0))}
    spread = skoro(*command, reference, system)
    alone = skoro(*command, reference, system, preexec_fn=lambda: os.sched_setaffinity(0, core))
    assert spread.returncode < 2 and (spread.stdout, spread.stderr) == (alone.stdout, alone.stderr)
    assert "--junit" not in command or "rig.csv:45502: " in spread.stdout


def test_of_two_bad_files_the_same_is_always_named(record):
    reference = record("model.csv", millis(0, 90_000), x=lambda t: "?" if t == 80 else 0)
    system = record("rig.csv", millis(0, 90_000), x=lambda t: "?" if t == 50 else 0)
    assert "model.csv:80002: " in refusal("check", reference, system, *LIMITS)
    assert "rig.csv:50002: " in refusal("check", reference, system, *LIMITS, "--quiet")


def test_a_violation_in_a_pipe_is_told_while_it_is_still_open(record):
    # Long enough to get past the start, which is held back to find the dialect.
    model = record("model.csv", millis(0, 21_000), x=pulses)
    system = record("rig.csv", millis(0, 20_000), x=lambda t: pulses(t) + 3 * (t >= 19.8))
    with subprocess.Popen(
        [SKORO, "check", model, "-", "--quiet", *LIMITS],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as child:
        child.stdin.write(system.read_bytes())
        child.stdin.flush()
        assert child.wait(timeout=60) == 1 and child.stdout.read() == b"violates\n"


def test_tune_finds_the_knee_and_every_run_passes_under_it(record, tmp_path):
    noise = random.Random(1)
    reference = record("model.csv", millis(0, 3000), speed=pulses, level=lambda t: 5)
    runs = [
        record(
            f"good{k}.csv",
            millis(0, end),
            speed=lambda t: pulses(t, lag) + noise.uniform(-0.1, 0.1),
            level=lambda t: 5.2,
        )
        for k, (lag, end) in enumerate([(0.004, 3000), (0.017, 3000), (-0.008, 2500)])
    ]
    result = skoro("tune", reference, *runs, status=0)
    assert (
        "margin of at least 25%" in result.stdout
        and "20ms" in result.stderr
        and "<- the knee" in result.stderr
    )
    speed, level = yaml.safe_load(result.stdout)["checks"]
    assert speed["time_tolerance"] == "25ms" and 0.1 <= speed["signals"]["speed"] <= 0.13
    assert level["signals"]["level"] == pytest.approx(0.25, abs=0.011)
    config = tmp_path / "tuned.yaml"
    config.write_text(result.stdout)
    skoro("validate", config, status=0)
    for run in runs:
        skoro("check", reference, run, "--config", config, status=0)
    skoro(
        "check",
        reference,
        record("bad.csv", millis(0, 3000), speed=lambda t: pulses(t, 0.04), level=lambda t: 5),
        "--config",
        config,
        status=1,
    )


def test_the_tuned_config_catches_a_run_with_twice_the_noise(record, tmp_path):
    noise, times = random.Random(2), [k / 10_000 for k in range(40_000)]

    def run(name, lag, spread):
        return record(
            name, times, x=lambda t: 50 * math.sin(4 * (t - lag)) + noise.gauss(0, spread)
        )

    reference, config = run("model.csv", 0, 0), tmp_path / "tuned.yaml"
    good = [run("good1.csv", 0.03, 0.3), run("good2.csv", 0.045, 0.3)]
    config.write_text(skoro("tune", reference, *good, status=0).stdout)
    skoro("check", reference, run("good3.csv", 0.04, 0.3), "--config", config, status=0)
    skoro("check", reference, run("noisy.csv", 0.04, 0.6), "--config", config, status=1)
