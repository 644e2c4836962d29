"""A running monitor, and publishers that are not skoro."""
import json
import queue
import re
import signal
import subprocess
import time

import msgpack
import paho.mqtt.client as mqtt
import zmq

from tools import PATIENCE, SERVERS, fetch, free_port, is_listening, millis, pulses, wait_for


def has(event, wanted):
    return all(
        value(event.get(key)) if callable(value) else event.get(key) == value
        for key, value in wanted.items()
    )


class Process:
    """A child whose output goes to files."""

    def __init__(self, directory, words, **options):
        name = f"process{len(list(directory.glob('process*.err')))}"
        self.out, self.err = directory / f"{name}.out", directory / f"{name}.err"
        with self.out.open("w") as out, self.err.open("w") as err:
            self.child = subprocess.Popen(
                list(map(str, words)), **{"stdout": out, "stderr": err, **options}
            )

    def logged(self, pattern):
        def look():
            has_ended = self.child.poll() is not None
            found = re.search(pattern, self.err.read_text() + self.out.read_text())
            assert found or not has_ended, self.err.read_text()
            return found

        return wait_for(look, pattern)

    def wait(self):
        return self.child.wait(PATIENCE)

    def stop(self, number=signal.SIGTERM):
        self.child.send_signal(signal.SIGCONT)
        self.child.send_signal(number)
        return self.wait()

    def lines(self, pattern):
        return re.findall(f"^.*(?:{pattern}).*$", self.err.read_text(), re.M)

    def calls(self):
        """Of read() and write(), so far."""
        with open(f"/proc/{self.child.pid}/io") as counts:
            return sum(map(int, re.findall(r"sysc[rw]: (\d+)", counts.read())))

    def resident_mib(self):
        with open(f"/proc/{self.child.pid}/status") as status:
            return int(re.search(r"VmHWM:\s*(\d+)", status.read())[1]) / 1024


class Listener:
    """Keeps every event, and finds the next that has some fields."""

    def __init__(self, receive):
        self.receive = receive
        self.events, self.topics, self.claimed = [], [], set()

    def pull(self, seconds):
        message = self.receive(seconds)
        if message:
            topic, payload = message
            event = (
                json.loads(payload)
                if payload[:1] == b"{"
                else msgpack.unpackb(payload)
                if payload
                else {}
            )
            self.topics.append(topic)
            self.events.append(event)
        return message

    def find(self, first, wanted, patience=PATIENCE):
        deadline = time.monotonic() + patience
        while True:
            for place in range(first, len(self.events)):
                if place not in self.claimed and has(self.events[place], wanted):
                    self.claimed.add(place)
                    return self.events[place]
            first = len(self.events)
            assert (
                time.monotonic() < deadline
            ), f"no {wanted} among {self.alarms()} and {self.events[-1:]}"
            self.pull(0.1)

    def alarm(self, reason="distance", state="raised", **wanted):
        return self.find(0, {"type": "alarm", "reason": reason, "state": state, **wanted})

    def status(self, **wanted):
        """One that comes from now on."""
        while self.pull(0):
            pass
        return self.find(len(self.events), {"type": "status", **wanted})

    def settled(self, reference, system, **wanted):
        return self.status(samples={"reference": reference, "system": system}, **wanted)

    def troubled(self, pattern):
        return self.status(trouble=lambda text: text and re.search(pattern, text))

    def alarms(self):
        return [event for event in self.events if event.get("type") == "alarm"]

    def raised(self):
        return [event["reason"] for event in self.alarms() if event["state"] == "raised"]


def zeromq_listener(socket):
    socket.subscribe(b"")

    def receive(seconds):
        if socket.poll(1000 * seconds):
            topic, payload = socket.recv_multipart()
            return topic.decode(), payload

    return Listener(receive)


class Monitor:
    def __init__(self, process, listener, path):
        self.process, self.listener, self.path = process, listener, path

    def __getattr__(self, name):
        return getattr(self.listener, name)

    @property
    def url(self):
        return self.process.logged(r"dashboard at (\S+)")[1]

    def get(self, path):
        status, body, _ = fetch(self.url + path)
        assert status == 200, body
        return body

    def link(self, role, address):
        """Its state and its losses, by the metrics."""
        labels, text = re.escape(f'{{link="{role}",address="{address}"'), self.get("metrics")
        state = re.search(f'^skoro_link_state{labels},state="(.*)"}} 1$', text, re.M)[1]
        assert re.search(f"^skoro_link_up{labels}}} {int(state == 'up')}$", text, re.M)
        return state, int(re.search(f"^skoro_link_losses_total{labels}}} (.*)$", text, re.M)[1])

    def metric(self, name):
        return float(re.search(f"^{re.escape(name)} (.*)$", self.get("metrics"), re.M)[1])


class Publisher:
    def __init__(self, socket, address=None, connects=False):
        self.socket = socket
        socket.setsockopt(zmq.XPUB_NODROP, 1)
        socket.setsockopt(zmq.XPUB_VERBOSE, 1)
        self.address = address or f"tcp://127.0.0.1:{free_port()}"
        (socket.connect if connects else socket.bind)(self.address)

    def await_subscriptions(self, count=1):
        while count:
            count -= self.socket.recv()[0] == 1

    def raw(self, topic, payload):
        self.socket.send_multipart([payload] if topic is None else [topic.encode(), payload])

    def send(self, topic, message):
        self.raw(topic, msgpack.packb(message))

    def play(self, start, end, fault=(0, 0), topics=("ref", "sut"), shift=0):
        """Pulses at 1 kHz. The system is 5 ms late, and 3 too high during `fault`, in ms."""
        for t in millis(start, end):
            for side, topic in enumerate(topics):
                value = pulses(t, 0.005 * side) + 3 * (
                    side and fault[0] <= round(1000 * t) < fault[1]
                )
                if topic:
                    self.send(topic, {"t": t + shift, "speed": value})

    def perform(self, start, end, **sides):
        """For each topic, a map of functions of time, at 1 kHz. Times are in ms."""
        for t in millis(start, end):
            for topic, signals in sides.items():
                self.send(topic, {"t": t, **{name: at(t) for name, at in signals.items()}})


def keep_sending(running, send, **wanted):
    """Calls `send` with 0, 1, 2 and so on, until such an alarm is raised. Returns how often."""
    count = 0

    def has_come():
        nonlocal count
        send(count)
        count += 1
        while running.pull(0):
            pass
        return any(wanted.items() <= alarm.items() for alarm in running.alarms())

    wait_for(has_come, wanted)
    return count


class Broker:
    """A real Mosquitto on loopback."""

    def __init__(self, spawn, directory, settings="allow_anonymous true"):
        self.spawn, self.port, self.clients = spawn, free_port(), []
        self.address = f"127.0.0.1:{self.port}"
        self.config = directory / "mosquitto.conf"
        self.config.write_text(
            f"user root\nlistener {self.port} 127.0.0.1\nlog_type all\n{settings}\n"
        )
        self.start()

    def start(self):
        self.process = self.spawn(SERVERS / "sbin/mosquitto", "-c", self.config)
        wait_for(lambda: is_listening(self.port), "the broker")

    def streams(self, **keys):
        common = {"mqtt": self.address, "format": "json", "stale_after": 60, **keys}
        return {"reference": {**common, "topic": "ref"}, "system": {**common, "topic": "sut"}}

    def await_subscription(self, topic):
        self.process.logged(rf" \d {re.escape(topic)}\n")

    def client(self, prepare=lambda client: None):
        client = mqtt.Client()
        prepare(client)
        client.connect("127.0.0.1", self.port)
        client.loop_start()
        self.clients.append(client)
        wait_for(client.is_connected, "an MQTT connection")
        return client

    def publisher(self, **options):
        client = self.client(**options)

        class MqttPublisher(Publisher):
            def __init__(self):
                pass

            def raw(self, topic, payload):
                client.publish(topic, payload).wait_for_publish()

            def send(self, topic, message):
                self.raw(topic, json.dumps(message))

        return MqttPublisher()

    def listener(self, topic="skoro/#"):
        messages = queue.Queue()
        client = self.client()
        client.on_message = lambda _, __, message: messages.put((message.topic, message.payload))
        client.on_subscribe = lambda *_: messages.put(None)
        client.subscribe(topic, 1)
        assert messages.get(timeout=PATIENCE) is None

        def receive(seconds):
            try:
                return messages.get(timeout=seconds)
            except queue.Empty:
                return None

        return Listener(receive)

    def retained(self):
        """What a newcomer gets, by topic."""
        listener = self.listener()
        self.clients[-1].publish("skoro/end", b"")
        wait_for(lambda: listener.pull(0.1) and listener.topics[-1] == "skoro/end")
        self.clients[-1].disconnect()
        return dict(zip(listener.topics[:-1], listener.events))

    def close(self):
        for client in self.clients:
            client.disconnect()
            client.loop_stop()
