"""ZeroMQ peers that are absent, refuse, stall and come back."""
import socket

import msgpack
import pytest
import yaml
import zmq
import zmq.auth.thread

from processes import Publisher, zeromq_listener
from tools import DRIVE, SKORO, free_address, free_port, millis, refusal, skoro, wait_for, write_csv


def streams(**keys):
    common = {"stale_after": 60, **keys}
    return {"reference": {**common, "topic": "ref"}, "system": {**common, "topic": "sut"}}


@pytest.fixture
def recording(tmp_path):
    return write_csv(tmp_path / "run.csv", ["t", "speed"], [[t, 0] for t in millis(0, 1500)])


def test_a_link_goes_down_and_up_and_logs_each_change_once(monitor, publisher, proxy):
    address = free_address()
    running = monitor({**streams(connect=address), "http": "127.0.0.1:0"})
    for outage, start in enumerate((0, 300)):
        trouble = running.troubled("Connection refused")["trouble"]
        assert trouble == f"the link for both streams to {address} is down: Connection refused"
        assert running.link("system", address) == ("down", outage)
        source = publisher(address)
        source.await_subscriptions(2)
        source.play(start, start + 300, (550, 600))
        running.settled(start + 300, start + 300, trouble=None)
        assert running.link("reference", address) == ("up", outage)
        assert len(running.process.lines("Connection refused")) == outage + 1
        assert len(running.process.lines("streams.* is up")) == outage + 1
        source.socket.close()
    assert running.alarm()["detected_at"] == 0.57


def test_messages_sent_just_before_a_disconnection_are_not_lost(monitor, publisher):
    source = publisher()
    running = monitor(streams(connect=source.address))
    source.await_subscriptions(2)
    source.play(0, 20000)
    source.socket.close(linger=-1)
    running.settled(20000, 20000, state="ok")


@pytest.mark.parametrize("before", [0, 100])
def test_a_stalled_stream_is_connected_again(monitor, publisher, proxy, before):
    source = publisher()
    relay = proxy(source.address)
    running = monitor(streams(connect=relay.address, stale_after="1s"))
    source.await_subscriptions(2)
    source.play(0, before)
    running.settled(before, before)
    relay.stall()
    source.await_subscriptions(2)
    source.play(before, 200)
    running.settled(200, 200)
    running.process.logged("has been silent for 10s")


def test_a_peer_that_hangs_up_is_tried_less_and_less_often(monitor, proxy):
    relay = proxy(free_address())
    running = monitor(streams(connect=relay.address))
    running.troubled("is refused: the connection was closed during the handshake")
    wait_for(lambda: len(relay.arrivals) >= 6)
    pauses = [after - before for before, after in zip(relay.arrivals, relay.arrivals[1:])]
    assert sum(pauses[:5]) > 1 and len(running.process.lines("is refused")) == 1


@pytest.mark.parametrize(
    "mismatch, cause",
    [
        ("type", "closed during the handshake"),
        ("no curve", "MECHANISM_MISMATCH|closed during the handshake"),
        ("unlisted", "HANDSHAKE_FAILED_AUTH.*must list the client's public key"),
    ],
)
def test_a_refusal_is_reported_and_retried(monitor, sockets, tmp_path, mismatch, cause):
    for name in ("monitor", "rig"):
        skoro("keygen", name, cwd=tmp_path, status=0)

    def server(kind, has_curve=True):
        made = sockets(kind)
        if has_curve:
            made.curve_secretkey = (tmp_path / "rig.key").read_bytes().strip()
            made.curve_server = True
        return made

    wrong = server(zmq.PUSH if mismatch == "type" else zmq.PUB, mismatch != "no curve")
    zap = zmq.auth.thread.ThreadAuthenticator(wrong.context)
    zap.start()
    try:
        (tmp_path / "nobody").mkdir()
        anybody = zmq.auth.CURVE_ALLOW_ANY
        zap.configure_curve(location=f"{tmp_path}/nobody" if mismatch == "unlisted" else anybody)
        address = free_address()
        wrong.bind(address)
        curve = {"secret_key_file": "monitor.key", "server_key_file": "rig.pub"}
        running = monitor(streams(connect=address, curve=curve))
        running.troubled(f"is refused: .*({cause})")
        wrong.close()
        running.troubled("is down")
    finally:
        zap.stop()
    Publisher(server(zmq.XPUB), address).await_subscriptions(2)
    running.status(trouble=None)


def test_a_stream_that_binds_is_up_while_it_has_a_peer(monitor, publisher, sockets):
    address = free_address()
    running = monitor(streams(bind=address))
    running.troubled(f"at {address} is connecting")
    mismatch = sockets(zmq.PUSH)
    mismatch.connect(address)
    running.troubled("is refused")
    source = publisher(address, connects=True)
    running.status(trouble=None)
    socket.create_connection(("127.0.0.1", int(address.rpartition(":")[2]))).close()
    running.process.logged("rejected a peer")
    running.status(trouble=None)
    mismatch.close()
    source.socket.close()
    running.troubled("its last peer has gone")


def test_events_wait_in_order_for_a_subscriber_that_is_cut_off(monitor, publisher, sockets, proxy):
    subscriber, address, source = sockets(zmq.SUB), free_address(), publisher()
    subscriber.bind(address)
    relay = proxy(address)
    config = {
        **streams(connect=source.address),
        "publish": {"connect": relay.address},
        "checks": [{**DRIVE, "clear_after": "50ms"}],
    }
    running = monitor(config, listener=zeromq_listener(subscriber))
    source.await_subscriptions(2)
    source.play(0, 600, (550, 600))
    running.alarm()
    relay.cut(shuts=True)
    running.process.logged("for events.* is refused")
    source.play(600, 3000, (2550, 3000))
    running.process.logged("raised at t=2.5")
    relay.resume()
    running.alarm(seq=3)
    running.status(seq=3, trouble=None)
    assert [event["seq"] for event in running.alarms()] == [1, 2, 3]
    assert [event["seq"] for event in running.events] == sorted(e["seq"] for e in running.events)


def test_watch_outlasts_more_failures_than_libzmq_can_queue(spawn, sockets):
    """libzmq queues at most 2000 socket events, and each failed connection causes two."""
    port = free_port()
    watch = spawn(SKORO, "watch", f"tcp://127.0.0.1:{port}", "--bind")
    wait_for(lambda: socket.socket().connect_ex(("127.0.0.1", port)) == 0)
    for _ in range(1500):
        with socket.create_connection(("127.0.0.1", port), timeout=30) as stranger:
            stranger.recv(1)
    source = Publisher(sockets(zmq.XPUB), f"tcp://127.0.0.1:{port}", connects=True)
    source.await_subscriptions()
    event = msgpack.packb({"type": "alarm", "state": "raised", "check": "drive"})
    source.socket.send_multipart([b"alarm.drive", b"extra", event, b"extra"])
    watch.logged("ALARM +drive")
    assert watch.stop() == 0 and len(watch.lines("")) < 10


@pytest.mark.parametrize("mode", ["--bind", "--connect"])
def test_replay_waits_while_its_subscriber_is_cut_off(spawn, sockets, proxy, recording, mode):
    subscriber, address = sockets(zmq.SUB), free_address()
    relay = proxy(address)
    subscriber.bind(address) if mode == "--connect" else subscriber.connect(relay.address)
    listener = zeromq_listener(subscriber)
    where = address if mode == "--bind" else relay.address
    replay = spawn(SKORO, "replay", recording, mode, where, "--topic", "sut", "--speed", 0.5)
    listener.find(0, {"seq": 50})
    relay.cut(shuts=True)
    arrivals = len(relay.arrivals)
    wait_for(lambda: len(relay.arrivals) > arrivals + 4, "an outage of some hundred samples")
    relay.resume()
    listener.find(0, {"seq": 1499})
    got = [event["seq"] for event in listener.events]
    assert got == sorted(set(got)) and replay.wait() == 0 and replay.lines("is down")
    # Only what was on the wire at the cut may be missing.
    assert sum(after - before > 1 for before, after in zip(got, got[1:])) <= 1 and len(got) > 1400


def test_replay_ends_when_its_subscriber_has_gone_for_good(spawn, recording):
    address = free_address()
    replay = spawn(SKORO, "replay", recording, "--bind", address)
    skoro("inspect", address, "--for", "0.1", status=0)
    assert replay.wait() == 0 and replay.lines("so samples are dropped")


def test_an_ipc_address_is_not_taken_from_its_owner(monitor, publisher, tmp_path_factory):
    path = tmp_path_factory.mktemp("ipc") / "rig"
    path.write_text("precious")
    assert "there is a file with that path" in refusal("watch", f"ipc://{path}", "--bind")
    path.rename(path.with_name("kept"))
    first = monitor(streams(bind=f"ipc://{path}"))
    config = yaml.safe_load(first.path.read_text())
    first.path.write_text(yaml.safe_dump({**config, "publish": {"bind": free_address()}}))
    assert "Address already in use" in refusal("monitor", first.path)
    source = publisher(f"ipc://{path}", connects=True)
    source.await_subscriptions(2)
    first.process.child.kill()
    first.process.wait()
    monitor(streams(bind=f"ipc://{path}")).status(trouble=None)


def test_a_missing_ipc_socket_is_reported(monitor):
    monitor(streams(connect="ipc:///nowhere/rig")).troubled("is down: No such file or directory")


@pytest.mark.parametrize("host", ["127.0.0.1", "[::1]"])
def test_every_address_of_a_name_is_tried(monitor, sockets, named, host):
    port, server = free_port(), sockets(zmq.XPUB)
    server.ipv6 = True
    try:
        source = Publisher(server, f"tcp://{host}:{port}")
    except zmq.ZMQError:
        pytest.skip("this machine has no IPv6")
    running = monitor(streams(connect=f"tcp://rig.test:{port}"), **named)
    source.await_subscriptions(2)
    running.status(trouble=None)
    assert not running.process.lines("is down")


def test_a_name_service_that_fails_or_hangs_blocks_nothing(monitor, named):
    config = {
        "reference": {"connect": "tcp://none.test:1"},
        "system": {"connect": "tcp://slow.test:1"},
    }
    running = monitor(config, **named)
    running.troubled('cannot find the host "none.test".*slow.test:1 is connecting')
    assert running.process.stop() == 0
