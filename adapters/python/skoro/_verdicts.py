"""Decides which of a monitor's runs and alarms fail a test.

Every run must conform, as it must in a file, with two exceptions. A monitor that joins and leaves a
live rig cuts its first and last run anywhere, which is no fault of the rig. And `allow_partial`
accepts what the option of that name does.
"""
from __future__ import annotations

import enum
import re
from typing import Any, Dict, Optional, Tuple

Event = Dict[str, Any]
CheckKey = Tuple[str, Optional[str]]

STREAMS = ["reference", "system"]


class Lack(enum.Enum):
    """What an incomplete run lacks, as a pattern for the program's sentence. A sentence that
    matches none is about lost or unusable samples, and is never accepted."""

    START = r"the (reference|system) starts \S+ late"
    END = r"the (reference|system) ends \S+ early"
    SIGNAL = r"the (reference|system) has (?:values for .* only from|no value for) .*"
    PART = r".* at t=\S+ in the \w+, where the (reference|system) has no sample of it, .*"
    PARTNER = r"nothing was compared: the (reference|system) has no such run"
    OVERLAP = r"nothing was compared: ().*"


PARTIAL = (Lack.START, Lack.END, Lack.SIGNAL, Lack.PART)

# The message of an alarm that repeats a reason why a run is incomplete.
RUN_ALARM = r"run .* was (?:cut short|not compared in full): (.*)"


def classify(reason: str) -> tuple[Lack | None, str]:
    """Returns what the run lacks, and the stream that lacks it."""
    for lack in Lack:
        if found := re.fullmatch(lack.value, reason):
            return lack, found[1]
    return None, ""


def key_of(event: Event) -> CheckKey:
    return event["check"], event.get("rig")


def subject(event: Event) -> str:
    return f"{event['check']} on {event['rig']}" if event.get("rig") else str(event["check"])


def runs_by_check(events: list[Event]) -> dict[CheckKey, list[Event]]:
    """A run that goes on after a pause gets a second event, which replaces the first."""
    by_check: dict[CheckKey, list[Event]] = {}
    for event in events:
        if event["type"] == "run":
            runs = by_check.setdefault(key_of(event), [])
            if runs and is_paired(event) and is_paired(runs[-1]) and is_same_run(runs[-1], event):
                runs.pop()
            runs.append(event)
    return by_check


def is_same_run(a: Event, b: Event) -> bool:
    return (a["run"], a.get("from")) == (b["run"], b.get("from"))


def is_paired(run: Event) -> bool:
    return all(classify(reason)[0] != Lack.PARTNER for reason in run["incomplete"])


class Ending:
    """What the live streams were doing when the monitor stopped, from its `end` and `stop` events.
    A monitor with no live stream prints neither."""

    def __init__(self) -> None:
        self.is_abrupt = False  # the monitor was stopped by a signal, and did not wait to see
        self.live: list[str] = []
        self._stops: dict[str | None, Event] = {}

    def take(self, event: Event) -> bool:
        """Returns True if the event belongs to the ending. So does a live stream's going stale
        while the monitor waits, since the verdict of its run says whether anything is missing."""
        if event["type"] == "end":
            self.live = event["live"]
        elif event["type"] == "stop":
            self._stops[event.get("rig")] = event
        else:
            return event.get("reason") == "stale" and event.get("stream") in self.live
        return True

    def sending(self, run: Event) -> list[str]:
        """The streams of the run's rig that were still sending."""
        stop = self._stops.get(run.get("rig"))
        return list(stop["sending"]) if stop else STREAMS * self._is_unknown()

    def stopped(self, run: Event) -> list[str]:
        """The streams of the run's rig that had ended by themselves."""
        stop = self._stops.get(run.get("rig"))
        return list(stop["stopped"]) if stop else STREAMS * (not self._is_unknown())

    def _is_unknown(self) -> bool:
        return self.is_abrupt or bool(self.live)

    def has_cut(self, run: Event, lack: Lack | None, stream: str) -> bool:
        """Whether stopping the monitor explains what a last run lacks."""
        if lack in (Lack.END, Lack.PARTNER):
            # The monitor has waited for the reference of every sample that the test sent.
            is_awaited = self.live == ["reference"] == [stream]
            return stream not in self.stopped(run) and not is_awaited
        if lack == Lack.OVERLAP:
            return bool(self.sending(run)) and "system" not in self.stopped(run)
        return lack in (Lack.SIGNAL, Lack.PART) and stream in self.sending(run)

    def has_joined(self, run: Event, lack: Lack | None) -> bool:
        """Whether starting the monitor explains what a first run lacks. It does not if a stream
        was received from time 0 on, unless that is a reference which the test supplies."""
        if lack not in (Lack.START, Lack.PARTNER, Lack.OVERLAP) or not self._is_unknown():
            return False
        start = min([run.get("from", 0), *(span["from"] for span in run.get("lost", []))])
        return start > 0 or ("reference" not in self.live and bool(self.sending(run)))


class Judge:
    """Judges the events of a monitor that has stopped."""

    def __init__(self, events: list[Event], ending: Ending, allows_partial: bool):
        self._runs = runs_by_check(events)
        self._ending = ending
        self._allows_partial = allows_partial

    def accepts_alarm(self, alarm: Event) -> bool:
        """Whether the alarm only says that a run is partial, and that is allowed."""
        found = re.fullmatch(RUN_ALARM, alarm["message"])
        return self._allows_partial and found is not None and classify(found[1])[0] in PARTIAL

    def failed_runs(self) -> list[str]:
        """Describes each run that fails the test, with its reasons."""
        lines = []
        for runs in self._runs.values():
            # One side may be whole runs ahead of the other when the monitor starts or stops.
            paired = [k for k, run in enumerate(runs) if is_paired(run)] or [0]
            for k, run in enumerate(runs):
                place = k <= paired[0], k >= paired[-1]
                reasons = [r for r in run["incomplete"] if not self._accepts(run, r, *place)]
                if reasons or run["state"] == "violates":
                    verdict = "violates" if run["state"] == "violates" else "is incomplete"
                    details = f": {'; '.join(reasons)}" if reasons else ""
                    lines.append(f"{subject(run)}: run {run['run']} {verdict}{details}")
        return lines

    def _accepts(self, run: Event, reason: str, is_first: bool, is_last: bool) -> bool:
        lack, stream = classify(reason)
        return (
            (self._allows_partial and lack in PARTIAL)
            or (is_first and self._ending.has_joined(run, lack))
            or (is_last and self._ending.has_cut(run, lack, stream))
        )
