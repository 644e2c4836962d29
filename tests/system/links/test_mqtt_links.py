"""MQTT links to a real broker that is stopped, frozen, cut off or restarted, or that refuses."""
import json
import signal
import socket
import ssl
import subprocess

import pytest

from tools import DRIVE, SERVERS, SKORO, free_port, millis, refusal, skoro, wait_for, write_csv

QUICK = {"clear_after": "50ms"}


def seqs(listener):
    return [event["seq"] for event in listener.alarms()]


@pytest.mark.parametrize(
    "topic, said",
    [
        ("$share/monitors/hall/sut", "every sample"),
        ("$share/monitors/{rig}/sut", "rigs.names"),
        ("s" * 70000, "65535 bytes"),
    ],
    ids=["shared", "shared by rig", "long"],
)
def test_a_topic_that_can_never_match_is_refused(tmp_path, topic, said):
    address = f"127.0.0.1:{free_port()}"
    config = {
        "reference": {"mqtt": address, "topic": "$shared/ref"},
        "system": {"mqtt": address, "topic": topic},
        "checks": [DRIVE],
    }
    (tmp_path / "rig.yaml").write_text(json.dumps(config))
    error = refusal("validate", tmp_path / "rig.yaml")
    assert "rig.yaml:1" in error and said in error and "$shared" not in error
    assert said in refusal("inspect", f"mqtt://{address}", "--topic", topic)


def test_streams_wait_for_their_broker_and_reconnect(monitor, broker):
    server = broker()
    server.process.stop()
    running = monitor({**server.streams(max_message=100), "http": "127.0.0.1:0"})
    for outage, start in enumerate((0, 300)):
        running.troubled(f"MQTT broker at {server.address} is down: Connection refused")
        assert running.link("system", server.address) == ("down", outage)
        server.start()
        running.status(trouble=None)
        assert running.link("reference", server.address) == ("up", outage)
        source = server.publisher()
        source.raw("sut", bytes(5000))
        source.play(start, start + 300, (550, 600))
        running.settled(start + 300, start + 300)
        assert len(running.process.lines("MQTT.* is down: Connection refused")) == outage + 1
        assert len(running.process.lines("MQTT.* is up")) == outage + 1
        server.process.stop()
    assert running.alarm()["detected_at"] == 0.57
    running.process.logged(r"rejected a message \(oversized\)")


@pytest.mark.parametrize("way", ["up", "down"], ids=["events lost", "confirmations lost"])
def test_events_keep_their_order_when_a_stalled_link_is_cut(rig, broker, proxy, way):
    server = broker()
    relay, listener = proxy(server.address), server.listener()
    source, running = rig(publish={"mqtt": relay.address}, check=QUICK)
    source.play(0, 600, (550, 600))
    listener.alarm()
    relay.stall(way)
    source.play(600, 3000, (2550, 2600))
    running.alarm(state="cleared", seq=4)
    relay.cut(shuts=True)
    source.play(3000, 5000, (4550, 5000))
    running.alarm(seq=5)
    relay.resume()
    listener.alarm(seq=5)
    listener.status(seq=5, state="alarm")
    assert seqs(listener) == sorted(seqs(listener)) and set(seqs(listener)) == {1, 2, 3, 4, 5}


def test_a_frozen_broker_is_noticed_and_gets_every_event_once_it_resumes(rig, broker):
    server = broker()
    listener = server.listener()
    source, running = rig(publish={"mqtt": server.address}, check=QUICK)
    listener.status()
    server.process.child.send_signal(signal.SIGSTOP)
    source.play(0, 3000, (550, 600))
    running.troubled("the broker has stopped answering")
    source.play(3000, 5000, (4550, 5000))
    running.alarm(seq=3)
    server.process.child.send_signal(signal.SIGCONT)
    listener.alarm(seq=3)
    assert seqs(listener) == sorted(seqs(listener)) and set(seqs(listener)) == {1, 2, 3}
    wait_for(lambda: {e["state"] for e in server.retained().values()} == {"online", "alarm"})


def test_a_restarted_broker_gets_what_it_missed_and_a_status_that_is_not_due(rig, broker, proxy):
    server = broker()
    relay = proxy(server.address)
    source, running = rig(publish={"mqtt": relay.address, "name": "m"})
    running.process.stop()
    running.path.write_text(running.path.read_text().replace("50ms", "1h"))
    running.process = server.spawn(SKORO, "monitor", running.path)
    source.await_subscriptions(2)
    running.process.logged("MQTT.* is up")
    relay.cut(shuts=True)
    server.process.stop()
    source.play(0, 900, (550, 900))
    running.process.logged("ALARM")
    server.start()
    listener = server.listener()
    relay.resume()
    listener.alarm()
    listener.find(0, {"type": "status", "state": "alarm", "monitor": "m"})
    assert {topic: event["state"] for topic, event in server.retained().items()} == {
        "skoro/monitor/m": "online",
        "skoro/status/drive": "alarm",
    }


def test_a_rig_that_is_forgotten_during_an_outage_is_withdrawn(rig, broker, proxy):
    server = broker()
    relay, listener = proxy(server.address), server.listener()
    source, running = rig(
        publish={"mqtt": relay.address}, system={"topic": "sut.{rig}"}, rigs={"forget_after": "3s"}
    )
    source.play(0, 100, topics=("ref", "sut.r1"))
    listener.find(0, {"type": "status", "rig": "r1"})
    relay.cut(shuts=True)
    running.process.logged("is forgotten")
    relay.resume()
    wait_for(lambda: "skoro/status/drive/r1" not in server.retained())


def test_a_successor_corrects_a_killed_monitors_statuses_and_late_will(rig, broker, proxy):
    server = broker()
    relay, listener = proxy(server.address), server.listener()

    def start(name, address, rig_name):
        source, running = rig(
            publish={"mqtt": address, "name": name}, system={"topic": "sut.{rig}"}
        )
        source.play(0, 100, topics=("ref", f"sut.{rig_name}"))
        listener.find(0, {"type": "status", "rig": rig_name, "state": "ok"})
        return running

    start("neighbour", server.address, "theirs").process.stop()
    first = start("m", relay.address, "old")
    relay.stall()
    first.process.stop(signal.SIGKILL)
    start("m", server.address, "new")
    relay.cut()
    listener.find(0, {"name": "m", "state": "offline"})

    def states():
        return {topic: event["state"] for topic, event in server.retained().items()}

    expected = {
        "skoro/monitor/m": "online",
        "skoro/status/drive/new": "ok",
        "skoro/monitor/neighbour": "offline",
        "skoro/status/drive/theirs": "waiting",
    }
    wait_for(lambda: states() == expected, expected)


def test_a_subscription_that_is_refused_is_logged_once_and_retried(
    monitor, broker, tmp_path
):
    rules = tmp_path / "rules.json"
    rules.write_text(
        json.dumps({"defaultACLAccess": {"publishClientSend": True, "subscribe": False}})
    )
    plugin = next(SERVERS.glob("lib/*/mosquitto_dynamic_security.so"))
    server = broker(f"allow_anonymous true\nplugin {plugin}\nplugin_opt_config_file {rules}")
    running = monitor({**server.streams(), "publish": {"mqtt": server.address}})
    running.troubled("is refused: the broker refuses the subscription to ref, sut")
    running.process.logged("for events.* may not subscribe")
    wait_for(lambda: len(server.process.lines(r"\tsut \(QoS")) > 1, "a second SUBSCRIBE")
    rules.write_text(json.dumps({"defaultACLAccess": {"subscribe": True}}))
    server.process.stop()
    server.start()
    running.status(trouble=None)
    assert len(running.process.lines("refuses the subscription")) == 1


def test_a_password_and_tls(monitor, broker, certificate, tmp_path):
    certificate("other", "other", "IP:127.0.0.1")
    subprocess.run(
        [SERVERS / "bin/mosquitto_passwd", "-b", "-c", tmp_path / "users", "skoro", "hunter2"],
        check=True,
    )
    server = broker(certificate("ca", "ca", "IP:127.0.0.1") + f"password_file {tmp_path}/users")
    (tmp_path / "right").write_text("hunter2\n")
    (tmp_path / "wrong").write_text("hunter3\n")

    def start(password, authority):
        tls = {"tls": {"ca_file": authority}} if authority else {}
        return monitor(server.streams(username="skoro", password_file=password, **tls))

    start("wrong", "ca.crt").troubled("is refused: .*not authorised")
    start("right", None).troubled("is refused: .*both sides or neither use TLS")
    start("right", "right").troubled("right: cannot use it for TLS")
    running = start("right", "other.crt")
    running.troubled("is refused: certificate verify failed: self.signed certificate.*other.crt")
    assert "SUBSCRIBE" not in server.process.err.read_text()
    (tmp_path / "other.crt").write_text((tmp_path / "ca.crt").read_text())
    running.status(trouble=None)

    def log_in(client):
        client.username_pw_set("skoro", "hunter2")
        client.tls_set_context(ssl.create_default_context(cafile=tmp_path / "ca.crt"))

    server.publisher(prepare=log_in).play(500, 600, (550, 600))
    running.alarm()
    printed = skoro("validate", running.path, status=0).stdout
    assert "hunter2" not in printed + running.process.err.read_text()


@pytest.mark.parametrize(
    "host, names, trouble",
    [
        ("rig.test", ("x", "DNS:rig.test"), None),
        ("127.0.0.1", ("127.0.0.1",), None),
        ("rig.test", ("x", "IP:127.0.0.1"), "must name rig.test"),
        ("127.0.0.1", ("x", "DNS:rig.test"), "must name 127.0.0.1"),
    ],
)
def test_the_certificate_must_name_the_host(
    monitor, broker, certificate, named, host, names, trouble
):
    server = broker(certificate("ca", *names) + "allow_anonymous true")
    streams = server.streams(mqtt=f"{host}:{server.port}", tls={"ca_file": "ca.crt"})
    running = monitor(streams, **named)
    assert running.troubled(trouble) if trouble else running.status(trouble=None)


def test_a_broker_can_ask_for_the_monitors_certificate(monitor, broker, certificate, tmp_path):
    certificate("own", "monitor")
    server = broker(
        certificate("ca", "127.0.0.1")
        + f"cafile {tmp_path}/own.crt\nrequire_certificate true\nallow_anonymous true"
    )
    tls = {"ca_file": "ca.crt", "certificate_file": "own.crt", "key_file": "own.key"}
    monitor(server.streams(tls=tls)).status(trouble=None)
    monitor(server.streams(tls={"ca_file": "ca.crt"})).troubled("is refused")
    monitor(server.streams(tls={**tls, "key_file": "ca.key"})).troubled("ca.key: cannot use it")


def test_tls_names_the_host_to_the_server(spawn, certificate, named, tmp_path):
    certificate("ca", "rig.test")
    context, names = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), []
    context.load_cert_chain(tmp_path / "ca.crt", tmp_path / "ca.key")
    context.sni_callback = lambda _, name, __: names.append(name)
    with socket.create_server(("127.0.0.1", free_port())) as listener:
        listener.settimeout(30)
        url = f"mqtt://rig.test:{listener.getsockname()[1]}"
        spawn(SKORO, "watch", url, "--ca-file", tmp_path / "ca.crt", **named)
        context.wrap_socket(listener.accept()[0], server_side=True).close()
    assert names == ["rig.test"]


@pytest.mark.parametrize("peer", ["absent", "silent", "rude"])
def test_waiting_for_a_tls_broker_does_not_spin(spawn, certificate, proxy, tmp_path, peer):
    certificate("ca", "127.0.0.1")
    with socket.create_server(("127.0.0.1", free_port())) as silent:
        rude = proxy(f"127.0.0.1:{free_port()}")
        port = {"absent": free_port(), "silent": silent.getsockname()[1], "rude": rude.port}[peer]
        watch = spawn(SKORO, "watch", f"mqtt://127.0.0.1:{port}", "--ca-file", tmp_path / "ca.crt")
        watch.logged("no event has come")
        watch.logged(
            {"absent": "Connection refused", "silent": "does not answer", "rude": "is refused"}[
                peer
            ]
        )
        assert watch.calls() < 2000 and len(rude.arrivals) < 30 and len(watch.lines("")) < 8


def test_replay_outlasts_a_broker_that_is_cut_off(spawn, broker, proxy, tmp_path):
    server = broker()
    relay, listener = proxy(server.address), server.listener("sut")
    relay.cut(shuts=True)
    file = write_csv(tmp_path / "run.csv", ["t", "speed"], [[t, 0] for t in millis(0, 1500)])
    replay = spawn(SKORO, "replay", file, "--mqtt", relay.address, "--topic", "sut")
    replay.logged("is refused")
    relay.resume()
    listener.find(0, {"seq": 100})
    relay.stall("up")
    relay.cut()
    listener.find(0, {"seq": 1499})
    assert list(dict.fromkeys(event["seq"] for event in listener.events)) == list(range(1500))
    assert replay.wait() == 0


def test_replay_says_why_it_never_connected(tmp_path):
    file = write_csv(tmp_path / "run.csv", ["t", "speed"], [[0, 0]])
    words = ("replay", file, "--mqtt", f"127.0.0.1:{free_port()}", "--topic")
    assert "without + and #" in refusal(*words, "a/+")
    assert "is down: Connection refused" in refusal(*words, "a").splitlines()[-1]


def test_watch_and_inspect_reconnect(spawn, broker):
    server = broker()
    server.process.stop()
    watch = spawn(SKORO, "watch", f"mqtt://{server.address}")
    watch.logged("is down")
    inspect = spawn(SKORO, "inspect", f"mqtt://{server.address}", "--topic", "sut", "--for", "0.2")
    inspect.logged("is down")
    server.start()
    source = server.publisher()
    for process in (watch, inspect):
        process.logged("is up")
    source.send("skoro/alarm/a", {"type": "alarm", "state": "raised", "check": DRIVE["name"]})
    source.play(0, 20)
    watch.logged("ALARM +drive")
    inspect.logged("topic sut: json")
