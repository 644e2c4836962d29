"""A cluster loses no alarm, and raises no false one, when a member or a server dies."""
import base64
import json
import random
import re
import signal

import pytest

from members import ROUND, Plant, assert_numbered, story, streams_on, without_duplicates
from nats import NATS_SERVER
from tools import PATIENCE, ROOT, SKORO, processes_with, refusal, skoro, wait_for

FAULT = ["distance raised", "distance cleared"]


def started(fleet, rigs, **options):
    a, b = fleet.form("a", "b")
    plant = Plant(fleet.sender, rigs, **options)
    plant.run(3)
    wait_for(lambda: a.states() == dict.fromkeys(plant.rigs, "ok"), "every rig to be ok")
    return a, b, plant


def move_leader_to(servers, stream, wanted):
    client = servers[-1].client()

    def is_there():
        info = client.ask(f"$JS.API.STREAM.INFO.skoro-plant-{stream}") or {}
        leader = info.get("cluster", {}).get("leader")
        if leader and leader != f"s{wanted.port}":
            client.ask(f"$JS.API.STREAM.LEADER.STEPDOWN.skoro-plant-{stream}")
        return leader == f"s{wanted.port}"

    wait_for(is_there, "a new leader", patience=90)


@pytest.mark.parametrize("shares_reference", [False, True])
def test_a_killed_member_loses_nothing(cluster, shares_reference):
    fleet = cluster()
    if shares_reference:
        fleet.config["reference"]["topic"] = "plant.ref"
    a, b, plant = started(fleet, 16, shares_reference=shares_reference)
    before, lasting, during = a.own_rigs()[:3]
    plant.break_now(before, 1)
    plant.break_now(lasting, 1000)
    plant.run(6)
    fleet.listener.alarm(rig=before, state="cleared")
    raised = fleet.listener.alarm(rig=lasting)
    fleet.listener.status(rig=before, seq=lambda seq: seq >= 2)

    a.kill()
    plant.break_now(during, 1)
    plant.run(6)
    fleet.listener.alarm(rig=during, state="cleared", member="b")
    fleet.settle(b)
    assert b.states()[lasting] == "alarm" and raised in b.json("alarms")["alarms"]
    labels = f'check="drive",rig="{lasting}",reason="distance"'
    assert b.metric(f"skoro_alarm_active{{{labels}}}") == 1
    # Otherwise a Prometheus alert would fire again, for an alarm that is long over.
    assert b.metric(f"skoro_alarms_total{{{labels.replace(lasting, before)}}}") == 0

    plant.mend(lasting)
    plant.run(20)
    fleet.listener.alarm(rig=lasting, state="cleared", member="b")
    assert story(fleet.alarms()) == dict.fromkeys((before, lasting, during), FAULT)
    assert_numbered(fleet.alarms())


def test_a_frozen_member_that_wakes_reports_nothing_about_the_rigs_it_has_lost(cluster):
    fleet = cluster()
    a, b, plant = started(fleet, 16)
    victim = a.own_rigs()[0]
    a.freeze()
    plant.break_now(victim, 1000)
    plant.run(3)
    fleet.listener.alarm(rig=victim, member="b")
    since = len(fleet.listener.events)

    # The samples wait in the frozen member's socket, so its own checks find the fault too.
    a.wake()
    fleet.settle(a, b)
    fleet.listener.status(member="a")
    assert story(fleet.alarms()) == {victim: FAULT[:1]}
    later = fleet.listener.events[since:]
    assert {e["state"] for e in later if e.get("rig") == victim} <= {"alarm"}
    assert victim not in a.process.out.read_text()


@pytest.mark.parametrize("loss", ["expired", "deleted"])
def test_a_takeover_that_comes_too_late_is_a_gap(cluster, loss):
    fleet = cluster(cluster={"keep": 2 if loss == "expired" else 600})
    a, b, plant = started(fleet, 4)
    a.kill()
    b.kill()
    plant.break_now("rig0", 1)
    plant.run(5)
    about = "$JS.API.STREAM.{}.skoro-plant-samples".format
    if loss == "deleted":
        assert fleet.sender.ask(about("DELETE"))["success"]
    else:
        wait_for(lambda: fleet.sender.ask(about("INFO"))["state"]["messages"] == 0)

    fleet.alarms()
    since = len(fleet.listener.events)
    fleet.start("c").process.logged("watching")
    for rig in plant.rigs:
        gap = fleet.listener.alarm("gap", rig=rig, member="c")
        assert "cluster.keep" in gap["message"]
        before = fleet.listener.events[since:fleet.listener.events.index(gap)]
        assert not any(e.get("rig") == rig and e["state"] == "ok" for e in before)
    with plant.running():
        fleet.listener.alarm("gap", "cleared", rig="rig0")
        fleet.listener.status(rig="rig0", state="ok")


def test_members_restore_streams_that_are_deleted_under_them(cluster):
    fleet = cluster()
    a, _, plant = started(fleet, 4)
    plant.break_now("rig0", 1000)
    plant.run(2)
    fleet.listener.alarm(rig="rig0")
    for stream in ("samples", "state"):
        assert fleet.sender.ask(f"$JS.API.STREAM.DELETE.skoro-plant-{stream}")["success"]
    plant.mend("rig0")
    with plant.running():
        for rig in plant.rigs:
            fleet.listener.alarm("gap", rig=rig)
        fleet.listener.alarm(rig="rig0", state="cleared")
        wait_for(lambda: a.states() == dict.fromkeys(plant.rigs, "ok"))
    assert_numbered(fleet.alarms())


def test_a_damaged_record_is_a_gap(cluster):
    fleet = cluster(cluster={"partitions": 2})
    a, b, plant = started(fleet, 4)
    a.kill()
    b.kill()
    fleet.sender.store("_SKORO.plant.state.0.record", b"\x01\x20nonsense")
    fleet.start("c")
    assert "damaged" in fleet.listener.alarm("gap", partition=0)["message"]


def test_a_state_of_format_1_is_taken_over_intact(cluster):
    """The state is of a member killed after 20 rounds. rig1 had failed, and rig0 was failing."""
    fleet = cluster(cluster={"partitions": 2}, run_events=True)
    stream = {"name": "skoro-plant-state", "subjects": ["_SKORO.plant.state.>"]}
    stream["max_msgs_per_subject"] = 1
    fleet.sender.ask(f"$JS.API.STREAM.CREATE.{stream['name']}", json.dumps(stream).encode())
    stored = json.loads((ROOT / "tests/system/cluster/cluster-1.json").read_text())
    for subject, value in stored.items():
        fleet.sender.store(subject, base64.b64decode(value))

    (b,) = fleet.form("b")
    plant = Plant(fleet.sender, 4)
    plant.round = 20
    for rig in plant.rigs:
        assert "cluster.keep" in fleet.listener.alarm("gap", rig=rig)["message"]
    assert "distance" in fleet.listener.status(rig="rig0")["active"]
    with plant.running():
        wait_for(lambda: b.states() == dict.fromkeys(plant.rigs, "ok"))
    alarms = b.json("alarms")["alarms"]
    assert story(a for a in alarms if a["reason"] == "distance") == {"rig0": FAULT, "rig1": FAULT}
    assert_numbered(alarms)


def test_a_rig_that_falls_silent_during_a_takeover_is_stale(cluster):
    fleet = cluster(streams={"stale_after": 4})
    a, b, plant = started(fleet, 8)
    victim = a.own_rigs()[0]
    with plant.running():
        a.kill()
        plant.silent.add(victim)
        fleet.listener.alarm("stale", rig=victim, member="b", stream="system")
        assert story(fleet.alarms()) == {victim: ["stale raised"]}


def test_the_loss_of_a_leader_is_neither_a_death_nor_silence(cluster):
    fleet = cluster(servers=3, streams={"stale_after": 3}, cluster={"lease": 3})
    a, b = fleet.form("a", "b")
    for stream in ("samples", "state"):
        move_leader_to(fleet.servers, stream, fleet.servers[0])
    assert fleet.settle(a, b)["replicas"] == 3
    plant = Plant(fleet.sender, 8)
    with plant.running():
        wait_for(lambda: a.states() == dict.fromkeys(plant.rigs, "ok"))
        owned = a.own_rigs()
        fleet.servers[0].kill()
        plant.faults["rig0"] = [range(plant.round + 1, plant.round + 2)]
        fleet.listener.alarm(rig="rig0", state="cleared")
        wait_for(lambda: a.states() == dict.fromkeys(plant.rigs, "ok"))
        assert story(fleet.alarms()) == {"rig0": FAULT} and a.own_rigs() == owned


def test_no_ok_overtakes_an_alarm_that_waits_to_be_stored(cluster):
    """This happens when the stream of samples has a new leader, and that of state has none."""
    fleet = cluster()
    (a,) = fleet.form("a")
    plant = Plant(fleet.sender, 16)
    plant.run(3)
    wait_for(lambda: a.states() == dict.fromkeys(plant.rigs, "ok"))
    with fleet.refusing("state"):
        plant.break_now("rig0", 1)
        plant.run(6)
        sent = ROUND * plant.round
        status = fleet.listener.settled(sent, sent, rig="rig0", active=[])
        assert status["state"] == "waiting"
        # The first status may come before the failed write is back.
        status = fleet.listener.status(rig="rig0", trouble=bool)
        assert status["state"] == "waiting" and fleet.alarms() == []
        wait_for(lambda: a.states() == {**dict.fromkeys(plant.rigs, "ok"), "rig0": "waiting"})
    fleet.listener.status(rig="rig0", state="ok", seq=2)
    assert story(fleet.alarms()) == {"rig0": FAULT}


def test_a_leader_that_freezes_and_wakes_hides_no_sample(cluster):
    """The old leader's replica may then lack samples that the new leader has acknowledged."""
    fleet = cluster(servers=3, streams={"max_gap": "50ms"})
    members = fleet.form("a", "b", "c")
    move_leader_to(fleet.servers, "samples", fleet.servers[0])
    plant = Plant(fleet.sender, 30)
    plant.run(3)
    fleet.servers[0].process.child.send_signal(signal.SIGSTOP)
    plant.run(2)
    fleet.servers[0].process.child.send_signal(signal.SIGCONT)
    plant.run(3)
    members.pop().kill()
    fleet.settle(*members)
    wait_for(lambda: members[0].states() == dict.fromkeys(plant.rigs, "ok"))
    assert fleet.alarms() == []


@pytest.mark.parametrize("seed", [1])
def test_a_disturbed_cluster_reports_what_an_undisturbed_monitor_does(cluster, nats, monitor, seed):
    draw = random.Random(seed)
    fleet = cluster(servers=3, cluster={"partitions": 64, "lease": 3}, status_interval=1)
    members = fleet.form("a", "b", "c")
    quiet = nats()
    config = {**streams_on([quiet]), "checks": fleet.config["checks"], "status_interval": 1}
    config["publish"] = {"nats": quiet.address}
    alone = monitor(config, listener=quiet.client().listener())

    plant = Plant(fleet.sender, 100, copy=quiet.client())
    for rig in draw.sample(plant.rigs, 60):
        start = draw.randrange(1, 22)
        plant.faults[rig] = [range(start, start + draw.choice([1, 2, 12]))]
    plant.run(draw.randrange(6, 10))
    members.pop(draw.randrange(3)).kill()
    plant.run(draw.randrange(4, 8))
    fleet.settle(*members)
    plant.run(2)
    move_leader_to(fleet.servers, draw.choice(["samples", "state"]), fleet.servers[0])
    plant.run(1)
    fleet.servers[0].kill()
    plant.run(45 - plant.round)

    def summary(alarms):
        raised = [(a["rig"], a["detected_at"]) for a in alarms if a["state"] == "raised"]
        return story(alarms), sorted(raised)

    for listener in (alone.listener, fleet.listener):
        for rig in plant.faults:
            listener.alarm(rig=rig, state="cleared")
    wait_for(lambda: members[0].states() == dict.fromkeys(plant.rigs, "ok"))
    # The server dies while events pass through it, and what it had not confirmed is sent again.
    alarms = without_duplicates(fleet.alarms())
    assert summary(alarms) == summary(alone.alarms())
    assert story(alone.alarms()) == dict.fromkeys(plant.faults, FAULT)
    assert_numbered(alarms)


def test_the_demo_catches_each_fault_once_and_leaves_nothing_behind(spawn, unpacked):
    demo = spawn(SKORO, "demo", "--cluster", "--nats-server", NATS_SERVER)
    assert demo.child.wait(4 * PATIENCE) == 0, demo.out.read_text() + demo.err.read_text()
    out = demo.out.read_text()
    assert re.search("KILLED +monitor-1.*taken over.*KILLED +server.*10 of 10 faults", out, re.S)
    assert processes_with(str(unpacked)) == []


def test_the_demo_starts_its_servers_again_if_one_is_left_out(spawn, unpacked, tmp_path):
    """The first server-3 has no JetStream, and so is not in the meta group."""
    server, spoiled = tmp_path / "server", tmp_path / "spoiled"
    server.write_text(
        f"""#!/bin/sh
        if grep -q server-3 "$2" && mkdir '{spoiled}'; then sed -i /^jetstream/d "$2"; fi
        exec '{NATS_SERVER}' "$@"
        """
    )
    server.chmod(0o700)
    demo = spawn(SKORO, "demo", "--cluster", "--nats-server", server)
    demo.logged("the servers start again")
    demo.logged("The rigs are shared")
    assert len(processes_with(str(unpacked))) == 6
    assert demo.stop(signal.SIGINT) == 2 and processes_with(str(unpacked)) == []


def test_a_demo_that_is_stopped_leaves_nothing_behind(spawn, unpacked):
    demo = spawn(SKORO, "demo", "--cluster", "--nats-server", NATS_SERVER)
    demo.logged("The rigs are shared")
    assert len(processes_with(str(unpacked))) == 6
    assert demo.stop(signal.SIGINT) == 2 and processes_with(str(unpacked)) == []
    assert "--nats-server" in refusal("demo", "--cluster", "--nats-server", "absent")
    assert " has ended" in skoro("demo", "--cluster", "--nats-server", "/bin/false").stderr
