"""Monitors that form a cluster on real NATS servers, and rigs that send to it."""
import contextlib
import json
import signal
import threading

import msgpack
import yaml

from processes import Monitor
from tools import DRIVE, SKORO, pulses, wait_for

STREAMS = {"reference": "plant.{rig}.ref", "system": "plant.{rig}.sut"}
ROUND = 20  # samples in a message, at 100 Hz


def streams_on(servers, **keys):
    nats = [server.address for server in servers]
    return {
        side: {"nats": list(nats), "topic": topic, "stale_after": 60, **keys}
        for side, topic in STREAMS.items()
    }


class Member(Monitor):
    def __init__(self, name, process, path):
        super().__init__(process, None, path)
        self.name = name

    def json(self, route):
        return json.loads(self.get(f"api/{route}"))

    def states(self):
        return {status.get("rig"): status["state"] for status in self.json("checks")["checks"]}

    def own_rigs(self):
        return [s["rig"] for s in self.json("checks")["checks"] if s["member"] == self.name]

    def kill(self):
        self.process.stop(signal.SIGKILL)

    def freeze(self):
        self.process.child.send_signal(signal.SIGSTOP)

    def wake(self):
        self.process.child.send_signal(signal.SIGCONT)


class Cluster:
    """A config and the servers for it. The listener and the sender use the last server."""

    def __init__(self, spawn, directory, servers, streams=None, cluster=None, **config):
        self.spawn, self.directory, self.servers = spawn, directory, servers
        self.config = {
            **streams_on(servers, **(streams or {})),
            "checks": [{**DRIVE, "horizon": 2}],
            "cluster": {"name": "plant", "partitions": 8, "lease": 1.5, **(cluster or {})},
            "status_interval": "200ms",
            "http": "127.0.0.1:0",
            **config,
        }
        self.sender = servers[-1].client()
        self.listener = servers[-1].client().listener()

    def write(self, name, **changes):
        path = self.directory / f"{name}.yaml"
        path.write_text(yaml.safe_dump({**self.config, **changes}, sort_keys=False))
        return path

    def start(self, name, *flags, **changes):
        path = self.write(name, **changes)
        return Member(name, self.spawn(SKORO, "monitor", path, "--name", name, *flags), path)

    def form(self, *names):
        members = [self.start(name) for name in names]
        self.settle(*members)
        return members

    def settle(self, *members):
        """Waits until just these members hold the partitions, evenly, and are current.

        Returns the first member's /api/cluster.
        """

        def is_even(view):
            counts = [len(member["partitions"]) for member in view["members"]]
            return (
                sorted(m["name"] for m in view["members"]) == sorted(m.name for m in members)
                and view["unheld"] == view["behind"] == 0
                and sum(counts) == view["partitions"]
                and max(counts) - min(counts) <= 1
            )

        def look():
            views = [member.json("cluster") for member in members]
            return all(map(is_even, views)) and views[0]

        return wait_for(look, "the partitions to even out")

    def describe(self, stream):
        return self.sender.ask(f"$JS.API.STREAM.INFO.skoro-plant-{stream}")

    @contextlib.contextmanager
    def limiting(self, stream, **limits):
        """Within this context the stream has these settings, as if an operator had made them."""
        config = self.describe(stream)["config"]

        def update(changes):
            wanted = json.dumps({**config, **changes}).encode()
            assert "config" in self.sender.ask(f"$JS.API.STREAM.UPDATE.{config['name']}", wanted)

        update(limits)
        yield
        update({})

    def refusing(self, stream):
        """Within this context the stream answers requests, but stores no message."""
        return self.limiting(stream, max_msg_size=1)

    def alarms(self):
        """Returns every alarm event that has been received so far."""
        while self.listener.pull(0):
            pass
        return self.listener.alarms()


class Plant:
    """Rigs that send pulses. A fault is a range of rounds in which a rig's system is 3 too high."""

    def __init__(self, sender, count, copy=None, shares_reference=False):
        self.sender, self.copy, self.shares_reference = sender, copy, shares_reference
        self.rigs = [f"rig{k}" for k in range(count)]
        self.faults, self.silent, self.round, self.extras = {}, set(), 0, {}

    def batch(self, lag, offset):
        times = (k / 100 for k in range(ROUND * self.round, ROUND * (self.round + 1)))
        return msgpack.packb(
            [{"t": t, "speed": pulses(t, lag) + offset, **self.extras} for t in times]
        )

    def send(self, subject, payload):
        self.sender.store(subject, payload)
        if self.copy:
            self.copy.raw(subject, payload)

    def run(self, rounds):
        for _ in range(rounds):
            reference, healthy, faulty = self.batch(0, 0), self.batch(0.01, 0), self.batch(0.01, 3)
            if self.shares_reference:
                self.send("plant.ref", reference)
            for rig in self.rigs:
                is_faulty = any(self.round in fault for fault in self.faults.get(rig, []))
                if not self.shares_reference:
                    self.send(f"plant.{rig}.ref", reference)
                if rig not in self.silent:
                    self.send(f"plant.{rig}.sut", faulty if is_faulty else healthy)
            self.round += 1

    def break_now(self, rig, rounds):
        self.faults.setdefault(rig, []).append(range(self.round, self.round + rounds))

    def mend(self, rig):
        self.faults[rig] = []

    @contextlib.contextmanager
    def running(self):
        """Within this context the rigs keep sending, at about the pace of their timestamps."""
        stop = threading.Event()

        def keep_sending():
            while not stop.wait(ROUND / 100):
                self.run(1)

        thread = threading.Thread(target=keep_sending)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()


def story(alarms):
    """For each rig, what was raised and cleared, in order."""
    by_rig = {}
    for alarm in alarms:
        by_rig.setdefault(alarm.get("rig"), []).append(f"{alarm['reason']} {alarm['state']}")
    return by_rig


def without_duplicates(alarms):
    """A duplicate is the same in every field, so an alarm that is raised again is kept."""
    return [alarm for index, alarm in enumerate(alarms) if alarm not in alarms[:index]]


def assert_numbered(alarms):
    """No event is missing or doubled."""
    for partition in {alarm["partition"] for alarm in alarms}:
        numbers = [alarm["seq"] for alarm in alarms if alarm["partition"] == partition]
        assert numbers == list(range(1, len(numbers) + 1)), partition
