"""UDP links: multicast groups, interfaces, buffers, and ports on which nobody listens."""
import pathlib
import socket
import subprocess
import sys

import msgpack
import pytest

from tools import SKORO, free_port, millis, skoro, write_csv

ISOLATED = ["unshare", "--net", "--map-root-user"]
SETUP = """ip link set lo up && for n in a b; do
    ip link add name $n type veth peer name $n-peer &&
    ip link set dev $n-peer up && ip link set dev $n up &&
    ip address add fe80::$n/64 dev $n nodad && ip address add 192.0.2.$((0x$n))/32 dev $n || exit
done && exec "$@"
"""


@pytest.fixture
def is_isolated(request):
    """Reruns the test in its own network namespace, since multicast is not limited to loopback."""
    if "a-peer" in dict(socket.if_nameindex()).values():
        return True
    inside = [*ISOLATED, "sh", "-c", SETUP, "-"]
    if subprocess.run([*inside, "true"], capture_output=True).returncode != 0:
        pytest.skip("this machine allows no network namespace")
    result = subprocess.run(
        [*inside, sys.executable, "-B", "-m", "pytest", f"{__file__}::{request.node.name}"],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert "1 passed" in result.stdout, result.stdout
    return False


@pytest.mark.parametrize("group", ["239.255.0.%d", "[ff02::10:%d]", "[ff05::10:%d]"])
def test_a_group_is_shared_and_limited_to_its_interface(is_isolated, monitor, tmp_path, group):
    if not is_isolated:
        return

    def start(interface):
        keys = {"interface": interface, "stale_after": 60}
        return monitor(
            {
                side: {"udp": f"{group % k}:25000", **keys}
                for k, side in enumerate(("reference", "system"))
            }
        )

    def send(interface, rows):
        for side in (0, 1):
            file = write_csv(tmp_path / "run.csv", ["t", "speed"], [[t, side] for t in rows])
            words = ("--udp", f"{group % side}:25000", "--interface", interface, "--speed", 0)
            skoro("replay", file, *words, status=0)

    monitors = [start(interface) for interface in "aab"]
    send("a", millis(0, 50))
    send("b", millis(50, 120))
    for running, count in zip(monitors, (50, 50, 70)):
        running.settled(count, count, state="alarm", rejected={"reference": 0, "system": 0})


def test_a_buffer_that_is_capped_is_logged_with_the_remedy(spawn):
    most = int(pathlib.Path("/proc/sys/net/core/rmem_max").read_text())
    unprivileged = ["unshare", "--user", "--map-root-user"]
    if most >= 8 << 20 or subprocess.run([*unprivileged, "true"], capture_output=True).returncode:
        pytest.skip("this machine caps no buffer, or allows no user namespace")
    inspect = spawn(*unprivileged, SKORO, "inspect", f"udp://127.0.0.1:{free_port()}")
    inspect.logged(f"only {most // 1024} KiB.*sysctl -w net.core.rmem_max=8388608")


def test_replay_finds_the_address_that_listens_and_says_if_none_does(named, tmp_path):
    file = write_csv(tmp_path / "run.csv", ["t", "speed"], [[t, 0] for t in millis(0, 20)])
    port = free_port()
    words = ("replay", file, "--udp", f"rig.test:{port}", "--speed", 0)
    assert skoro(*words, status=0, **named).stderr.count("is down: Connection refused") == 1
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", port))
        receiver.settimeout(30)
        assert "is down" not in skoro(*words, status=0, **named).stderr
        assert [msgpack.unpackb(receiver.recv(99))["seq"] for _ in range(20)] == list(range(20))
