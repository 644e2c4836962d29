"""Plays the same samples and config on files, through a live monitor and through Python."""
import contextlib
import dataclasses
import json
import sys
from unittest import mock

import pytest

from tools import ROOT, SKORO, skoro, skoro_json, write_csv

sys.path.insert(0, str(ROOT / "adapters/python"))
import skoro as package  # noqa: E402

STREAMS = ("reference", "system")


def samples(times=range(0, 1501, 2), **signals):
    """Times are in ms. A signal is a value or a function of those, and None is not sampled."""

    def sample(ms):
        values = {name: at(ms) if callable(at) else at for name, at in signals.items()}
        return {"t": ms / 1000, **{name: v for name, v in values.items() if v is not None}}

    return [each for each in map(sample, times) if len(each) > 1]


def changed(side, ms, **values):
    """The same samples, but for the one at this time."""
    (place,) = (k for k, sample in enumerate(side) if sample["t"] == ms / 1000)
    return [*side[:place], {**side[place], **values}, *side[place + 1:]]


def columns(side):
    names = dict.fromkeys(name for sample in side for name in sample)
    return {name: [sample.get(name) for sample in side] for name in names}


@dataclasses.dataclass(frozen=True)
class Scene:
    """The samples of one run, the keys of its check, and those of both streams or the system's."""

    reference: list
    system: list
    check: dict = dataclasses.field(default_factory=dict)
    stream_keys: dict = dataclasses.field(default_factory=dict)
    system_keys: dict = dataclasses.field(default_factory=dict)

    def but(self, **fields):
        return dataclasses.replace(self, **fields)

    def with_check(self, **keys):
        return self.but(check={**self.check, **keys})

    def with_sample(self, stream, ms, **values):
        return self.but(**{stream: changed(getattr(self, stream), ms, **values)})

    @property
    def config(self):
        check = {"name": "pump", "signals": {"flow": 0.5}, "time_tolerance": "30ms", **self.check}
        system = {**self.stream_keys, **self.system_keys}
        return {"reference": self.stream_keys, "system": system, "checks": [check]}

    def in_time_order(self):
        both = [(stream, sample) for stream in STREAMS for sample in getattr(self, stream)]
        return sorted(both, key=lambda entry: entry[1]["t"])

    def write(self, folder):
        """The arguments for `skoro check`."""
        for stream in STREAMS:
            table = columns(getattr(self, stream))
            rows = [["" if cell is None else cell for cell in row] for row in zip(*table.values())]
            write_csv(folder / f"{stream}.csv", list(table), rows)
        (folder / "files.yaml").write_text(json.dumps(self.config))
        return folder / "reference.csv", folder / "system.csv", "--config", folder / "files.yaml"

    def on_files(self, folder, *options):
        (answer,) = skoro_json("check", *self.write(folder), *options)["checks"]
        return answer

    def live(self, folder, order=None, **config):
        """The events of a monitor that reads both streams from its standard input."""
        path = folder / "live.yaml"
        path.write_text(json.dumps({**self.config, "run_events": True, **config}))
        lines = [f"{stream} {json.dumps(each)}\n" for stream, each in order or self.in_time_order()]
        done = skoro("monitor", path, "--stdin", "--json", input="".join(lines) + "end\n", status=0)
        return [json.loads(line) for line in done.stdout.splitlines()]

    def through_python(self):
        """The package's result for tables, and why its monitor would fail a test."""
        with mock.patch.dict("os.environ", SKORO=SKORO):
            tables = columns(self.reference), columns(self.system)
            result = package.check(*tables, config=self.config)
            with contextlib.closing(package.Monitor(self.config)) as monitor:
                for stream, sample in self.in_time_order():
                    monitor.send(stream, sample)
                return result, monitor.failure()

    def verdict(self, folder):
        """The one that all the ways give, with one distance that agrees with it."""
        answer = self.on_files(folder)
        verdict, distance = answer["verdict"], answer["distance"]
        apart = [(stream, sample) for stream in STREAMS for sample in getattr(self, stream)]
        for order in (None, apart):
            events = self.live(folder, order)
            (run,) = of_type(events, "run")
            assert run["state"] == verdict, (run, answer)
            assert run["distance"] == pytest.approx(distance, rel=0.03, abs=0.01), (run, answer)
            assert ("distance" in raised(events)) == (verdict == "violates"), events
            assert verdict != "conforms" or not raised(events), events
        result, failure = self.through_python()
        assert (result.verdict, result.distance) == (verdict, distance)
        assert (failure is None) == (verdict == "conforms"), failure
        if verdict != "incomplete":
            assert (distance <= self.check.get("threshold", 1)) == (verdict == "conforms")
        return verdict


def of_type(events, kind):
    return [event for event in events if event["type"] == kind]


def raised(events):
    return [alarm["reason"] for alarm in of_type(events, "alarm") if alarm["state"] == "raised"]
