"""Runs `skoro monitor` as a child process for the length of a test.

Samples go to its standard input, and a thread reads its events from its standard output.
"""
from __future__ import annotations

import contextlib
import json
import pathlib
import re
import subprocess
import tempfile
import threading
from typing import IO, Any, Mapping, cast

from . import _program, _values, _verdicts
from ._program import Config, SkoroError
from ._verdicts import Event, subject

# To start or stop. Only a monitor that hangs takes this long.
TIMEOUT_SECONDS = 120
MAX_SHOWN = 10


class Monitor:
    """Runs `skoro monitor` on a config, which is a path or a dict.

    Feed the streams that the config leaves out with `send`. Used as a context manager, the monitor
    calls `assert_conforms` at the end of a block that has raised no exception.

    With `allow_partial`, a side or a signal may start a run late or end it early.
    """

    def __init__(self, config: Config, *, allow_partial: bool = False):
        self._allows_partial = _values.setting(allow_partial)
        if not isinstance(self._allows_partial, bool):
            raise TypeError(f"allow_partial must be True or False, not {allow_partial!r}")
        #: The alarm and run events so far. After `finish`, also each check's last status.
        self.events: list[dict[str, Any]] = []
        self._scratch = tempfile.TemporaryDirectory(prefix="skoro-")
        #: Holds the monitor's log, its events and the evidence of its alarms, until `close`.
        self.folder = pathlib.Path(self._scratch.name)
        self._stdin_streams: list[str] | None = None
        self._time_fields: dict[str, str] = {}
        self._ending = _verdicts.Ending()
        self._is_ready_or_ended = threading.Event()
        try:
            self._process = self._start(config)
        except BaseException:
            self._scratch.cleanup()
            raise
        self._input = cast(IO[str], self._process.stdin)
        self._reader = threading.Thread(target=self._read_events, daemon=True)
        self._reader.start()
        self._is_ready_or_ended.wait(TIMEOUT_SECONDS)
        if self._stdin_streams is None:
            log = self._log()
            self.close()
            raise SkoroError(log or "the monitor did not start")

    def _start(self, config: Config) -> subprocess.Popen[str]:
        if isinstance(config, Mapping):
            (self.folder / "config.yaml").write_text(_program.config_text(config), "utf-8")
        arguments = ["--stdin", "--json", f"--evidence={self.folder}"]
        with _program.config_files([config]) as (paths, files):
            with (self.folder / "monitor.log").open("w") as log:
                return subprocess.Popen(
                    [_program.find(), "monitor", *arguments, "--", *paths],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=log,
                    encoding="utf-8",
                    bufsize=1,
                    pass_fds=files,
                )

    def _read_events(self) -> None:
        with cast(IO[str], self._process.stdout) as lines:
            with (self.folder / "events.jsonl").open("w", encoding="utf-8") as copy:
                for line in lines:
                    copy.write(line)
                    self._take(json.loads(line))
        self._is_ready_or_ended.set()

    def _take(self, event: Event) -> None:
        if event["type"] == "ready":
            self._time_fields = event.get("time", {})
            self._stdin_streams = event["stdin"]
            self._is_ready_or_ended.set()
        elif not self._ending.take(event):
            self.events.append(event)

    def _log(self) -> str:
        return (self.folder / "monitor.log").read_text("utf-8", "replace").strip()

    def send(self, stream: str, sample: Mapping[str, Any] | None = None, /, **fields: Any) -> None:
        """Sends one sample to "reference" or "system", as in send("system", t=0.0, speed=1.0).
        Pass a dict or a Series for names that are not Python identifiers."""
        if stream not in (self._stdin_streams or []):
            raise ValueError(
                "a test feeds the streams that its config leaves out, "
                f"here {self._stdin_streams}, and not {stream!r}"
            )
        if self._input.closed:
            raise ValueError("the monitor has finished, and takes no more samples")
        if sample is not None and not hasattr(sample, "items"):
            raise TypeError(f"a sample must be a dict or a Series, not {type(sample).__name__}")
        fields = fields if sample is None else {**dict(sample.items()), **fields}
        text = json.dumps(_values.message(fields, self._time_fields.get(stream, "t")))
        try:
            self._input.write(f"{stream} {text}\n")
        except BrokenPipeError:
            raise SkoroError(f"the monitor has stopped\n{self._log()}") from None

    @property
    def alarms(self) -> list[dict[str, Any]]:
        """The events that raised an alarm, without warnings. Complete only after `finish`."""
        return [
            event
            for event in self._events_of("alarm")
            if event["state"] == "raised" and event["severity"] == "alarm"
        ]

    @property
    def runs(self) -> list[dict[str, Any]]:
        """The last event of each run, with its verdict and distance. Complete after `finish`."""
        return [run for runs in _verdicts.runs_by_check(self.events).values() for run in runs]

    def _events_of(self, kind: str) -> list[dict[str, Any]]:
        return [event for event in self.events if event["type"] == kind]

    def _end_input(self) -> None:
        # Closing the pipe is not enough, since a process that the test has forked may keep it open.
        with contextlib.suppress(BrokenPipeError, ValueError), self._input:
            self._input.write("end\n")

    def finish(self) -> None:
        """Returns once every sample that was sent is decided, and the monitor has stopped."""
        self._end_input()
        status = self._process.wait()
        self._reader.join()
        if status != 0:
            raise SkoroError(f"the monitor has ended with the status {status}\n{self._log()}")

    def _judge(self) -> _verdicts.Judge:
        return _verdicts.Judge(self.events, self._ending, self._allows_partial)

    def _uncompared(self) -> list[str]:
        statuses = self._events_of("status")
        if not statuses:
            return ["nothing was compared: no samples were received from any rig"]
        reasons, runs_by_check = [], _verdicts.runs_by_check(self.events)
        for status in statuses:
            runs = runs_by_check.get(_verdicts.key_of(status), [])
            if status["coverage"]["compared"] > 0 or any(r["state"] != "incomplete" for r in runs):
                continue
            counts = ", ".join(
                f"the {side} gave {count} samples and {status['rejected'][side]} that were rejected"
                for side, count in status["samples"].items()
            )
            details = "".join(f"; {text}" for run in runs[-1:] for text in run["incomplete"])
            reasons.append(f"{subject(status)}: nothing was compared: {counts}{details}")
        return reasons

    def _diagnose(self, alarm: dict[str, Any]) -> list[str]:
        for case in self.folder.glob(f"*-alarm-{alarm['seq']}"):
            options = {"config": case / "check.yaml", "report": case / "report.html"}
            sides = [str(case / "reference.csv"), str(case / "system.csv")]
            arguments = _program.option_arguments("check", options)
            printed = _program.run(["check", *sides, *arguments]).stdout
            return re.findall("^ +(diagnosis: .*)$", printed, re.M)[:1]
        return []

    def _describe(self, alarm: dict[str, Any]) -> str:
        when = f" at t={alarm['detected_at']:.14g}" if "detected_at" in alarm else ""
        line = f"{subject(alarm)}: {alarm['reason']} alarm{when}: {alarm['message']}"
        diagnosis = self._diagnose(alarm) if alarm["reason"] == "distance" else []
        return "\n  ".join([line, *diagnosis])

    def report(self) -> list[str]:
        """Describes the first alarms, and writes a report with plots beside the evidence of each
        distance alarm among them. The monitor must have stopped."""
        judge = self._judge()
        alarms = [alarm for alarm in self.alarms if not judge.accepts_alarm(alarm)]
        return [*map(self._describe, alarms[:MAX_SHOWN]), *rest_of(alarms, "alarms")]

    def failure(self) -> str | None:
        """Calls `finish`. Returns a description if an alarm was raised, a run does not conform or a
        check compared nothing, and otherwise None."""
        self.finish()
        runs, idle = self._judge().failed_runs(), self._uncompared()
        lines = self.report() + runs[:MAX_SHOWN] + rest_of(runs, "runs")
        lines += idle[:MAX_SHOWN] + rest_of(idle, "checks")
        return "\n".join([*lines, "", self._log()]) if lines else None

    def assert_conforms(self) -> None:
        """Calls `finish`, and raises AssertionError if there is a `failure`."""
        __tracebackhide__ = True
        failure = self.failure()
        if failure:
            raise AssertionError(failure)

    def stop(self) -> None:
        """Stops the monitor without waiting for it to decide the remaining samples."""
        if self._process.poll() is None and len(self._stdin_streams or []) < 2:
            self._ending.is_abrupt = True
        self._process.terminate()
        try:
            self._process.wait(TIMEOUT_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._end_input()
        self._reader.join()

    def close(self) -> None:
        """Stops the monitor, and removes its folder."""
        self.stop()
        self._scratch.cleanup()

    def __enter__(self) -> Monitor:
        return self

    def __exit__(self, kind: object, *details: object) -> None:
        __tracebackhide__ = True
        try:
            if kind is None:
                self.assert_conforms()
        finally:
            self.close()


def rest_of(items: list[Any], noun: str) -> list[str]:
    """A line that counts the items beyond those shown, if there are any."""
    return [f"and {len(items) - MAX_SHOWN} more {noun}"] * (len(items) > MAX_SHOWN)
