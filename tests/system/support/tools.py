"""What the system tests share: the program, its files, and waiting for conditions."""
import csv
import io
import json
import math
import os
import pathlib
import resource
import socket
import subprocess
import time
import urllib.error
import urllib.request

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[3]
BUILD = pathlib.Path(os.environ.get("SKORO_BUILD", ROOT / "build"))
SKORO = str(BUILD / "skoro")
SERVERS = ROOT / "build/servers/usr"
SHARED = ROOT.parent / "shared"
PATIENCE = 120 if "threads" in BUILD.name else 30  # ThreadSanitizer is ten times slower
HOSTILE = '</script><b>"x"'
DRIVE = {"name": "drive", "signals": {"speed": 0.5}, "time_tolerance": "20ms"}
GEARED = {"signals": {"speed": 0.5, "gear": {"tolerance": 0.5, "on_change": True}}}

needs_shared = pytest.mark.skipif(not SHARED.exists(), reason="../shared is absent")


def skoro(*arguments, status=None, **options):
    result = subprocess.run(
        [SKORO, *map(str, arguments)], capture_output=True, timeout=120, **{"text": True, **options}
    )
    assert result.returncode in ((0, 1, 2) if status is None else (status,)), result.stderr
    assert "Sanitizer" not in str(result.stderr) and "runtime error" not in str(result.stderr)
    return result


def skoro_json(*arguments, **options):
    return json.loads(skoro(*arguments, "--json", **options).stdout)


def refusal(*arguments, **options):
    result = skoro(*arguments, status=2, **options)
    assert result.stdout == ""
    return result.stderr


def write_csv(path, names, rows):
    lines = [names, *rows] if names else rows
    path.write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    return path


def pulses(t, lag=0.0):
    """0 or 10, with an edge every 200 ms from t = 0.1 on."""
    return 10.0 * (int((t - lag) * 5 + 0.5 + 1e-9) % 2)


def millis(start, end):
    return [k / 1000 for k in range(start, end)]


def wait_for(condition, what="a condition", patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.02)
    return result


def processes_with(text):
    """Those with it in their command line."""
    found = []
    for name in filter(str.isdigit, os.listdir("/proc")):
        try:
            with open(f"/proc/{name}/cmdline") as line:
                found += [int(name)] * (text in line.read())
        except OSError:
            continue
    return found


def port_numbers():
    """Below the ephemeral range, and apart for each worker, so that no two tests get the same."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
    while True:
        yield from range(20000 + 1000 * (worker % 12), 21000 + 1000 * (worker % 12))


PORTS = port_numbers()


def free_port():
    for port in PORTS:
        try:
            for kind in (socket.SOCK_STREAM, socket.SOCK_DGRAM):
                with socket.socket(type=kind) as probe:
                    probe.bind(("127.0.0.1", port))
            return port
        except OSError:
            continue


def free_address():
    return f"tcp://127.0.0.1:{free_port()}"


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def fetch(url, **options):
    """The status, the body and the headers."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        response = opener.open(urllib.request.Request(url, **options), timeout=PATIENCE)
    except urllib.error.HTTPError as error:
        response = error
    with response:
        return response.status, response.read().decode(), response.headers


def exported(path, *options, **process):
    """Each signal's samples, as pairs of a time and a number or a state."""

    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    output = skoro("export", path, *options, status=0, **process).stdout
    header, *rows = csv.reader(io.StringIO(output))
    assert header[0] == "t"
    return {
        name: [(float(row[0]), value(row[k])) for row in rows if row[k]]
        for k, name in enumerate(header)
        if k > 0
    }


def left_out(answer):
    return {entry["name"]: entry["why"] for entry in answer["left_out"]}


def memory_cap(mib):
    """Options for a process. A sanitised one maps terabytes, so it gets no cap."""
    if "sanitized" in BUILD.name:
        return {}
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (mib << 20, mib << 20))}


def chirp(t):
    """A wave that never repeats."""
    return 10 * math.sin(2 * t) + 5 * math.sin(1.3 * t * t)


def record(path, length=2000, **signals):
    """Functions of time, at 1 kHz for so many ms."""
    rows = [[t, *(signal(t) for signal in signals.values())] for t in millis(0, length)]
    return write_csv(path, ["t", *signals], rows)
