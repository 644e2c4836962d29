"""A member raises an alarm while JetStream is full, and recovers once there is room."""
import contextlib
import json
import re

import pytest

from members import ROUND, Cluster, Plant, assert_numbered, story
from nats import JETSTREAM, joined
from tools import wait_for

SETTINGS = {
    "server": "jetstream {store_dir: STORE, max_file_store: 1MB}\n",
    "account": JETSTREAM + "accounts {A {jetstream {max_file: 1MB}, users: [{user: u}]}}\n"
    "no_auth_user: u\n",
    "stream": JETSTREAM,
}
REMEDIES = {"server": "max_file_store", "account": "account.*max_file", "stream": "max_bytes"}


@pytest.fixture
def limited(nats, spawn, tmp_path):
    def make(limit, servers=1):
        settings = SETTINGS[limit]
        started = joined(nats, servers, settings) if servers > 1 else [nats(settings)]
        return Cluster(spawn, tmp_path, started, cluster={"partitions": 2})

    return make


@contextlib.contextmanager
def filled(fleet, sizes=(100000, 3000, 100, 1)):
    """Within this context, another stream takes the room of the server or the account."""
    stream = json.dumps({"name": "other", "subjects": ["other"]}).encode()
    assert "config" in fleet.sender.ask("$JS.API.STREAM.CREATE.other", stream)
    for size in sizes:
        while "error" not in fleet.sender.ask("other", b"." * size):
            pass
    yield
    assert fleet.sender.ask("$JS.API.STREAM.DELETE.other")["success"]


def capped(fleet, stream, room, discard="new"):
    size = fleet.describe(stream)["state"]["bytes"] + room
    return fleet.limiting(stream, max_bytes=size, discard=discard)


def started(fleet, **extras):
    (member,) = fleet.form("a")
    plant = Plant(fleet.sender, 2)
    plant.extras = extras
    plant.run(3)
    await_ok(member, plant)
    return member, plant


def await_ok(member, plant):
    wait_for(lambda: member.states() == dict.fromkeys(plant.rigs, "ok"), "every rig to be ok")


def await_alarm(fleet, rig, remedy):
    alarm = fleet.listener.alarm("overrun", rig=rig)
    assert re.search(f"JetStream is full.*{remedy}", alarm["message"])
    status = fleet.listener.status(rig=rig, trouble=bool)
    assert re.search(f"JetStream is full.*{remedy}", status["trouble"])
    assert status["state"] == "alarm" and "overrun" in status["active"]


def await_recovery(fleet, member, plant):
    """Returns the events of the partitions, which must be numbered as ever."""
    with plant.running():
        await_ok(member, plant)
    assert "trouble" not in member.json("cluster")
    keys = [(alarm["partition"], alarm["seq"]) for alarm in fleet.alarms()]
    assert len(set(keys)) == len(keys)
    stored = [alarm for alarm in fleet.alarms() if alarm["partition"] is not None]
    assert_numbered(stored)
    return stored


@pytest.mark.parametrize("limit", SETTINGS)
def test_a_full_store_raises_an_alarm_and_its_lost_samples_are_a_gap(limited, limit):
    fleet = limited(limit)
    member, plant = started(fleet)
    with capped(fleet, "samples", 1) if limit == "stream" else filled(fleet):
        plant.round += 5
        for rig in plant.rigs:
            await_alarm(fleet, rig, REMEDIES[limit])
        assert re.search(r'^skoro_alarm.*rig="rig0".*"overrun"} 1$', member.get("metrics"), re.M)
        assert story(member.json("alarms")["alarms"])["rig0"].count("overrun raised") == 1
    stored = await_recovery(fleet, member, plant)
    assert {alarm["reason"] for alarm in stored} == {"gap"}
    for rig in plant.rigs:
        fleet.listener.alarm("overrun", "cleared", rig=rig)
        assert story(fleet.alarms())[rig].count("overrun raised") == 1
        assert fleet.listener.status(rig=rig)["coverage"]["lost"] >= 5 * ROUND / 100


@pytest.mark.parametrize("limit", ["account", "stream"])
def test_a_store_with_room_for_markers_but_not_for_samples_is_full(limited, limit):
    fleet = limited(limit)
    member, plant = started(fleet, note="." * 3000)
    with capped(fleet, "samples", 50000) if limit == "stream" else filled(fleet, [50000]):
        assert "error" in fleet.sender.ask("plant.rig0.sut", plant.batch(0, 3))
        plant.round += 1
        await_alarm(fleet, "rig0", REMEDIES[limit])
        fleet.listener.alarm("gap", rig="rig0", stream="system")
    plant.extras = {}
    await_recovery(fleet, member, plant)
    assert fleet.listener.status(rig="rig0")["coverage"]["lost"] >= ROUND / 100


@pytest.mark.parametrize("discard", ["new", "old"])
def test_a_fault_while_the_stream_of_state_is_full_is_reported_once(limited, discard):
    fleet = limited("stream")
    member, plant = started(fleet)
    with capped(fleet, "state", 1, discard):
        plant.break_now("rig0", 1)
        plant.run(6)
        await_alarm(fleet, "rig0", "skoro-plant-state.*max_bytes")
    stored = await_recovery(fleet, member, plant)
    assert story(stored) == {"rig0": ["distance raised", "distance cleared"]}


def test_a_stream_of_samples_that_discards_old_ones_is_not_full(limited):
    fleet = limited("stream")
    member, plant = started(fleet)
    with capped(fleet, "samples", 1, "old"), plant.running():
        probes = fleet.sender.subscribe("$JS.API.INFO")
        assert all(probes(10) for _ in range(3))
        assert fleet.describe("samples")["state"]["first_seq"] > 1
        await_ok(member, plant)
    assert fleet.alarms() == []


def test_a_successor_that_finds_the_store_full_raises_the_alarm_and_reuses_no_seq(limited):
    fleet = limited("server")
    a, plant = started(fleet)
    with filled(fleet):
        await_alarm(fleet, "rig0", "max_file_store")
        a.kill()
        plant.round += 5
        b = fleet.start("b")
        assert "rig" not in fleet.listener.alarm("overrun", member="b")
        fleet.listener.status(member="b", state="alarm", trouble=bool)
    stored = await_recovery(fleet, b, plant)
    assert {alarm["reason"] for alarm in stored} == {"gap"}
    fleet.listener.alarm("overrun", "cleared", member="b")


@pytest.mark.parametrize("limit", ["server", "account"])
def test_a_first_member_that_cannot_store_the_cluster_spec_raises_the_alarm(limited, limit):
    fleet = limited(limit)
    with filled(fleet):
        member = fleet.start("a")
        await_alarm(fleet, None, REMEDIES[limit])
    assert await_recovery(fleet, member, Plant(fleet.sender, 2)) == []


def test_a_member_reports_a_store_that_is_still_full_after_its_server_restarts(limited):
    fleet = limited("stream")
    member, plant = started(fleet)
    (server,) = fleet.servers
    with capped(fleet, "samples", 1), fleet.refusing("state"):
        await_alarm(fleet, "rig0", "max_bytes")
        server.kill()
        wait_for(lambda: member.json("cluster")["members"] == [], "the lease to end")
        server.start()
        fleet.sender, fleet.listener = server.client(), server.client().listener()
        assert fleet.listener.troubled("JetStream is full")["state"] == "alarm"
    plant.sender = fleet.sender
    await_recovery(fleet, member, plant)


def test_a_replicated_stream_that_is_full_raises_the_alarm(limited):
    fleet = limited("stream", servers=3)
    member, plant = started(fleet)
    with capped(fleet, "samples", 1):
        plant.round += 5
        await_alarm(fleet, "rig0", "max_bytes")
    assert {alarm["reason"] for alarm in await_recovery(fleet, member, plant)} == {"gap"}
