"""A TCP proxy on loopback that fails on request."""
import contextlib
import socket
import threading
import time

from tools import free_port


class Connection:
    def __init__(self, near, far):
        self.near, self.far = near, far
        self.flows = {"up": threading.Event(), "down": threading.Event()}
        for way, ends in (("up", (near, far)), ("down", (far, near))):
            self.flows[way].set()
            threading.Thread(target=self.pump, args=(way, *ends), daemon=True).start()

    def pump(self, way, source, target):
        with contextlib.suppress(OSError):
            while data := source.recv(1 << 16):
                self.flows[way].wait()
                target.sendall(data)
        self.flows[way].wait()
        self.cut()

    def cut(self):
        for end in (self.near, self.far):
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


class Proxy:
    """Up is the way from its client to its target. While it is shut, it hangs up on clients."""

    def __init__(self, target):
        self.target, self.port = ("127.0.0.1", int(target.rpartition(":")[2])), free_port()
        self.address = f"{target.rpartition(':')[0]}:{self.port}"
        self.listener = socket.create_server(("127.0.0.1", self.port))
        self.connections, self.arrivals, self.is_shut = [], [], False
        self.lock = threading.Lock()
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                self.admit(self.listener.accept()[0])

    def admit(self, near):
        with self.lock:
            self.arrivals.append(time.monotonic())
            with contextlib.suppress(OSError):
                if not self.is_shut:
                    far = socket.create_connection(self.target)
                    # Otherwise the second of two small writes waits 40 ms for an acknowledgement.
                    for end in (near, far):
                        end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self.connections.append(Connection(near, far))
                    return
            near.close()

    def stall(self, *ways):
        """Only the connections that there are. Their ends then learn nothing, not even of a cut."""
        with self.lock:
            for connection in self.connections:
                for way in ways or connection.flows:
                    connection.flows[way].clear()

    def resume(self):
        with self.lock:
            self.is_shut = False
            for connection in self.connections:
                for flow in connection.flows.values():
                    flow.set()

    def cut(self, shuts=False):
        with self.lock:
            self.is_shut = shuts
            for connection in self.connections:
                connection.cut()

    def close(self):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()
        self.cut()
        self.resume()
