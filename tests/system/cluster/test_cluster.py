"""Forming a cluster, sharing its rigs, and seeing them all from any member."""
import json
import re
import signal
from pathlib import Path

import pytest

from members import STREAMS, Cluster, Plant, assert_numbered, story, streams_on
from nats import JETSTREAM
from tools import DRIVE, HOSTILE, PATIENCE, SKORO, fetch, free_port, refusal, skoro, wait_for

FAULT = ["distance raised", "distance cleared"]


def count_connected(member):
    descriptors = Path(f"/proc/{member.process.child.pid}/fd").iterdir()
    return sum(descriptor.is_socket() for descriptor in descriptors)


def all_ok(member, plant):
    wait_for(lambda: member.states() == dict.fromkeys(plant.rigs, "ok"), "every rig to be ok")


def assert_takeover(fleet, plant, dying, survivor):
    rig = dying.own_rigs()[0]
    dying.kill()
    plant.break_now(rig, 2)
    plant.run(10)
    fleet.listener.alarm(state="cleared", rig=rig, member=survivor.name)
    all_ok(survivor, plant)
    assert story(fleet.alarms()) == {rig: FAULT}


def test_members_share_the_rigs_and_even_out_when_one_joins_or_leaves(cluster):
    fleet = cluster()
    plant = Plant(fleet.sender, 24)
    (a,) = fleet.form("a")
    plant.break_now("rig3", 1000)
    plant.run(5)
    fleet.listener.alarm(rig="rig3", member="a")

    b, c = fleet.start("b"), fleet.start("c")
    view = fleet.settle(a, b, c)
    assert view["replicas"] == 1 and a.process.lines("one copy")
    plant.run(5)
    wait_for(lambda: all(len(member.states()) == 24 for member in (a, b, c)))
    assert sorted(a.own_rigs() + b.own_rigs() + c.own_rigs()) == sorted(plant.rigs)
    assert min(len(member.own_rigs()) for member in (a, b, c)) >= 4

    assert a.process.stop() == 0
    fleet.settle(b, c)
    plant.mend("rig3")
    plant.run(10)
    all_ok(b, plant)
    fleet.listener.alarm(state="cleared")
    assert story(fleet.alarms()) == {"rig3": FAULT}
    assert_numbered(fleet.alarms())


def test_events_name_their_member_and_partition(cluster, tmp_path):
    fleet = cluster(journal=str(tmp_path / "journal"), evidence=str(tmp_path / "evidence"))
    (a,) = fleet.form("a")
    assert fleet.listener.status(member="a", rig=None)["state"] == "waiting"
    plant = Plant(fleet.sender, 2)
    plant.run(2)
    plant.break_now("rig1", 2)
    plant.run(5)
    alarm = fleet.listener.alarm()
    assert fleet.listener.topics[fleet.listener.events.index(alarm)] == "skoro.alarm.drive.rig1"
    assert (alarm["member"], alarm["seq"]) == ("a", 1)
    fleet.listener.status(rig="rig1", member="a", partition=alarm["partition"], seq=2)
    a.process.logged("rig1.*raised|raised.*rig1|ALARM")
    assert json.loads((tmp_path / "journal").read_text().splitlines()[0]).items() >= alarm.items()
    wait_for(lambda: list((tmp_path / "evidence").glob(f"*-alarm-1-p{alarm['partition']}")))

    assert a.process.stop() == 0
    last = fleet.listener.find(0, {"rig": "rig0", "trouble": "the monitor has stopped"})
    assert last["level"] == 1


def test_any_member_shows_the_whole_fleet(cluster):
    fleet = cluster(run_events=True, streams={"run": "run"})
    a = fleet.start("a")
    b = fleet.start("b", http="off")
    b.process.logged("2 members")
    wait_for(lambda: a.json("cluster")["held"] == 4 and a.json("cluster")["behind"] == 0)
    plant = Plant(fleet.sender, 12)
    plant.extras = {"run": 1}
    plant.run(3)
    wait_for(lambda: len(a.states()) == 12)
    other = next(rig for rig in plant.rigs if rig not in a.own_rigs())
    plant.break_now(other, 1000)
    plant.run(10)
    alarm = fleet.listener.alarm(rig=other, member="b")

    worst = a.json("checks")["checks"][0]
    assert (worst["rig"], worst["state"], worst["member"]) == (other, "alarm", "b")
    assert wait_for(lambda: a.json("alarms")["alarms"]) == [alarm]
    assert a.json(f"check?name=drive&rig={other}")["signals"]
    wait_for(lambda: fetch(f"{a.url}api/alarm?seq={alarm['seq']}&rig={other}")[0] == 200)
    assert fetch(a.url + "api/check?name=drive&rig=nobody")[0] == 404
    plant.extras = {"run": 2}
    plant.run(2)
    fleet.listener.find(0, {"type": "run", "rig": other, "state": "violates", "member": "b"})
    wait_for(lambda: {run["rig"] for run in a.json("runs")["runs"]} == set(plant.rigs))
    assert a.metric("skoro_rigs") == len(a.own_rigs())
    assert a.metric('skoro_cluster_members{cluster="plant"}') == 2

    b.process.child.send_signal(signal.SIGSTOP)
    view = a.json("checks")
    assert {status["member"] for status in view["checks"]} == {"a"}
    assert all(m["answers"] == (m["name"] == "a") for m in view["cluster"]["members"])


def test_the_metrics_show_partitions_that_nobody_holds(cluster):
    fleet = cluster()
    a, b = fleet.form("a", "b")
    unheld = 'skoro_cluster_partitions_unheld{cluster="plant"}'
    assert (a.metric(unheld), a.metric('skoro_cluster_partitions{cluster="plant"}')) == (0, 8)
    plant = Plant(fleet.sender, 4)
    plant.run(3)
    all_ok(a, plant)
    fleet.servers[0].kill()
    wait_for(lambda: a.metric(unheld) == 8)
    view = a.json("checks")
    assert "ok" not in a.states().values() and "link" in view["cluster"]["trouble"]

    fleet.servers[0].start()
    fleet.settle(a, b)
    plant.sender = fleet.servers[0].client()
    plant.run(3)
    all_ok(b, plant)
    assert a.json("alarms") == {"alarms": []}


def test_a_monitor_with_other_checks_is_refused_until_it_replaces_them(cluster):
    fleet = cluster()
    (a,) = fleet.form("a")
    plant = Plant(fleet.sender, 2)
    plant.break_now("rig0", 1000)
    plant.run(3)
    fleet.listener.alarm()
    lenient = [{**DRIVE, "signals": {"speed": 5}, "horizon": 2}]
    path = fleet.write("other", checks=lenient)
    error = refusal("monitor", path)
    assert "`checks[0].signals.speed` is 5 here, and 0.5 in the cluster" in error
    assert "--replace-checks" in error and "watching" not in error
    assert "stop its other monitors" in refusal("monitor", path, "--replace-checks")
    sliced = fleet.write("sliced", cluster={**fleet.config["cluster"], "partitions": 4})
    assert "`cluster.partitions` is 4 here, and 8" in refusal("monitor", sliced)

    a.freeze()
    assert "cannot have fewer" in refusal("monitor", sliced, "--replace-checks")
    b = fleet.start("b", "--replace-checks", checks=lenient)
    assert "replaced" in fleet.listener.alarm(state="cleared", member="b")["message"]
    a.wake()
    assert a.process.wait() == 2 and a.process.lines("cannot join.*speed")
    plant.run(3)
    all_ok(b, plant)
    assert_numbered(fleet.alarms())


def test_a_new_keep_leaves_the_operators_settings_of_the_stream(cluster):
    fleet = cluster()
    (a,) = fleet.form("a")
    assert a.process.stop() == 0
    api = "$JS.API.STREAM.{}.skoro-plant-samples".format
    settings = {"description": "of the plant", "max_bytes": 1 << 30}
    if not fleet.servers[0].report("varz")["version"].startswith("2.9."):
        settings |= {"compression": "s2", "metadata": {"team": "drives"}}
    wanted = fleet.sender.ask(api("INFO"))["config"] | settings
    before = fleet.sender.ask(api("UPDATE"), json.dumps(wanted).encode())["config"]
    assert before["max_bytes"] == 1 << 30 and before.keys() >= settings.keys()

    section = {**fleet.config["cluster"], "keep": 300}
    fleet.settle(fleet.start("b", "--replace-checks", cluster=section))
    assert fleet.sender.ask(api("INFO"))["config"] == {**before, "max_age": 300 * 10**9}


def test_members_may_differ_in_what_decides_no_alarm(cluster, tmp_path):
    fleet = cluster()
    (a,) = fleet.form("a")
    by_name = streams_on(fleet.servers, nats=f"localhost:{fleet.servers[0].port}")
    b = fleet.start("b", **by_name, journal=str(tmp_path / "journal"), status_interval=1)
    fleet.settle(a, b)


def test_a_recorded_reference_must_be_the_same_file(cluster, tmp_path):
    recording = tmp_path / "recording.csv"
    recording.write_text("t,speed\n0,0\n100,0\n")
    fleet = cluster(reference={"file": str(recording)})
    (a,) = fleet.form("a")
    fleet.sender.store("plant.rig0.sut", Plant(None, 0).batch(0, 3))
    fleet.listener.alarm(rig="rig0")
    recording.write_text("t,speed\n0,0\n100,1\n")
    assert "checksum of reference.file" in refusal("monitor", a.path)


@pytest.mark.parametrize(
    "change, words",
    [
        ({"name": "other"}, "another stream already stores these topics"),
        ({"name": "triple", "replicas": 3}, "remove `cluster.replicas`"),
    ],
)
def test_a_stream_that_the_servers_cannot_create_is_a_refusal(cluster, change, words):
    fleet = cluster()
    fleet.form("a")
    assert words in refusal("monitor", fleet.write("b", cluster=change))


def test_a_member_waits_for_jetstream_and_reports_that(nats, spawn, tmp_path):
    server = nats()
    a = Cluster(spawn, tmp_path, [server]).start("a")
    a.process.logged("JetStream is not there.*`jetstream` in their config")
    (status,) = a.json("checks")["checks"]
    assert status["state"] == "waiting" and "JetStream" in status["trouble"]
    server.kill()
    with server.config.open("a") as config:
        config.write(JETSTREAM.replace("STORE", json.dumps(str(server.store))))
    server.start()
    a.process.logged("holds 8 of 8")


def test_members_that_start_together_all_join(cluster):
    fleet = cluster()
    server = fleet.servers[0].process.child
    server.send_signal(signal.SIGSTOP)
    members = [fleet.start(name) for name in "abcdef"]
    for member in members:
        wait_for(lambda: count_connected(member) >= 2, "its connections")
    server.send_signal(signal.SIGCONT)
    fleet.settle(*members)


def test_the_state_is_not_read_before_its_stream_has_taken_a_write(cluster):
    """Such a read crashes the server, if another member is still creating the stream."""
    fleet = cluster(settings='mappings {"_SKORO.plant.state.>": "nowhere.>"}\n')
    watcher = fleet.servers[0].client()
    next_read = watcher.subscribe("$JS.API.STREAM.MSG.GET.>")
    fleet.start("a").process.logged("streams are out of reach")
    watcher.flush()
    assert next_read(0.001) is None


@pytest.mark.parametrize("code", [10071, 10158, 10164])
def test_each_error_for_a_write_that_came_second_is_a_conflict(cluster, code):
    """The test answers in the place of the stream, since only newer servers send the last two."""
    fleet = cluster(settings='mappings {"_SKORO.plant.state.charter": "stand-in"}\n')
    error = {"code": 400, "err_code": code, "description": "refused"}
    answer = fleet.servers[0].client().responder("stand-in", {"error": error})
    a = fleet.start("a")

    def trouble():
        answer(0.05)
        return a.process.lines("streams are out of reach")

    assert "another write is under way" in wait_for(trouble)[0]


def test_events_go_where_publish_says(cluster, nats):
    other = nats()
    elsewhere = other.client().listener("line.>")
    fleet = cluster(publish={"nats": other.address, "format": "json", "prefix": "line"})
    fleet.form("a")
    plant = Plant(fleet.sender, 1)
    plant.break_now("rig0", 2)
    plant.run(2)
    elsewhere.alarm(member="a")
    elsewhere.status(state="alarm")

    other.kill()
    plant.run(10)
    other.start()
    stored = wait_for(lambda: other.client().listener("line.>").status(state="ok", seq=2))
    assert stored["rig"] == "rig0" and fleet.listener.events == []


def test_two_clusters_share_a_server(cluster):
    fleet = cluster()
    branch = {
        side: {**fleet.config[side], "topic": topic.replace("plant", "yard")}
        for side, topic in STREAMS.items()
    }
    other = fleet.start("c", **branch, cluster={"name": "yard", "lease": 1.5})
    a, b = fleet.form("a", "b")
    fleet.settle(other)
    plant = Plant(fleet.sender, 8)
    plant.run(3)
    for side in ("ref", "sut"):
        plant.send(f"yard.crane.{side}", plant.batch(0, 0))
    all_ok(a, plant)
    assert_takeover(fleet, plant, a, b)
    assert other.states() == {"crane": "ok"}


def test_one_rig_with_no_name_has_a_standby(cluster):
    fleet = cluster()
    for side, topic in (("reference", "plant.rig0.ref"), ("system", "plant.rig0.sut")):
        fleet.config[side]["topic"] = topic
    members = fleet.form("a", "b")
    plant = Plant(fleet.sender, 1)
    plant.break_now("rig0", 1000)
    plant.run(3)
    alarm = fleet.listener.alarm(partition=0)
    assert "rig" not in alarm
    holder, standby = sorted(members, key=lambda member: member.name != alarm["member"])
    assert standby.states() == {None: "alarm"}
    holder.kill()
    plant.mend("rig0")
    plant.run(10)
    fleet.listener.alarm(state="cleared", member=standby.name, seq=2)


def mappings(tmp_path, partitions):
    path = tmp_path / "mapping.yaml"
    section = {"name": "plant", "partitions": partitions, "mapped": True}
    config = {**streams_on([], nats="x:1"), "checks": [DRIVE], "cluster": section}
    path.write_text(json.dumps(config))
    return skoro("validate", "--mappings", path, status=0).stdout


def mapped(cluster, tmp_path, mapped_partitions):
    settings = mappings(tmp_path, mapped_partitions) if mapped_partitions else ""
    return cluster(settings=settings, cluster={"mapped": True})


def test_mapped_members_get_only_their_own_samples(cluster, tmp_path):
    fleet = mapped(cluster, tmp_path, 8)
    a, b = fleet.form("a", "b")
    plant = Plant(fleet.sender, 16)
    plant.run(3)
    all_ok(a, plant)
    assert "trouble" not in a.json("cluster")
    streams = fleet.servers[0].report("jsz?consumers=1&config=1")["account_details"][0]
    filters = {
        consumer["config"]["filter_subject"]
        for stream in streams["stream_detail"]
        for consumer in stream.get("consumer_detail", [])
    }
    assert filters == {f"_SKORO.plant.samples.{k}.>" for k in range(8)}

    assert_takeover(fleet, plant, a, b)


def test_a_pause_in_the_stream_costs_no_new_consumer(cluster, tmp_path):
    """A server stores nothing while it creates consumers, which would cause the next pause."""
    fleet = mapped(cluster, tmp_path, 8)
    (a,) = fleet.form("a")
    made = fleet.sender.subscribe("$JS.API.CONSUMER.CREATE.>")
    with fleet.refusing("samples"):
        queries = fleet.sender.subscribe("$JS.API.STREAM.INFO.skoro-plant-samples")
        for _ in range(2 * 8):
            assert queries(PATIENCE)
    plant = Plant(fleet.sender, 16)
    plant.run(3)
    all_ok(a, plant)
    assert not made(0)


def test_a_link_for_samples_is_kept_while_its_server_sends_though_it_does_not_read(cluster, proxy):
    fleet = cluster()
    (server,) = fleet.servers
    relay = proxy(server.address)
    a = fleet.start("a", **streams_on([relay]))
    fleet.settle(a)
    (port,) = (
        client["port"]
        for client in server.report("connz?subs=1")["connections"]
        if "_SKORO.plant.members" in client.get("subscriptions_list", [])
    )
    (samples,) = (each for each in relay.connections if each.far.getsockname()[1] == port)
    samples.flows["up"].clear()
    echoes = fleet.sender.subscribe("_SKORO.plant.echo.*")
    for _ in range(12):  # these take longer than the pings' timeout
        assert echoes(PATIENCE)
    samples.flows["up"].set()
    fleet.settle(a)
    assert len(relay.connections) == 2

    samples.flows["down"].clear()
    a.process.logged("the server has stopped answering")
    fleet.settle(a)


def test_a_consumer_that_is_deleted_is_made_again(cluster):
    fleet = cluster()
    (a,) = fleet.form("a")
    for name in fleet.sender.ask("$JS.API.CONSUMER.NAMES.skoro-plant-samples")["consumers"]:
        fleet.sender.ask(f"$JS.API.CONSUMER.DELETE.skoro-plant-samples.{name}")
    plant = Plant(fleet.sender, 4)
    plant.break_now("rig0", 1)
    plant.run(6)
    fleet.listener.alarm(rig="rig0", state="cleared")
    all_ok(a, plant)


def test_consumers_that_are_put_on_a_dead_server_hold_nobody_up(cluster, tmp_path):
    """The servers put a third of the consumers there, and those requests get no answer."""
    section = {"mapped": True, "partitions": 128, "lease": 3}
    fleet = cluster(servers=3, settings=mappings(tmp_path, 128), cluster=section)
    (a,) = fleet.form("a")
    assert a.process.stop() == 0
    fleet.servers[0].kill()
    plant = Plant(fleet.sender, 16)
    plant.run(3)
    b = fleet.start("b")
    wait_for(lambda: b.json("cluster")["unheld"] == 0, "the records to be read")
    fleet.settle(b)
    all_ok(b, plant)


@pytest.mark.parametrize("partitions", [0, 5, 16])
def test_a_missing_or_wrong_mapping_is_trouble(cluster, tmp_path, partitions):
    fleet = mapped(cluster, tmp_path, partitions)
    (a,) = fleet.form("a")
    a.process.logged("some rigs are not watched.*--mappings")
    fleet.listener.troubled("--mappings")


@pytest.mark.parametrize("is_mapped", [False, True])
def test_the_permissions_in_the_manual_are_enough(cluster, tmp_path, is_mapped):
    rules = {
        "publish": ["_SKORO.plant.>", "skoro.>", "$JS.API.>", "$JS.FC.>"],
        "subscribe": ["_SKORO.plant.>", "_INBOX.>"] + ["plant.>"] * is_mapped,
    }
    users = [{"user": "rig"}, {"user": "member", "password": "p", "permissions": rules}]
    (tmp_path / "secret").write_text("p")
    fleet = cluster(
        settings=f"authorization {{users: {json.dumps(users)}}}\nno_auth_user: rig\n"
        + (mappings(tmp_path, 8) if is_mapped else ""),
        streams={"username": "member", "password_file": "secret"},
        cluster={"mapped": is_mapped},
    )
    a, b = fleet.form("a", "b")
    plant = Plant(fleet.sender, 8)
    plant.run(3)
    all_ok(a, plant)
    assert_takeover(fleet, plant, a, b)
    assert "trouble" not in b.json("cluster")
    assert not fleet.servers[0].process.lines("Violation")


def test_members_of_one_config_have_their_own_names_and_ports(cluster, spawn):
    fleet = cluster(publish={"name": HOSTILE}, http="off")
    path, port = fleet.write("shared"), free_port()
    one = spawn(SKORO, "monitor", path, "--http", f"127.0.0.1:{port}")
    other = spawn(SKORO, "monitor", path)
    one.logged("2 members")
    view = json.loads(fetch(f"http://127.0.0.1:{port}/api/cluster")[1])
    assert {m["name"] for m in view["members"]} == {
        f"{HOSTILE}-{process.child.pid}" for process in (one, other)
    }


@pytest.mark.parametrize(
    "change, words",
    [
        ({"cluster": {"lease": 1}}, "needs a name"),
        ({"cluster": {"name": "a.b"}}, "letters, digits"),
        ({"system": {"connect": "tcp://127.0.0.1:1"}}, 'needs "nats" and "topic"'),
        ({"reference": {"nats": "y:1", "topic": "plant.{rig}.ref"}}, 'the same "nats"'),
        ({"system": {"nats": "x:1", "topic": "{rig}.sut"}}, "begin it with a plain word"),
        (
            {
                "reference": {"nats": "x:1", "topic": "plant.ref"},
                "cluster": {"name": "a", "mapped": True},
            },
            "as a whole level",
        ),
    ],
)
def test_a_config_that_no_cluster_can_run_is_refused(tmp_path, change, words):
    config = {**streams_on([], nats="x:1"), "checks": [DRIVE], "cluster": {"name": "a"}}
    if "connect" in change.get("system", {}):
        config["reference"]["topic"] = "plant.ref"
    path = tmp_path / "fleet.yaml"
    path.write_text(json.dumps({**config, **change}))
    assert re.search(f"fleet.yaml:1.*{re.escape(words)}", refusal("validate", path))
