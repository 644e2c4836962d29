"""`conforms` says what it covers: whatever was not compared is listed, and can be required."""
from xml.etree import ElementTree

import pytest

from tools import HOSTILE, left_out, millis, pulses, skoro, skoro_json, write_csv

TOLERANCES = ("--tolerance", "0.5", "--time-tolerance", "20ms")


@pytest.fixture
def pair(tmp_path):
    """Each side is a dict of a column's name and its function of time."""

    def write(*sides):
        return [
            write_csv(
                tmp_path / name,
                ["t", *('"' + key.replace('"', '""') + '"' for key in side)],
                [(t, *(value(t) for value in side.values())) for t in millis(0, 1000)],
            )
            for name, side in zip(("ref.csv", "sut.csv"), sides)
        ]

    return write


def test_every_output_lists_them_and_the_time(pair, tmp_path):
    files = pair({"speed": pulses, HOSTILE: pulses}, {"speed": pulses, "serial": lambda t: "A-17"})
    junit, report = tmp_path / "junit.xml", tmp_path / "report.html"
    text = skoro(
        "check", *files, *TOLERANCES, "--junit", junit, "--report", report, status=0
    ).stdout
    answer = skoro_json("check", *files, *TOLERANCES)
    assert [(each["name"], each["file"]) for each in answer["left_out"]] == [
        (HOSTILE, str(files[0])),
        ("serial", str(files[1])),
    ]
    assert answer["files"]["system"]["time"]["column"] == "t"
    for output in (text, "".join(ElementTree.parse(junit).getroot().itertext())):
        assert 'time is "t", in s' in output
        assert all(name in output and why in output for name, why in left_out(answer).items())
    assert left_out(answer)["serial"] in report.read_text() and HOSTILE not in report.read_text()


@pytest.mark.parametrize("quiet", [(), ("--quiet",)])
def test_strict_requires_the_references_signals(pair, quiet):
    command = (
        "check",
        *pair({"speed": pulses, "oil_temp": pulses}, {"speed": pulses, "extra": pulses}),
        *TOLERANCES,
        *quiet,
    )
    skoro(*command, status=0)
    skoro(*command, "--strict", status=1)
    skoro(*command, "--strict", "--ignore", "*temp", status=0)
    skoro(*command, "--strict", "--ignore", "extra", status=1)


def test_wildcards_and_names_with_commas(pair):
    files = pair(
        *({"m[1,1]": pulses, "m[1,2]": lambda t, k=k: k, "u": lambda t: 0} for k in (0, 2))
    )
    skoro("check", *files, *TOLERANCES, "--signals", "m[1,1],u", status=0)
    skoro("check", *files, *TOLERANCES, "--signals", "m*", status=1)
    skoro("check", *files, *TOLERANCES, "--ignore", "m[1,2]", status=0)
    skoro(
        "check",
        *files,
        "--tolerance",
        "m*=3",
        "--tolerance",
        "u=0.1",
        "--time-tolerance",
        "20ms",
        status=0
    )


def test_a_floor_under_a_percentage(pair):
    command = (
        "check",
        *pair({"bias": lambda t: 5}, {"bias": lambda t: 5.01}),
        "--tolerance",
        "1%",
        "--time-tolerance",
        "20ms",
    )
    skoro(*command, "--floor", "0.02", status=0)
    skoro(*command, "--floor", "0.005", status=1)


@pytest.mark.parametrize("lag", ["0.4", "0.6", "20"])
def test_a_time_tolerance_as_long_as_the_run_does_not_excuse_a_dead_system(pair, lag):
    for system, status in ((pulses, 0), (lambda t: 0, 1)):
        files = pair({"speed": pulses}, {"speed": system})
        skoro("check", *files, "--tolerance", "0.5", "--time-tolerance", lag, status=status)


@pytest.mark.parametrize("is_there", [lambda t: t > 0.7, lambda t: t < 0.3], ids=["late", "early"])
def test_a_signal_that_is_there_for_a_part_hides_no_fault(pair, is_there):
    files = pair(
        {"speed": pulses, "load": lambda t: 1},
        {
            "speed": lambda t: pulses(t) + 3 * (0.45 < t < 0.55),
            "load": lambda t: 1 if is_there(t) else "",
        },
    )
    assert skoro_json("check", *files, *TOLERANCES, "--quiet")["verdict"] == "violates"
    report = files[0].with_name("report.html")
    answer = skoro_json("check", *files, *TOLERANCES, "--report", report, status=1)
    assert answer["checks"][0]["distance"] > 1
    assert [each["signal"] for check in answer["checks"] for each in check["violations"]] == [
        "speed"
    ]


@pytest.mark.parametrize("command", ["inspect", "export"])
def test_hundreds_of_empty_channels_take_one_line(tmp_path, command):
    names = ["t", "x", *(f"spare{k}" for k in range(300))]
    path = write_csv(tmp_path / "r.csv", names, [[k, k % 3, *[""] * 300] for k in range(9)])
    done = skoro(command, path, status=0)
    (line,) = [line for line in (done.stdout + done.stderr).splitlines() if "spare" in line]
    assert "spare0, spare1" in line and line.endswith("more (it is empty)")
