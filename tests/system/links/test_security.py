"""Access control: CURVE keys, the HTTP token, and the limits of the HTTP server."""
import socket
import stat

import pytest
import yaml
import zmq

from processes import Publisher, zeromq_listener
from tools import ROOT, SKORO, fetch, free_address, millis, refusal, skoro, wait_for, write_csv


@pytest.fixture
def keys(tmp_path):
    for name in ("monitor", "rig", "viewer", "stranger"):
        skoro("keygen", name, cwd=tmp_path, status=0)
    return lambda file: (tmp_path / file).read_bytes().strip()


@pytest.fixture
def secured(monitor, sockets, keys):
    """A monitor that runs the example config, and a function that makes a client socket."""

    def client(kind, name):
        made = sockets(kind)
        if name:
            made.curve_secretkey, made.curve_publickey = keys(f"{name}.key"), keys(f"{name}.pub")
            made.curve_serverkey = keys("monitor.pub")
        return made

    def subscriber(name):
        made = client(zmq.SUB, name)
        made.connect(config["publish"]["bind"])
        return zeromq_listener(made)

    text = (ROOT / "configs/unattended.yaml").read_text().replace("8080", "0")
    config = yaml.safe_load(
        text.replace("tcp://127.0.0.1:5555", free_address()).replace(
            "tcp://127.0.0.1:5557", free_address()
        )
    )
    return monitor(config, listener=subscriber("viewer")), config, client, subscriber


def test_an_unlisted_key_reads_nothing_and_injects_nothing(secured, keys):
    running, config, client, subscriber = secured
    spies = [subscriber(name) for name in ("stranger", "rig", None)]
    intruders = [
        Publisher(client(zmq.XPUB, name), config["system"]["bind"], connects=True)
        for name in ("stranger", "viewer", None)
    ]
    for name in ("stranger", "rig", "viewer"):
        wait_for(
            lambda: keys(f"{name}.pub").decode() + " is not listed"
            in running.process.err.read_text()
        )
    source = Publisher(client(zmq.XPUB, "rig"), config["system"]["bind"], connects=True)
    source.await_subscriptions(2)
    for t in millis(0, 200):
        for topic in ("ref", "sut"):
            for sender in (*intruders, source):
                sender.send(topic, {"t": t, "speed": 0 if sender is source else 99, "torque": 0})
    running.settled(200, 200, state="ok", rejected={"reference": 0, "system": 0})
    assert not any(spy.pull(0) for spy in spies)
    assert not any(intruder.socket.poll(0) for intruder in intruders)


def test_replay_and_watch_use_curve(secured, spawn, tmp_path):
    running, config, _, _ = secured

    def as_client(name):
        return [
            "--secret-key-file",
            tmp_path / f"{name}.key",
            "--server-key-file",
            tmp_path / "monitor.pub",
        ]

    watch = spawn(SKORO, "watch", config["publish"]["bind"], *as_client("viewer"))
    file = write_csv(
        tmp_path / "run.csv", ["t", "speed", "torque"], [[t, 0, 0] for t in millis(0, 50)]
    )
    skoro(
        "replay",
        file,
        "--config",
        running.path,
        "--stream",
        "system",
        "--speed",
        0,
        *as_client("rig"),
        status=0,
    )
    watch.logged("0 and 50 samples")


def test_the_monitor_can_be_the_client(monitor, sockets, keys):
    server = sockets(zmq.XPUB)
    server.curve_secretkey, server.curve_server = keys("rig.key"), True
    source = Publisher(server)
    stream = {
        "connect": source.address,
        "curve": {"secret_key_file": "monitor.key", "server_key_file": "rig.pub"},
    }
    running = monitor(
        {"reference": {**stream, "topic": "ref"}, "system": {**stream, "topic": "sut"}}
    )
    source.await_subscriptions(2)
    source.play(0, 20)
    running.settled(20, 20)


def test_secrets_are_private_and_never_printed(secured, keys, tmp_path):
    running = secured[0]
    secret = keys("monitor.key").decode()
    assert stat.S_IMODE((tmp_path / "monitor.key").stat().st_mode) == 0o600
    assert (
        "never overwritten" in refusal("keygen", tmp_path / "monitor")
        and keys("monitor.key").decode() == secret
    )
    running.process.stop()
    (tmp_path / "monitor.key").write_text(secret[:-1])
    complaint = refusal("monitor", running.path)
    assert "monitor.key:1: this is not a CURVE key" in complaint
    assert (
        secret[:20]
        not in complaint
        + skoro("validate", running.path, status=0).stdout
        + running.process.err.read_text()
    )


def test_a_token_guards_the_data(rig, tmp_path):
    (tmp_path / "token").write_text("open-sesame\n")
    _, running = rig(http="127.0.0.1:0", http_token_file="token")
    for path in ("metrics", "api/checks", "api/alarms", "api/check?name=drive", "api/alarm?seq=1"):
        for token in (None, "open", "open-sesame!"):
            assert (
                fetch(
                    running.url + path,
                    headers={"Authorization": f"Bearer {token}"} if token else {},
                )[0]
                == 401
            )
    assert fetch(running.url + "metrics", headers={"Authorization": "Bearer open-sesame"})[0] == 200
    assert fetch(running.url + "healthz")[0] == 200


def test_http_is_read_only_and_serves_no_file(rig):
    _, running = rig(http="127.0.0.1:0")
    for method in ("POST", "PUT", "DELETE"):
        assert fetch(running.url + "api/checks", method=method)[0] == 405
    for path in (running.path.name, "../" * 8 + str(running.path), "%2e%2e/" + running.path.name):
        assert fetch(running.url + path)[0] == 404


def test_http_limits_connections_and_closes_idle_ones(rig):
    _, running = rig(http="127.0.0.1:0")
    address = ("127.0.0.1", int(running.url.split(":")[2][:-1]))
    idle = [socket.create_connection(address, timeout=30) for _ in range(270)]
    with pytest.raises(OSError):
        fetch(running.url + "healthz")
    for connection in idle:
        with connection:
            assert connection.recv(1) == b""
    assert running.get("healthz") == "ok\n"
