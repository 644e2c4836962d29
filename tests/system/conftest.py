import os
import signal
import subprocess

import pytest
import yaml
import zmq

from members import Cluster
from processes import Broker, Monitor, Process, Publisher, zeromq_listener
from nats import JETSTREAM, Server, joined
from proxy import Proxy
from tools import DRIVE, PATIENCE, SKORO, free_address


def pytest_itemcollected(item):
    if "spawn" in item.fixturenames:
        item.add_marker("live")


@pytest.fixture
def spawn(tmp_path):
    """Every child is ended with its test. A monitor that still runs must stop cleanly."""
    children = []

    def start(*words, **options):
        children.append(Process(tmp_path, words, **options))
        return children[-1]

    yield start
    try:
        for process in reversed(children):
            if process.child.poll() is None and process.child.args[:2] == [SKORO, "monitor"]:
                assert process.stop() == 0, process.err.read_text()
            assert "Sanitizer" not in process.err.read_text(), process.err.read_text()
    finally:
        for process in children:
            process.stop(signal.SIGKILL)


@pytest.fixture
def unpacked(tmp_path, monkeypatch):
    """Where models are unpacked. Its name needs escaping in a URI, and it must be left empty."""
    folder = tmp_path / "un packed #1%"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    yield folder
    assert not list(folder.iterdir())


@pytest.fixture
def sockets():
    context = zmq.Context()
    context.setsockopt(zmq.LINGER, 0)
    context.setsockopt(zmq.RCVTIMEO, 1000 * PATIENCE)
    context.setsockopt(zmq.SNDTIMEO, 1000 * PATIENCE)
    made = []
    yield lambda kind: made.append(context.socket(kind)) or made[-1]
    context.destroy()


@pytest.fixture
def publisher(sockets):
    return lambda *address, **options: Publisher(sockets(zmq.XPUB), *address, **options)


@pytest.fixture
def monitor(spawn, sockets, tmp_path):
    """Starts a monitor on a config, and returns once its statuses are heard."""

    def start(config, *flags, listener=None, **options):
        config = {"checks": [DRIVE], "status_interval": "50ms", **config}
        if listener is None:
            config["publish"] = {**config.get("publish", {}), "bind": free_address()}
            socket = sockets(zmq.SUB)
            socket.setsockopt(zmq.RECONNECT_IVL, 10)
            socket.connect(config["publish"]["bind"])
            listener = zeromq_listener(socket)
        path = tmp_path / f"monitor{len(list(tmp_path.glob('monitor*.yaml')))}.yaml"
        path.write_text(yaml.safe_dump(config, sort_keys=False))
        process = spawn(SKORO, "monitor", path, *flags, **options)
        process.logged("watching")
        listener.status()
        return Monitor(process, listener, path)

    return start


@pytest.fixture
def rig(monitor, publisher):
    """A monitor with both streams on one publisher, so that they arrive in the order sent."""

    def start(*flags, both=None, reference=None, system=None, check=None, options=None, **config):
        source = publisher()
        common = {"connect": source.address, "stale_after": "60s", **(both or {})}
        running = monitor(
            {
                "reference": {**common, "topic": "ref", **(reference or {})},
                "system": {**common, "topic": "sut", **(system or {})},
                "checks": [{**DRIVE, **(check or {})}],
                **config,
            },
            *flags,
            **(options or {}),
        )
        source.await_subscriptions(2)
        return source, running

    return start


@pytest.fixture
def broker(spawn, tmp_path):
    made = []
    yield lambda *settings: made.append(Broker(spawn, tmp_path, *settings)) or made[-1]
    for each in made:
        each.close()


@pytest.fixture
def certificate(tmp_path):
    def make(name, subject, *names):
        words = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes".split()
        words += ["-subj", f"/CN={subject}", "-keyout", f"{name}.key", "-out", f"{name}.crt"]
        words += ["-addext", "subjectAltName=" + ",".join(names)] if names else []
        subprocess.run(["openssl", *words], cwd=tmp_path, check=True, capture_output=True)
        return f"certfile {tmp_path}/{name}.crt\nkeyfile {tmp_path}/{name}.key\n"

    return make


@pytest.fixture
def nats(spawn, tmp_path):
    made = []
    yield lambda settings="": made.append(Server(spawn, tmp_path, settings)) or made[-1]
    for client in (client for server in made for client in server.clients):
        client.close()


@pytest.fixture
def cluster(nats, spawn, tmp_path):
    def make(servers=1, settings="", **config):
        settings += JETSTREAM
        started = joined(nats, servers, settings) if servers > 1 else [nats(settings)]
        return Cluster(spawn, tmp_path, started, **config)

    return make


@pytest.fixture
def proxy():
    made = []
    yield lambda target: made.append(Proxy(target)) or made[-1]
    for each in made:
        each.close()


RESOLVER = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <netdb.h>
#include <string.h>
#include <unistd.h>

int getaddrinfo(const char *name, const char *port, const struct addrinfo *hints,
                struct addrinfo **found)
{
    __typeof__(getaddrinfo) *real = dlsym(RTLD_NEXT, "getaddrinfo");
    while (name && strcmp(name, "slow.test") == 0)
        pause();
    if (name && strcmp(name, "none.test") == 0)
        return EAI_NONAME;
    if (!name || strcmp(name, "rig.test") != 0)
        return real(name, port, hints, found);
    const char *hosts[] = {"127.0.0.2", "::1", "127.0.0.1"};
    for (int k = 0; k < 3; k++) {
        for (real(hosts[k], port, hints, found); *found;)
            found = &(*found)->ai_next;
    }
    return 0;
}
"""


@pytest.fixture(scope="session")
def named(tmp_path_factory):
    """Options for a process in which rig.test is 127.0.0.2, ::1 and 127.0.0.1, none.test is
    unknown, and slow.test gets no answer."""
    library = tmp_path_factory.mktemp("resolver") / "resolver.so"
    subprocess.run(
        ["cc", "-shared", "-fPIC", "-xc", "-", "-o", library], input=RESOLVER, text=True, check=True
    )
    return {
        "env": {
            **os.environ,
            "LD_PRELOAD": str(library),
            "ASAN_OPTIONS": "verify_asan_link_order=0",
        }
    }
