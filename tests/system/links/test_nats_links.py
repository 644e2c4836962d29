"""NATS as a transport, against real servers."""
import base64
import binascii
import ctypes
import ctypes.util
import json
import os
import signal

import pytest
import yaml

from nats import JETSTREAM, joined
from tools import DRIVE, SKORO, free_port, millis, pulses, record, refusal, skoro, wait_for


def by_rig(streams, ending=""):
    for side, name in (("reference", "ref"), ("system", "sut")):
        streams[side]["topic"] = f"plant.{{rig}}.{name}{ending}"
    return streams


def test_rigs_are_watched_and_events_published(monitor, nats):
    server = nats()
    client = server.client()
    config = {
        **by_rig(server.streams()),
        "publish": {"nats": server.address, "format": "json"},
        "checks": [{**DRIVE, "name": "a b*>", "each": True}],
    }
    running = monitor(config, listener=client.listener())
    running.status(trouble=None)
    for rig, fault in (("good", (0, 0)), ("50%", (250, 300))):
        client.play(0, 300, fault, (f"plant.{rig}.ref", f"plant.{rig}.sut"))
    assert running.alarm(rig="50%", check="a b*>.speed")["detected_at"] == 0.27
    running.settled(300, 300, rig="good", state="ok")
    assert "skoro.alarm.a%20b%2A%3E%2Espeed.50%25" in running.topics
    assert "skoro.status.a%20b%2A%3E%2Espeed.good" in running.topics
    assert running.raised() == ["distance"]


def test_subjects_that_overlap_deliver_each_message_once(monitor, nats):
    server = nats()
    config = by_rig(server.streams(), ".{signal}")
    config["system"]["topic"] = ["plant.{rig}.sut.{signal}", "plant.{rig}.*.all"]
    running = monitor(config)
    running.status(trouble=None)
    server.client().play(0, 100, topics=("plant.a.ref.speed", "plant.a.sut.speed"))
    running.settled(100, 100, state="ok", rejected={"reference": 0, "system": 0})


def test_inspect_replay_and_watch(spawn, monitor, nats, tmp_path):
    server = nats()
    url, file = f"nats://{server.address}", record(tmp_path / "run.csv", 400, speed=pulses)
    inspect, watch = spawn(SKORO, "inspect", url), spawn(SKORO, "watch", url, "--alarms")
    for process in (inspect, watch):
        process.logged("is up")
    for topic in ("lab.ref", "lab.sut"):
        skoro("replay", file, "--nats", server.address, "--topic", topic, "--speed", 0, status=0)
    assert inspect.wait() == 0
    config = yaml.safe_load(inspect.out.read_text())
    assert config["system"]["nats"] == server.address and config["system"]["topic"] == "lab.sut"

    running = monitor({**config, "publish": {"nats": server.address}})
    running.status(trouble=None)
    wrong = record(tmp_path / "wrong.csv", 400, speed=lambda t: pulses(t) + 5 * (t >= 0.35))
    for side, each in (("reference", file), ("system", wrong)):
        skoro("replay", each, "--config", running.path, "--stream", side, "--speed", 0, status=0)
    watch.logged("ALARM .*distance raised at t=0.35")


def test_a_monitor_that_starts_first_outlasts_the_server(monitor, nats):
    server = nats()
    server.kill()
    running = monitor({**server.streams(), "http": "127.0.0.1:0"})
    running.troubled("to NATS at .* is down: Connection refused")
    for start in (0, 100):
        server.start()
        running.status(trouble=None)
        server.client().play(start, start + 100)
        running.settled(start + 100, start + 100)
        server.kill()
        running.troubled("is down")
    assert running.link("system", server.address) == ("down", 2)


@pytest.mark.parametrize("is_listed", [True, False])
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_a_monitor_fails_over_to_another_server(monitor, nats, is_listed, number):
    first, second = (nats(), nats()) if is_listed else joined(nats, 2, "")
    listed = [f"127.0.0.1:{free_port()}", first.address, second.address]
    running = monitor(first.streams(nats=listed if is_listed else first.address))
    running.status(trouble=None)
    first.process.child.send_signal(number)
    running.process.logged(r"(was lost|stopped answering)(.|\n)*NATS at .* is up")
    second.client().play(0, 100)
    running.settled(100, 100, state="ok")


def test_events_wait_for_the_server_and_keep_their_order(rig, nats, proxy):
    server = nats()
    relay, listener = proxy(server.address), server.client().listener("skoro.alarm.>")
    source, running = rig(publish={"nats": relay.address}, check={"clear_after": "50ms"})
    running.status(trouble=None)
    relay.cut(shuts=True)
    running.troubled("the link for events")
    for start in range(0, 2000, 400):
        source.play(start, start + 400, (start + 150, start + 200))
    running.alarm(state="cleared", seq=10)
    relay.resume()
    listener.alarm(state="cleared", seq=10)
    assert [event["seq"] for event in listener.alarms()] == list(range(1, 11))


def test_replay_can_wait_for_jetstream(spawn, nats, proxy, tmp_path):
    server = nats(JETSTREAM)
    client, relay = server.client(), proxy(server.address)
    file = record(tmp_path / "run.csv", 1000, speed=pulses)
    replay = spawn(SKORO, "replay", file, "--nats", relay.address, "--topic", "sut", "--jetstream")
    replay.logged("waits for a JetStream stream")
    client.ask("$JS.API.STREAM.CREATE.s", b'{"name": "s", "subjects": ["sut"]}', 10)

    def stored():
        return client.ask("$JS.API.STREAM.INFO.s", seconds=10)["state"]["messages"]

    wait_for(stored)
    relay.cut()
    assert replay.wait() == 0 and stored() == 1000


@pytest.mark.parametrize(
    "rule, keys",
    [
        ("user: skoro, password: hunter2", {"username": "skoro", "password_file": "secret"}),
        ("token: hunter2", {"token_file": "secret"}),
    ],
)
def test_a_password_or_a_token(monitor, nats, tmp_path, rule, keys):
    server = nats(f"authorization {{{rule}}}")
    (tmp_path / "secret").write_text("hunter3\n")
    monitor(server.streams(**keys)).troubled("is refused: .*Authorization Violation")
    (tmp_path / "secret").write_text("hunter2\n")
    running = monitor(server.streams(**keys))
    running.status(trouble=None)
    assert "hunter2" not in skoro("validate", running.path).stdout + running.process.err.read_text()


class Key:
    """An NKey, by libsodium. `kind` is its first letter."""

    SODIUM = ctypes.CDLL(ctypes.util.find_library("sodium"))

    def __init__(self, kind):
        def text(raw):
            checked = raw + binascii.crc_hqx(raw, 0).to_bytes(2, "little")
            return base64.b32encode(checked).decode().rstrip("=")

        seed, code = os.urandom(32), (ord(kind) - ord("A")) << 3
        public, self.secret = ctypes.create_string_buffer(32), ctypes.create_string_buffer(64)
        self.SODIUM.crypto_sign_seed_keypair(public, self.secret, seed)
        self.public = text(bytes([code]) + public.raw)
        self.seed = text(bytes([18 << 3 | code >> 5, (code & 31) << 3]) + seed)

    def issue(self, subject, kind, **claims):
        def part(raw):
            return base64.urlsafe_b64encode(raw).rstrip(b"=")

        body = {"iss": self.public, "sub": subject.public, "nats": {"type": kind, "version": 2}}
        body["nats"].update(claims)
        head = {"typ": "JWT", "alg": "ed25519-nkey"}
        signed = b".".join(part(json.dumps(each).encode()) for each in (head, body))
        signature, size = ctypes.create_string_buffer(64), ctypes.c_ulonglong(len(signed))
        self.SODIUM.crypto_sign_detached(signature, None, signed, size, self.secret)
        return (signed + b"." + part(signature.raw)).decode()


def test_a_credentials_file(monitor, nats, tmp_path):
    operator, account, user = map(Key, "OAU")
    free = {"subs": -1, "payload": -1, "data": -1}
    server = nats(
        f"operator: {operator.issue(operator, 'operator')}\nresolver: MEMORY\nresolver_preload: "
        f"{{{account.public}: {operator.issue(account, 'account', limits={**free, 'conn': -1})}}}"
    )
    parts = {"NATS USER JWT": account.issue(user, "user", **free), "USER NKEY SEED": user.seed}
    (tmp_path / "user.creds").write_text(
        "".join(f"-----BEGIN {k}-----\n{v}\n------END {k}------\n" for k, v in parts.items())
    )
    monitor(server.streams()).troubled("is refused")
    monitor(server.streams(credentials_file="user.creds")).status(trouble=None)


def test_permissions_that_are_denied_are_reported(monitor, nats, tmp_path):
    rules = '{publish: {deny: ["skoro.>", "ref"]}, subscribe: {deny: "sut"}}'
    server = nats(f"authorization {{users: [{{user: u, password: p, permissions: {rules}}}]}}")
    (tmp_path / "secret").write_text("p")
    login = {"username": "u", "password_file": "secret"}
    running = monitor({**server.streams(**login), "publish": {"nats": server.address, **login}})
    running.troubled('both streams .* is refused: .*Subscription to "sut"')
    running.troubled('events .* is refused: .*Publish to "skoro.status.drive"')
    file = record(tmp_path / "run.csv", 1, speed=pulses)
    said = refusal("replay", file, "--config", running.path, "--stream", "reference")
    assert 'Publish to "ref"' in said


@pytest.mark.parametrize(
    "host, name, trouble",
    [
        ("rig.test", "DNS:rig.test", None),
        ("127.0.0.1", "IP:127.0.0.1", None),
        ("rig.test", "IP:127.0.0.1", "must name rig.test"),
        ("127.0.0.1", "DNS:rig.test", "must name 127.0.0.1"),
    ],
)
def test_the_certificate_must_name_the_host(
    monitor, nats, certificate, named, tmp_path, host, name, trouble
):
    certificate("ca", "x", name)
    server = nats(f'tls {{cert_file: "{tmp_path}/ca.crt", key_file: "{tmp_path}/ca.key"}}')
    streams = server.streams(nats=f"{host}:{server.port}", tls={"ca_file": "ca.crt"})
    running = monitor(streams, **named)
    assert running.troubled(trouble) if trouble else running.status(trouble=None)


def test_tls_with_a_certificate_on_each_side(monitor, nats, certificate, tmp_path):
    certificate("ca", "x", "IP:127.0.0.1")
    certificate("own", "monitor")
    files = {"cert_file": "ca.crt", "key_file": "ca.key", "ca_file": "own.crt"}
    paths = ", ".join(f'{key}: "{tmp_path / name}"' for key, name in files.items())
    server = nats(f"tls {{{paths}, verify: true}}")
    tls = {"ca_file": "ca.crt", "certificate_file": "own.crt", "key_file": "own.key"}
    monitor(server.streams(tls=tls)).status(trouble=None)
    monitor(server.streams(tls={"ca_file": "ca.crt"})).troubled("is refused")
    monitor(server.streams(tls={**tls, "ca_file": "own.crt"})).troubled("tls.ca_file")
    monitor(server.streams(tls={**tls, "key_file": "ca.crt"})).troubled("cannot use them")
    monitor(server.streams()).troubled("is refused: .*tls.ca_file")
    monitor(nats().streams(tls=tls)).troubled("the server has no TLS")


@pytest.mark.optimised_only
def test_a_stalled_monitor_reports_the_messages_that_it_lost(monitor, nats):
    server = nats('write_deadline: "200ms"')
    running, client = monitor(server.streams()), server.client()
    running.status(trouble=None)

    def play(start, end):
        for k, t in enumerate(millis(start, end), start):
            for topic in ("ref", "sut"):
                client.send(topic, {"t": t, "seq": k, "speed": 0, "ballast": bytes(50000)})
        client.flush()

    play(0, 50)
    running.settled(50, 50)
    running.process.child.send_signal(signal.SIGSTOP)
    play(50, 1500)
    wait_for(lambda: server.report("varz")["slow_consumers"])
    running.process.child.send_signal(signal.SIGCONT)
    running.process.logged(r"is down(.|\n)*is up")
    play(1500, 1550)
    running.alarm(reason=lambda reason: reason in ("gap", "overrun"))


@pytest.mark.parametrize(
    "change, words",
    [
        ({"system": {"nats": "nats://h:1"}}, "an address such as 127.0.0.1:4222"),
        ({"system": {"nats": []}}, "an address such as"),
        ({"system": {"nats": "h:1", "topic": "a b"}}, "has no space"),
        ({"system": {"nats": "h:1", "topic": "a..b"}}, "separated by dots"),
        ({"system": {"nats": "h:1", "topic": "a.>.b"}}, "> the whole last level"),
        ({"system": {"mqtt": "h:1", "token_file": "t"}}, 'works only with "nats"'),
        ({"publish": {"nats": "h:1", "prefix": "a.*"}}, "no space, * or >"),
        ({"rigs": {"names": ["a.b"]}}, "has no dot"),
    ],
)
def test_a_config_that_cannot_work_is_refused(tmp_path, change, words):
    streams = by_rig({side: {"nats": "h:1"} for side in ("reference", "system")})
    (tmp_path / "rig.yaml").write_text(yaml.safe_dump({**streams, "checks": [DRIVE], **change}))
    assert words in refusal("validate", tmp_path / "rig.yaml")


def test_replay_refuses_a_name_that_would_change_the_subject(tmp_path):
    file = record(tmp_path / "run.csv", 5, **{"motor.rpm": pulses})
    words = ["replay", file, "--nats", f"127.0.0.1:{free_port()}", "--topic"]
    assert '"motor.rpm" cannot stand for {signal}' in refusal(*words, "a.{signal}")
    assert "has no dot" in refusal(*words, "a.{rig}", "--rig", "x.y")
    assert "cannot publish" in refusal(*words, "a b")
