"""The files that a command writes never outlive a failure as a pass, and never cost an input."""
import json
import os
import signal
import subprocess
from xml.etree import ElementTree

import pytest

from fmu_builder import build_fmu
from tools import HOSTILE, SKORO, record, refusal, skoro, wait_for

LIMITS = ["--tolerance", 1, "--time-tolerance", "20ms"]
OUTPUTS = ["--junit", "j.xml", "--result", "r.json", "--report", "p.html"]


@pytest.fixture(autouse=True)
def passed_yesterday(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record(tmp_path / "a.csv", 100, x=lambda t: t)
    skoro("check", "a.csv", "a.csv", *LIMITS, *OUTPUTS, status=0)


def assert_all_say(folder, message):
    suites = ElementTree.parse(folder / "j.xml").getroot()
    assert message in suites.find("testsuite/testcase/error").get("message")
    assert suites.find("testsuite").get("errors") == "1"
    result = json.loads((folder / "r.json").read_text())
    assert result["verdict"] == "error" and message in result["error"]
    page = (folder / "p.html").read_text()
    assert message.replace("<", "&lt;").replace(">", "&gt;") in page and "conforms" not in page


@pytest.mark.parametrize(
    "words, message",
    [
        (["a.csv", HOSTILE, *LIMITS], HOSTILE),
        (["a.csv", "a.csv", "--tolerence", 1], "did you mean --tolerance"),
        (["a.csv", *LIMITS], "usage"),
        (["a.csv", "a.csv"], "tolerances are needed"),
        (["a.csv", "a.csv", "--config", "absent.yaml"], "absent.yaml"),
        (["m.fmu", "a.csv", *LIMITS, "--parameter", "absent=1"], "absent"),
        (["a.csv", "a.csv", *LIMITS, "--report", "absent/p.html"], "cannot write it"),
        (["a.csv", "a.csv", *LIMITS, "--report", "/dev/full"], "No space"),
    ],
)
def test_an_error_replaces_each_file(tmp_path, words, message):
    build_fmu(tmp_path / "m.fmu")
    skoro("check", *words, *OUTPUTS, status=2)
    assert_all_say(tmp_path, message)


def test_output_that_cannot_be_printed_is_an_error_in_the_files(tmp_path):
    with open("/dev/full", "w") as full:
        words = [SKORO, "check", "a.csv", "a.csv", *map(str, LIMITS), *OUTPUTS]
        assert subprocess.run(words, stdout=full, stderr=subprocess.PIPE).returncode == 2
    assert_all_say(tmp_path, "standard output")


def test_a_check_that_is_killed_leaves_no_pass(tmp_path):
    words = [SKORO, "check", "a.csv", "-", *map(str, LIMITS), *OUTPUTS]
    with subprocess.Popen(words, stdin=subprocess.PIPE) as waiting:
        wait_for(lambda: "did not finish" in (tmp_path / "p.html").read_text())
        waiting.send_signal(signal.SIGKILL)
    assert_all_say(tmp_path, "did not finish")


@pytest.mark.parametrize(
    "words",
    [
        ["a.csv", "a.csv", "--junit", "./a.csv"],
        ["a.csv", "a.csv", "--junit", "link.csv"],
        ["b.csv", "-", "--result", "a.csv"],
        ["b.csv", "b.csv", "--config", "a.csv", "--report", "a.csv"],
        ["--junit", "a.csv", "b.csv"],
    ],
)
def test_no_input_is_overwritten(tmp_path, words):
    before = (tmp_path / "a.csv").read_text()
    (tmp_path / "b.csv").write_text(before)
    os.link("a.csv", "link.csv")
    with open("a.csv") as source:
        refusal("check", *words, *LIMITS, stdin=source)
    assert (tmp_path / "a.csv").read_text() == before


def test_two_outputs_cannot_share_a_file_but_one_can_have_two(tmp_path):
    files = ["a.csv", "a.csv", *LIMITS]
    assert "both --junit and" in refusal("check", *files, "--junit", "o", "--result", "./o")
    skoro("check", *files, "--junit", "o", "--junit", "j.xml", status=0)
    assert (tmp_path / "o").read_text() == (tmp_path / "j.xml").read_text()


def test_a_pipe_gets_only_the_result():
    done = skoro("check", "a.csv", "a.csv", *LIMITS, "--quiet", "--result", "/dev/stderr", status=0)
    assert json.loads(done.stderr)["verdict"] == "conforms"


@pytest.mark.parametrize("other, status", [("absent.csv", 2), ("b.csv", 1)])
def test_an_error_replaces_a_retiming_and_so_does_the_lack_of_one(tmp_path, other, status):
    record(tmp_path / "b.csv", 50, x=lambda t: t)
    skoro("distance", "a.csv", "a.csv", "--retiming", "m.csv", status=0)
    skoro("distance", "a.csv", other, "--time-tolerance", 0, "--retiming", "m.csv", status=status)
    assert (tmp_path / "m.csv").read_text().splitlines()[1].startswith("# error: ")
