"""Real NATS servers on loopback, and a client that is not skoro: libnats, through ctypes.

The environment variable NATS_SERVER names another server to test with than the one under build/.
"""
import ctypes
import ctypes.util
import json
import os
import shutil
import signal
import time
from ctypes import POINTER, byref, c_char, c_char_p, c_int, c_int64, c_void_p

from processes import Listener, Publisher
from tools import SERVERS, fetch, free_port, is_listening, wait_for

LIBRARY = ctypes.CDLL(ctypes.util.find_library("nats"))
LIBRARY.natsMsg_GetSubject.restype = c_char_p
LIBRARY.natsMsg_GetReply.restype = c_char_p
LIBRARY.natsMsg_GetData.restype = POINTER(c_char)
OK = 0
NATS_SERVER = os.path.abspath(os.environ.get("NATS_SERVER") or SERVERS / "sbin/nats-server")


def call(name, *arguments):
    return getattr(LIBRARY, name)(*(a.encode() if isinstance(a, str) else a for a in arguments))


def create(name, *arguments):
    """Calls a function that returns an object through its first argument. None if it fails."""
    result = c_void_p()
    return result if call(name, byref(result), *arguments) == OK else None


def unpack(message):
    """Returns the subject and the payload of a natsMsg, and destroys it."""
    if not message:
        return None
    size = LIBRARY.natsMsg_GetDataLength(message)
    parts = LIBRARY.natsMsg_GetSubject(message).decode(), LIBRARY.natsMsg_GetData(message)[:size]
    LIBRARY.natsMsg_Destroy(message)
    return parts


class Client(Publisher):
    """`options` name setters of the library, such as SetToken, with their arguments."""

    def __init__(self, address, **options):
        settings = create("natsOptions_Create")
        for name, arguments in {"SetURL": [address], "SetAllowReconnect": [0], **options}.items():
            assert call(f"natsOptions_{name}", settings, *arguments) == OK
        self.connection = create("natsConnection_Connect", settings)
        assert self.connection
        self.subscriptions, self.sent = [], 0

    def raw(self, topic, payload):
        assert call("natsConnection_Publish", self.connection, topic, payload, len(payload)) == OK

    def flush(self):
        assert call("natsConnection_Flush", self.connection) == OK

    def ask(self, subject, question=b"", seconds=1, key=None):
        """Returns the answer's JSON, or None. A stream drops a second message with the same key."""
        message = create("natsMsg_Create", subject, None, question, len(question))
        if key:
            call("natsMsgHeader_Set", message, "Nats-Msg-Id", key)
        wait = c_int64(1000 * seconds)
        answer = unpack(create("natsConnection_RequestMsg", self.connection, message, wait))
        LIBRARY.natsMsg_Destroy(message)
        return answer and json.loads(answer[1])

    def store(self, subject, payload):
        """Sends the message, again if need be, until JetStream has acknowledged it."""
        self.sent += 1
        key = f"{id(self)}.{self.sent}"
        wait_for(
            lambda: "error" not in (self.ask(subject, payload, key=key) or ["error"]), "an ack"
        )

    def subscribe_to_messages(self, subject):
        """Returns a function that waits some seconds for the next natsMsg."""
        subscription = create("natsConnection_SubscribeSync", self.connection, subject)
        call("natsSubscription_SetPendingLimits", subscription, c_int(-1), c_int(-1))
        self.subscriptions.append(subscription)
        self.flush()
        return lambda seconds: create(
            "natsSubscription_NextMsg", subscription, c_int64(int(1000 * seconds))
        )

    def subscribe(self, subject):
        """Returns a function that waits some seconds for the next subject and payload."""
        receive = self.subscribe_to_messages(subject)
        return lambda seconds: unpack(receive(seconds))

    def responder(self, subject, answer):
        """Returns a function that waits some seconds for a request, and answers it in JSON."""
        receive = self.subscribe_to_messages(subject)

        def respond(seconds):
            if request := receive(seconds):
                self.raw(LIBRARY.natsMsg_GetReply(request), json.dumps(answer).encode())
                LIBRARY.natsMsg_Destroy(request)

        return respond

    def listener(self, subject="skoro.>"):
        return Listener(self.subscribe(subject))

    def close(self):
        for subscription in self.subscriptions:
            LIBRARY.natsSubscription_Destroy(subscription)
        LIBRARY.natsConnection_Destroy(self.connection)


class Server:
    def __init__(self, spawn, directory, settings):
        self.spawn, self.port, self.http, self.clients = spawn, free_port(), free_port(), []
        self.address = f"127.0.0.1:{self.port}"
        self.store, self.config = (directory / f"nats{self.port}{end}" for end in ("", ".conf"))
        self.config.write_text(
            f"listen: {self.address}\nhttp: 127.0.0.1:{self.http}\nserver_name: s{self.port}\n"
            + settings.replace("STORE", json.dumps(str(self.store)))
        )
        self.start()

    def start(self):
        self.process = self.spawn(NATS_SERVER, "-c", self.config)
        self.process.logged("Server is ready")
        wait_for(lambda: is_listening(self.port), "the NATS server")

    def kill(self):
        self.process.stop(signal.SIGKILL)

    def report(self, page):
        return json.loads(fetch(f"http://127.0.0.1:{self.http}/{page}")[1])

    def count_peers(self):
        """From 2.10 on, a server has several routes to each peer."""
        return len({route["remote_id"] for route in self.report("routez")["routes"]})

    def count_meta_followers(self):
        """Only the leader of JetStream's meta group lists them."""
        followers = self.report("jsz").get("meta_cluster", {}).get("replicas", [])
        return sum(follower["current"] for follower in followers)

    def streams(self, **keys):
        common = {"nats": self.address, "stale_after": 60, **keys}
        return {"reference": {"topic": "ref", **common}, "system": {"topic": "sut", **common}}

    def client(self, **options):
        self.clients.append(Client(self.address, **options))
        return self.clients[-1]


JETSTREAM = "jetstream {store_dir: STORE}\n"


def await_meta_group(servers):
    """Version 2.10 now and then leaves a new server out of the group. Then all start afresh."""
    for seconds in (10, 20, 40):
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            if any(server.count_meta_followers() == len(servers) - 1 for server in servers):
                return
            time.sleep(0.05)
        for server in servers:
            server.kill()
            shutil.rmtree(server.store)
        for server in servers:
            server.start()
    raise AssertionError("the servers do not form one JetStream meta group")


def joined(start, count, settings):
    """Starts servers, and waits until they form one cluster."""
    routes = [f"127.0.0.1:{free_port()}" for _ in range(count)]
    urls = ", ".join(f"nats://{route}" for route in routes)
    servers = [
        start(f"{settings}cluster {{name: test, listen: {route}, routes: [{urls}]}}\n")
        for route in routes
    ]
    if JETSTREAM in settings:
        await_meta_group(servers)
    for server in servers:
        wait_for(lambda: server.count_peers() == count - 1, "the routes")
    return servers
