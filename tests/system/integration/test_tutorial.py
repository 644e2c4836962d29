"""Runs the commands of docs/tutorial.md, and compares their results with what the page shows.

Each `sh` block is one step. A step must exit with 0, unless a comment in it says "exit status N".
A `text` block after a step is an excerpt of its output: whole lines, in order, in which "..."
stands for any text. Once the monitor has been started, the excerpts are of the monitor's output.
"""
import os
import re
import shlex
import signal
import subprocess
from typing import NamedTuple

from tools import BUILD, PATIENCE, ROOT, SKORO, fetch, free_port, wait_for


class Step(NamedTuple):
    script: str
    status: int
    excerpt: str


def with_free_ports(page):
    address = r"127\.0\.0\.1:\d+"
    free = {written: f"127.0.0.1:{free_port()}" for written in set(re.findall(address, page))}
    return re.sub(address, lambda found: free[found[0]], page)


def steps_of(page):
    steps = []
    for language, text in re.findall(r"^```(\w*)\n(.*?)^```$", page, re.M | re.S):
        if language == "sh":
            status = re.search(r"# exit status (\d)", text)
            steps.append(Step(text, int(status[1]) if status else 0, ""))
        else:
            assert language == "text" and not steps[-1].excerpt, f"nothing would check:\n{text}"
            steps[-1] = steps[-1]._replace(excerpt=text)
    return steps


def missing_lines(excerpt, output):
    """The lines of the excerpt from the first one that the output lacks."""
    wanted = excerpt.splitlines()
    for line in output.splitlines():
        if wanted and re.fullmatch(".*".join(map(re.escape, wanted[0].split("..."))), line):
            wanted.pop(0)
    return wanted


def run_step(step, directory):
    """Returns standard output and standard error together, as a terminal shows them."""
    result = subprocess.run(
        ["bash", "-e", "-c", step.script],
        cwd=directory,
        env={**os.environ, "PATH": f"{BUILD.resolve()}:{os.environ['PATH']}"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=PATIENCE,
    )
    assert result.returncode == step.status, step.script + result.stdout
    assert "Sanitizer" not in result.stdout, result.stdout
    return result.stdout


def test_the_tutorial_leads_from_recordings_to_a_live_alarm(spawn, tmp_path):
    page = with_free_ports((ROOT / "docs/tutorial.md").read_text())
    *on_files, start_monitor, replay = steps_of(page)

    for step in on_files:
        output = run_step(step, tmp_path)
        assert not missing_lines(step.excerpt, output), step.script + output
    report = re.search(r"Open `(.*?)` in a browser", page)[1]
    assert "</html>" in (tmp_path / report).read_text()

    program, *arguments = shlex.split(start_monitor.script)
    assert (program, arguments[0]) == ("skoro", "monitor")
    monitor = spawn(SKORO, *arguments, cwd=tmp_path)
    dashboard = re.search(r"<(http://.*?)>", page)[1]
    monitor.logged(re.escape(dashboard))
    assert fetch(dashboard)[0] == 200

    run_step(replay, tmp_path)
    assert "distance raised" in replay.excerpt
    wait_for(lambda: not missing_lines(replay.excerpt, monitor.out.read_text()), replay.excerpt)
    assert monitor.out.read_text().count("distance raised") == 1
    assert monitor.stop(signal.SIGINT) == 0
