"""Every config key and every option has an example of its effect, its refusal or its warning.

The keys are read from the C tables and the options from --help, so a new one fails here until it
has an example. An example's pattern must match the output with the setting, and not without it.
"""
import dataclasses
import json
import re
import socket

import pytest

from fmu_builder import Fault, build_fmu
from tools import ROOT, free_port, skoro

CONFORMS, VIOLATES, INCOMPLETE = (
    rf'\A\{{"verdict": ?"{verdict}"' for verdict in ("conforms", "violates", "incomplete")
)


def table(head="t,x", row=lambda k: (k / 100, 10 * (k >= 50)), rows=range(101), between=","):
    lines = [head, *(between.join(map(str, row(k))) for k in rows)]
    return "\n".join(filter(None, lines)) + "\n"


def wave(x, **options):
    return table(row=lambda k: (k / 100, x(k)), **options)


def pair(x, y):
    return table("t,x,y", lambda k: (k / 100, x(k), y(k)))


def step(k):
    return 10 * (k >= 50)


def zero(_):
    return 0


STEP = table()
FLAT = pair(zero, lambda k: int(k >= 50))

# The reference and the system. None is the test model, whose area is the integral of gain * u.
SCENES = {
    "equal": (STEP, STEP),
    "offset": (STEP, wave(lambda k: step(k) + 2)),
    "late": (STEP, wave(lambda k: step(k - 10))),
    "early": (STEP, wave(lambda k: step(k + 10))),
    "short": (STEP, table(rows=range(80))),
    "spike": (STEP, wave(lambda k: step(k) + 50 * (k == 20))),
    "two spikes": (wave(zero), wave(lambda k: 50 * (k in (20, 70)))),
    "four spikes": (wave(zero), wave(lambda k: 50 * (k % 30 == 5))),
    "last edge": (wave(lambda k: 10 * (k < 100)), wave(lambda k: 10)),
    "gap": (wave(zero), wave(zero, rows=[k for k in range(101) if k not in (20, 21)])),
    "both off": (pair(zero, zero), pair(lambda k: 0.4, lambda k: 0.4)),
    "y off": (pair(step, zero), pair(step, lambda k: 5)),
    "y only here": (pair(step, zero), STEP),
    "apart": (pair(step, step), pair(lambda k: step(k - 1), lambda k: step(k + 1))),
    "off until y": (FLAT, pair(lambda k: 5 * (k < 40), lambda k: int(k >= 50))),
    "off after y": (FLAT, pair(lambda k: 5 * (55 < k < 65), lambda k: int(k >= 50))),
    "angle": (wave(lambda k: 359.9), wave(lambda k: 0.1)),
    "large": (wave(lambda k: 1000), wave(lambda k: 1005)),
    "nearly": (wave(lambda k: 1), wave(lambda k: 1.25)),
    "changes": (STEP, wave(step, rows=(0, 50, 100))),
    "sparse y": (STEP, pair(lambda k: "", lambda k: step(k) if k in (0, 50, 100) else "")),
    "renamed": (STEP, table("t,a,b", lambda k: (k / 100, step(k), 0))),
    "long": (
        STEP,
        table("t,what,x,y", lambda k: (k // 2 / 100, "xz"[k % 2], step(k // 2), 0), range(202)),
    ),
    "shifted": (STEP, table(row=lambda k: (5 + k / 100, step(k)))),
    "two times": (STEP, table("t,at,x", lambda k: (5 + k / 100, k / 100, step(k)))),
    "millis": (STEP, table(row=lambda k: (10 * k, step(k)))),
    "counter": (STEP, table("k,x", lambda k: (k, step(k)))),
    "parts": (STEP, table("x,b,a", lambda k: (step(k), k % 100 * 10**7, k // 100))),
    "no time": (STEP, table("x,y", lambda k: (step(k), 0))),
    "runs": (table("t,x,n", lambda k: (k % 50 / 100, 0, k // 50), range(100)),) * 2,
    "skips": (STEP, table("t,x,n", lambda k: (k / 100, step(k), k + (k > 20)))),
    "nan": (STEP, wave(lambda k: "nan" if k == 20 else step(k))),
    "tildes": (STEP, table("t~x", between="~")),
    "thousands": (wave(lambda k: 1250), table("t;x", lambda k: (k, "1,250"), (0, 1), ";")),
    "two headers": (STEP, "t,x\n" + table("a,b")),
    "junk first": (STEP, table("t,x\n0,99")),
    "dates": (STEP, "t,x\n03/04/2026 00:00:00,0\n03/04/2026 00:00:01,0\n"),
    "model": (None, table("t,area,u,a", lambda k: (k / 100, k / 50, 2, 0))),
    "hang": (None, table("t,area,fault", lambda k: (k / 100, 2, Fault.HANG.value))),
    "clock": (None, table("t,clock,area", lambda k: (k / 100, k / 100, k / 200))),
}


@dataclasses.dataclass
class Example:
    """`setting` is added to `given`. Both are configs, or both are words of a command line."""

    scene: str
    setting: object
    shows: str
    given: object = None
    command: str = "check"


@dataclasses.dataclass
class Elsewhere:
    """The setting needs a peer or a server, and this test has one."""

    path: str
    test: str


def check(**keys):
    return {"checks": [keys]}


def x(**keys):
    return check(signals={"x": keys})


def system(**keys):
    return {"system": keys}


def model(**keys):
    return {"reference": keys}


SOCKETS = {"reference": {"udp": "127.0.0.1:1"}, "system": {"udp": "127.0.0.1:2"}}
AREA, XY = check(signals={"x": None, "area": 0.5}), check(signals={"y": 0.5})


def live(setting, shows):
    """What `skoro validate` says of a config with two sockets."""
    return Example("equal", setting, shows, SOCKETS, "validate")


def refused_on_udp(key, value="a"):
    return live(system(**{key: value}), f'"{key}" works only with')


def unused_by_model(key, value):
    return live(model(udp=None, fmu="m.fmu", **{key: value}), f'warning: .*"{key}" describes')


def packed(shows, **keys):
    """What `skoro replay` sends for a last sample of x = 10."""
    layout = [{"name": "x", "type": "u16"}]
    given = system(format="packed", time="arrival", layout=layout)
    return Example("equal", system(**keys), shows, given, "replay")


def field(shows, **keys):
    return packed(shows, layout=[{"name": "x", "type": "u16", **keys}])


def sent(shows, **keys):
    return Example("equal", system(**keys), shows, system(format="json"), "replay")


CURVE = Elsewhere("links/test_security.py", "test_replay_and_watch_use_curve")
TLS = Elsewhere("links/test_nats_links.py", "test_tls_with_a_certificate_on_each_side")
NATS = Elsewhere("links/test_nats_links.py", "test_inspect_replay_and_watch")
EVIDENCE = Elsewhere("live/test_journal.py", "test_evidence_stays_under_its_cap")
RIGS = Elsewhere("live/test_rigs.py", "test_rigs_past_the_limit_are_refused")
TAKEOVER = Elsewhere("cluster/test_takeover.py", "test_a_takeover_that_comes_too_late_is_a_gap")
CLUSTER = Elsewhere("cluster/test_cluster.py", "test_a_stream_that_the_servers_cannot_create")
CLUSTER_DEMO = Elsewhere("cluster/test_takeover.py", "test_the_demo_catches_each_fault_once")
TRANSPORTS = Elsewhere("live/test_rigs.py", "test_replay_sends_each_format_over_each_transport")
CLEARS_EARLY = r'"cleared_at": ?0\.[23]'
FOUR_ALARMS = '("detected_at".*){4}'

# For each table in monitor/config, by its name there.
KEYS = {
    "TOP_KEYS": {
        "reference": Example("shifted", model(time_offset=5), CONFORMS),
        "system": Example("shifted", system(time_offset=-5), CONFORMS),
        "checks": Example("offset", x(tolerance=3), CONFORMS),
        "publish": live({"publish": {"format": "json"}}, '"publish" needs'),
        "rigs": live({"rigs": {"limit": 2}}, '"rigs" works only with'),
        "cluster": live({"cluster": {"name": "a"}}, 'needs "nats"'),
        "status_interval": Elsewhere("conftest.py", "listener.status()"),
        "run_events": Elsewhere("live/test_runs.py", "test_there_are_no_run_events_unless"),
        "http": Elsewhere("links/test_security.py", "test_http_is_read_only"),
        "http_token_file": Example(
            "equal", {"http_token_file": "a"}, '"http_token_file" is not used', command="monitor"
        ),
        "journal": Elsewhere("live/test_journal.py", "test_after_a_kill_the_journal_holds_all"),
        "evidence": EVIDENCE,
        "evidence_limit": Example(
            "equal", {"evidence_limit": "1MiB"}, '"evidence_limit" is not used', command="monitor"
        ),
    },
    "PUBLISH_KEYS": {
        "prefix": live({"publish": {"bind": "tcp://127.0.0.1:3", "prefix": "a"}}, "is not used"),
        "name": Elsewhere("live/test_rigs.py", "test_two_monitors_split_the_rigs_on_one_broker"),
        "format": Elsewhere("live/test_rigs.py", "test_the_mqtt_example"),
    },
    "RIGS_KEYS": {"limit": RIGS, "forget_after": RIGS, "names": RIGS},
    "CLUSTER_KEYS": {
        "name": Elsewhere("cluster/test_cluster.py", "test_two_clusters_share_a_server"),
        "partitions": Elsewhere("cluster/test_cluster.py", "test_members_share_the_rigs"),
        "lease": Elsewhere("cluster/test_cluster.py", "test_members_may_differ"),
        "replicas": CLUSTER,
        "keep": TAKEOVER,
        "mapped": Elsewhere("cluster/test_cluster.py", "test_mapped_members_get_only_their_own"),
    },
    "CHECK_KEYS": {
        "name": Example("equal", {"checks": [{"name": "b", "signals": {"x": 1}}]}, 'check "b"'),
        "signals": Example("y off", XY, VIOLATES),
        "time_tolerance": Example("late", check(time_tolerance="150ms"), CONFORMS),
        "norm": Example("both off", check(norm="l1"), VIOLATES, XY),
        "threshold": Example("offset", check(threshold=5), CONFORMS),
        "warn": Example("both off", check(warn=0.5), r'"warnings": ?\[\{'),
        "window": Example("late", check(window=2), VIOLATES, check(time_tolerance="150ms")),
        "horizon": Example("four spikes", check(horizon="50ms"), FOUR_ALARMS),
        "clear_after": Example(
            "two spikes", check(clear_after="50ms"), CLEARS_EARLY, check(clear_after="600ms")
        ),
        "clear_samples": Example(
            "two spikes",
            check(clear_samples=3),
            CLEARS_EARLY,
            check(clear_after=0, clear_samples=60),
        ),
        "clear_adapts": Example("four spikes", check(clear_adapts=False), FOUR_ALARMS),
        "each": Example("apart", check(each=True), CONFORMS, XY),
        "interpolation": Example("changes", check(interpolation="hold"), CONFORMS),
        "ends": Example("last edge", check(ends="pinned"), VIOLATES),
        "from": Example("spike", check(**{"from": 0.3}), CONFORMS),
        "until": Example("short", check(until=0.7), CONFORMS),
        "when": Example("off until y", check(when="y"), CONFORMS),
        "settle": Example("off after y", check(settle="200ms"), CONFORMS, check(when="y")),
    },
    "LAG_KEYS": {
        "early": Example("early", check(time_tolerance={"early": "150ms"}), CONFORMS),
        "late": Example("late", check(time_tolerance={"late": "150ms"}), CONFORMS),
    },
    "WHEN_KEYS": {
        "reference": Example("off until y", check(when={"reference": "y"}), CONFORMS),
        "system": Example("off until y", check(when={"system": "y"}), CONFORMS),
    },
    "SIGNAL_KEYS": {
        "tolerance": Example("offset", x(tolerance=3), CONFORMS),
        "relative": Example("large", x(relative="1%"), CONFORMS),
        "wrap": Example("angle", x(wrap=360), CONFORMS),
        "on_change": Example("changes", x(on_change=True), CONFORMS),
        "state": Example("nearly", x(state=True), VIOLATES),
        "smooth": Example("spike", x(smooth="40ms"), CONFORMS),
    },
    "STREAM_KEYS": {
        "file": live(system(udp=None, file="a.csv"), "only the reference can be a file"),
        "fmu": live(system(udp=None, fmu="a.fmu"), "only the reference can be a model"),
        "step": Example("equal", model(step="1ms"), '"step" is not used'),
        "start_time": Example(
            "clock", model(start_time=3), VIOLATES, check(signals={"x": None, "clock": 0.5})
        ),
        "parameters": Example("model", model(parameters={"gain": 3}), VIOLATES, AREA),
        "inputs": Example("model", model(inputs={"u": "a"}), VIOLATES, AREA),
        "timeout": refused_on_udp("timeout", 1),
        "max_memory": refused_on_udp("max_memory", "1GiB"),
        "topic": live(system(topic="a"), "has no topics"),
        "format": unused_by_model("format", "json"),
        "columns": sent(r"\[1(\.0)?, ?10", columns=["t", "x"]),
        "byte_order": packed(r"\\x00\\n'", byte_order="big"),
        "header": packed(r"'\\x00\\x00\\n\\x00'", header=2),
        "record_size": packed(r"'\\n\\x00\\x00'", record_size=3),
        "layout": refused_on_udp("layout", [{"name": "x", "type": "u8"}]),
        "time": Example("two times", system(time="at"), CONFORMS),
        "time_unit": Example("millis", system(time_unit="ms"), CONFORMS),
        "time_origin": Example("shifted", system(time_origin="first"), CONFORMS),
        "time_offset": Example("shifted", system(time_offset=-5), CONFORMS),
        "seq": Example("skips", system(seq="n"), "samples are missing"),
        "run": Example("runs", {**model(run="n"), **system(run="n")}, CONFORMS),
        "nan": Example("nan", system(nan="skip"), CONFORMS),
        "separator": Example("tildes", system(separator="~"), CONFORMS),
        "decimal": Example("thousands", system(decimal="."), "decimal points.*decimal points"),
        "header_row": Example("two headers", system(header_row=2), '"column": ?"a"'),
        "data_row": Example("junk first", system(data_row=3), "data from line 3"),
        "date_order": Example("dates", system(date_order="dmy"), "calendar time"),
        "name_column": Example("y off", system(name_column="y"), "a long table"),
        "value_column": Example("long", system(value_column="x"), "names another"),
        "rename": Example("renamed", system(rename={"x": "a"}), CONFORMS),
        "derive": Example("offset", system(derive={"x": "x - 2"}), CONFORMS),
        "on_change": Example(
            "sparse y", system(on_change="y"), CONFORMS, system(derive={"x": "y"})
        ),
        "stale_after": Elsewhere("live/test_health_alarms.py", "test_silence_is_stale"),
        "max_gap": Example("gap", system(max_gap="15ms"), INCOMPLETE),
        "buffer": Elsewhere("live/test_health_alarms.py", "test_running_ahead_past_the_buffer"),
        "max_message": unused_by_model("max_message", 100),
    },
    "ORIGIN_KEYS": {
        "when": Example(
            "shifted", system(time_origin={"when": "x"}), CONFORMS, model(time_origin={"when": "x"})
        )
    },
    "PARTS_KEYS": dict.fromkeys(
        ("seconds", "nanoseconds"),
        Example("parts", system(time={"seconds": "a", "nanoseconds": "b"}), CONFORMS),
    ),
    "COUNTER_KEYS": {
        "counter": Example("counter", system(time={"counter": "k", "period": "10ms"}), CONFORMS),
        "period": Example("no time", system(time={"period": "10ms"}), CONFORMS),
    },
    "FIELD_KEYS": {
        "name": field(r"\A(b'\\x00\\x00'\n){101}", name="y"),
        "type": field(r"'\\n'", type="u8"),
        "offset": field(r"'\\x00\\n\\x00'", offset=1),
        "scale": field(r"'\\x05\\x00'", scale=2),
    },
    "transports": {
        **dict.fromkeys(("connect", "bind", "udp", "mqtt"), TRANSPORTS),
        "nats": NATS,
        **{key: refused_on_udp(key) for key in ("username", "password_file")},
        **{key: refused_on_udp(key) for key in ("token_file", "credentials_file")},
        **dict.fromkeys(("secret_key_file", "server_key_file"), CURVE),
        "allowed_keys_file": Example(
            "equal",
            system(curve={"allowed_keys_file": "b"}),
            "valid for",
            {**SOCKETS, **system(bind="tcp://127.0.0.1:2", curve={"secret_key_file": "a"})},
            "validate",
        ),
        **dict.fromkeys(("ca_file", "certificate_file", "key_file"), TLS),
        "curve": refused_on_udp("curve", {"secret_key_file": "a"}),
        "tls": refused_on_udp("tls", {"ca_file": "a"}),
        "interface": Elsewhere("links/test_udp_links.py", "test_a_group_is_shared"),
    },
}


def option(scene, words, shows, given="", command="check"):
    return Example(scene, words.split(), shows, given.split(), command)


def not_on_udp(name):
    return option("equal", f"{name} a", f"{name} does not go with", command="replay")


# The example is that of one command. Any other that has the option must react to it too, unless it
# has an example of its own, under "COMMAND OPTION".
OPTIONS = {
    "--tolerance": option("offset", "--tolerance x=3", CONFORMS),
    "--floor": option("large", "--floor 6", CONFORMS, "--tolerance x=0.1%"),
    "--time-tolerance": option("late", "--time-tolerance 150ms", CONFORMS),
    "--align": option("late", "--align 200ms", r'"offset": ?-0\.(1|09)'),
    "--smooth": option("spike", "--smooth 40ms", CONFORMS),
    "--config": option("equal", "--config no.yaml --stream system", "no.yaml", "", "replay"),
    "check --config": option("equal", "--config base.yaml", '"name": ?"base"'),
    "distance --config": option("equal", "--config absent.yaml", "absent.yaml"),
    "--norm": option("both off", "--norm l1", VIOLATES),
    "--threshold": option("offset", "--threshold 5", CONFORMS),
    "distance --threshold": option("offset", "--threshold 2", "exit 1"),
    "--window": option("late", "--window 2", VIOLATES, "--time-tolerance 150ms"),
    "--each": option("apart", "--each", CONFORMS),
    "--hold": option("changes", "--hold", CONFORMS),
    "--from": option("spike", "--from 0.3", CONFORMS),
    "--until": option("short", "--until 0.7", CONFORMS),
    "export --until": option("equal", "--until 1", "--until is for a model"),
    "--json": option("equal", "--json", r'"format": ?"CSV', command="inspect"),
    "monitor --json": Elsewhere("live/test_monitor.py", "test_one_fault_is_one_alarm_that_clears"),
    "watch --json": Elsewhere("live/test_monitor.py", "test_watch_prints_events"),
    "--signals": option("y off", "--signals x", CONFORMS),
    "--ignore": option("y off", "--ignore y", CONFORMS),
    "--early": option("early", "--early 150ms", CONFORMS),
    "--late": option("late", "--late 150ms", CONFORMS),
    "--when": option("off until y", "--when y", CONFORMS),
    "--settle": option("off after y", "--settle 200ms", CONFORMS, "--when y"),
    "--ends": option("last edge", "--ends pinned", VIOLATES),
    "--horizon": option("four spikes", "--horizon 50ms", FOUR_ALARMS),
    "--allow-partial": option("short", "--allow-partial", CONFORMS),
    "--strict": option("y only here", "--strict", INCOMPLETE),
    "--quiet": option("equal", "--quiet", r'"conforms"\}\n'),
    **{
        name: Elsewhere("files/test_output_files.py", "test_an_error_replaces")
        for name in ("--report", "--result", "--junit", "--retiming")
    },
    "--step": option("model", "--step 0", "--step must be"),
    "--start-time": option("clock", "--start-time 3", VIOLATES, "--signals clock"),
    "--parameter": option("model", "--parameter gain=3", VIOLATES),
    "--input": option("model", "--input u=a", VIOLATES),
    "--timeout": option("hang", "--timeout 100ms", "100 ?ms", "--timeout 150ms"),
    "--max-memory": option("equal", "--max-memory 1GiB", "--max-memory is for a model"),
    "--time": option("two times", "--time at", r"\At,x\n0,", command="export"),
    "--time-unit": option("millis", "--time-unit ms", '"unit": ?"ms"'),
    "--period": option("no time", "--period 10ms", "a row every 10ms"),
    "--nan": option("nan", "--nan skip", CONFORMS),
    "--separator": option("equal", "--separator ~", "exit 2"),
    "--decimal": option("thousands", "--decimal point", "decimal points.*decimal points"),
    "--header-row": option("equal", "--header-row 500", "exit 2"),
    "--data-row": option("junk first", "--data-row 3", "data from line 3"),
    "--date-order": option("dates", "--date-order dmy", "calendar time"),
    "--name-column": option("equal", "--name-column x", "no column of values"),
    "--value-column": option("long", "--value-column x", "names another"),
    "--time-origin": option("shifted", "--time-origin first", CONFORMS),
    "--rename": option("renamed", "--rename x=a", CONFORMS),
    "--derive": option("renamed", "--derive x=a", CONFORMS),
    "--max-gap": option("gap", "--max-gap 15ms", INCOMPLETE),
    "tune --max-gap": option("gap", "--max-gap 0", "--max-gap must be"),
    "--frechet": option("late", "--frechet", r'"distance": ?0\.0,', command="distance"),
    "--margin": option("offset", "--margin 100%", "x: 4", command="tune"),
    "--topic": option("equal", "--topic a", "has no topics", command="replay"),
    "inspect --topic": NATS,
    "--speed": Elsewhere("live/test_rigs.py", "test_replay_loses_nothing_to_a_slow_subscriber"),
    "--format": option("equal", "--format packed", "little-endian", command="replay"),
    "--stream": option("equal", "--stream system", "go together", command="replay"),
    "--rig": option("equal", "--rig a", "--rig is not used", command="replay"),
    "--jetstream": option("equal", "--jetstream", "works only with NATS", command="replay"),
    **dict.fromkeys(("--bind", "--connect", "--udp", "--mqtt"), TRANSPORTS),
    "--nats": NATS,
    **{
        name: not_on_udp(name)
        for name in "--secret-key-file --server-key-file --allowed-keys-file --username "
        "--password-file --token-file --credentials-file --ca-file".split()
    },
    "--interface": Elsewhere("links/test_udp_links.py", "test_a_group_is_shared"),
    "--for": option("equal", "--for 1s", "--for is for an endpoint", command="inspect"),
    "--alarms": NATS,
    "--prefix": option("equal", "--prefix a --username a", "--prefix is not used", command="watch"),
    "--mappings": option("equal", "--mappings", "--mappings needs", command="validate"),
    "--stdin": Elsewhere("files/test_stream_keys.py", "test_a_recorded_reference_takes_a_counter"),
    "--evidence": option("equal", "--evidence s.csv/a", "s.csv/a", command="monitor"),
    "monitor --http": option("equal", "--http 8080", "is not an address"),
    "--name": option("equal", "--name=", "--name needs", command="monitor"),
    "--replace-checks": option("equal", "--replace-checks", "is for a config with", "", "monitor"),
    "--cluster": CLUSTER_DEMO,
    "--nats-server": CLUSTER_DEMO,
    **{
        f"demo {name}": option("equal", f"{name}{value}", "with no other option", "--cluster")
        for name, value in (("--serve", ""), ("--http", " a:1"), ("--fmu", " a"))
    },
}


def key_tables():
    tables = {}
    for path in (ROOT / "monitor/config").glob("*.c"):
        source = path.read_text()
        for name, rows in re.findall(r"ConfigKey (\w+_KEYS)\[\] = (.*?)\};", source, re.S):
            tables[name] = set(re.findall(r'\{"(\w+)",\s+&', rows))
    transports = "".join(path.read_text() for path in (ROOT / "adapters/transport").rglob("*.c"))
    return {**tables, "transports": set(re.findall(r'\.key = "(\w+)"', transports))}


def command_options():
    overview = skoro("--help").stdout.split("Commands:")[1].split("Examples:")[0]
    return [
        (command, name)
        for command in re.findall(r"^  ([a-z]+) ", overview, re.M)
        for name in re.findall(r"^  (--[a-z-]+) ", skoro(command, "--help").stdout, re.M)
    ]


COMMAND_OPTIONS = command_options()


@pytest.fixture(scope="module")
def fmu(tmp_path_factory):
    return build_fmu(tmp_path_factory.mktemp("model") / "plant.fmu")


@pytest.fixture
def observe(tmp_path, fmu):
    """All that a command gives on a scene: its output, what it sends, its log and its status."""
    listener = socket.socket(type=socket.SOCK_DGRAM)
    listener.bind(("127.0.0.1", 0))
    listener.setblocking(False)
    base = {"name": "base", "signals": {"x": 0.5}, "time_tolerance": "20ms"}
    (tmp_path / "base.yaml").write_text(json.dumps({"checks": [base]}))

    def received():
        try:
            return f"{listener.recv(4096)}\n" + received()
        except BlockingIOError:
            return ""

    def run(command, scene, words=(), configs=None, form=("--json",)):
        for name, text in zip(("r.csv", "s.csv"), SCENES[scene]):
            (tmp_path / name).write_text(text or "")
        files = ["r.csv" if SCENES[scene][0] else fmu, "s.csv"]
        paths = ["base.yaml"]
        for config in filter(None, configs or ()):
            paths.append(f"{len(paths)}.yaml")
            named = [{"name": "base", **each} for each in config.get("checks", [])]
            (tmp_path / paths[-1]).write_text(json.dumps({**config, "checks": named}))
        layers = [word for path in paths for word in ("--config", path)] if configs else []
        limits = layers or ["--tolerance", 0.5, "--time-tolerance", "20ms"]
        address = "%s:%d" % listener.getsockname()
        if command == "monitor":
            merged = {"checks": [base], **(configs[-1] or {} if configs else {})}
            (tmp_path / "all.yaml").write_text(json.dumps(merged))
        first = {
            "check": [*files, *form, *limits],
            "distance": [*files, *form, *limits],
            "tune": files,
            "export": files[SCENES[scene][0] is not None:],
            "inspect": ["s.csv"],
            "replay": ["s.csv", "--udp", address, "--speed", 0]
            + (layers + ["--stream", "system"] if layers else []),
            "validate": paths,
            "monitor": ["all.yaml", "--stdin"],
            "watch": [f"udp://127.0.0.1:{free_port()}"],
            "demo": ["--nats-server", "absent"],
        }[command]
        done = skoro(command, *first, *words, cwd=tmp_path, input="")
        log = re.sub(r".* given more than once.*\n", "", done.stderr)
        return f"{done.stdout}{received()}{log}exit {done.returncode}"

    yield run
    listener.close()


def assert_shown(example, without, with_it):
    assert re.search(example.shows, with_it, re.S), with_it
    assert not re.search(example.shows, without, re.S), without


def assert_exists(example, name):
    source = (ROOT / "tests/system" / example.path).read_text()
    assert example.test in source and name.lstrip("-").replace("-", "_") in source.replace("-", "_")


def test_every_key_and_option_has_an_example():
    assert key_tables() == {name: set(examples) for name, examples in KEYS.items()}
    used = {f"{c} {name}" if f"{c} {name}" in OPTIONS else name for c, name in COMMAND_OPTIONS}
    assert used == set(OPTIONS)


@pytest.mark.parametrize("section, key", [(name, key) for name in KEYS for key in KEYS[name]])
def test_a_key_is_applied_or_reported(observe, section, key):
    example = KEYS[section][key]
    if isinstance(example, Elsewhere):
        return assert_exists(example, key)
    without, with_it = (
        observe(example.command, example.scene, configs=[example.given, setting])
        for setting in (None, example.setting)
    )
    assert_shown(example, without, with_it)


@pytest.mark.parametrize("command, name", COMMAND_OPTIONS)
def test_an_option_is_applied_or_reported(observe, command, name):
    example = OPTIONS.get(f"{command} {name}") or OPTIONS[name]
    if isinstance(example, Elsewhere):
        return assert_exists(example, name)
    form = [] if name == "--json" else ["--json"]
    with_it = observe(command, example.scene, example.given + example.setting, form=form)
    if command == "watch":
        # It never ends by itself, so its examples include a refusal.
        assert re.search(example.shows, with_it)
        return
    without = observe(command, example.scene, example.given, form=form)
    assert with_it != without and "has no option" not in with_it + without
    if command == example.command or f"{command} {name}" in OPTIONS:
        assert_shown(example, without, with_it)
