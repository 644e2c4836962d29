"""Configs, and the command line itself."""
import re

import pytest
import yaml

from tools import ROOT, refusal, skoro

BASE = """\
reference: {connect: tcp://127.0.0.1:5555, topic: ref}
system:
  connect: tcp://127.0.0.1:5556
checks:
  - name: drive
    signals: {speed: 0.5}
    time_tolerance: 250ms
"""


@pytest.fixture
def config(tmp_path):
    def save(text):
        (tmp_path / "rig.yaml").write_text(text)
        return tmp_path / "rig.yaml"

    return save


def test_validate_fills_in_the_defaults(config):
    filled = yaml.safe_load(skoro("validate", config(BASE), status=0).stdout)
    assert {
        "horizon": "25s",
        "clear_after": "2.5s",
        "norm": "linf",
        "threshold": 1,
        "window": "auto",
    }.items() <= filled["checks"][0].items()
    assert {
        "format": "msgpack",
        "time": "t",
        "stale_after": "2s",
        "buffer": 1000000,
    }.items() <= filled["system"].items()
    assert filled["status_interval"] == "1s"


@pytest.mark.parametrize(
    "path", sorted((ROOT / "configs").glob("*.yaml")), ids=lambda path: path.name
)
def test_each_example_stays_on_loopback_and_survives_a_round_trip(config, path):
    printed = skoro("validate", path, status=0).stdout
    assert skoro("validate", config(printed), status=0).stdout == printed
    assert set(re.findall(r"([\d.*]+):\d+\n", printed)) == {"127.0.0.1"}


def in_system(lines):
    return BASE.replace("checks:", f"  {lines}\nchecks:")


@pytest.mark.parametrize(
    "text, complaint",
    [
        (
            BASE.replace("time_tolerance", "time_tolerence"),
            'rig.yaml:7: unknown key "time_tolerence"; did you mean "time_tolerance"?',
        ),
        (
            BASE.replace("    time_tolerance: 250ms\n", ""),
            'rig.yaml:5: the check "drive" needs a "time_tolerance"',
        ),
        (BASE.replace("250ms", "250 parsecs"), 'rig.yaml:7: "time_tolerance" must be a duration'),
        (BASE.replace("250ms", "-1"), "must be at least 0"),
        (BASE.replace("0.5", "0"), '0.5 means "equal"'),
        (BASE.replace("0.5", "5%"), "a live stream has no known range"),
        (BASE.replace("0.5", "{relative: 1%}"), 'needs a "tolerance"'),
        (BASE + "    warn: 2\n", 'rig.yaml:8: "warn" must be below the threshold'),
        (BASE + "    name: again\n", 'rig.yaml:8: the key "name" is given twice'),
        (
            BASE + "  - {name: drive, signals: {a: 1}, time_tolerance: 0}\n",
            'rig.yaml:8: two checks are named "drive"',
        ),
        (BASE + "\thttp: x\n", "rig.yaml:8:"),
        (BASE + "http: 8080\n", "an address such as 127.0.0.1:8080"),
        (BASE + "rigs: {limit: 5}\n", "works only with {rig}"),
        (BASE + "    <<: [{warn: 0.5}, 3]\n", 'rig.yaml:8: "<<" merges maps'),
        (BASE + "<<: &self [{<<: *self}]\n", "far larger than any config"),
        (BASE + "---\n" + BASE, "a second document"),
        (BASE.replace("5556", "5555"), "compare them with themselves"),
        (
            BASE.replace("tcp://127.0.0.1:5556", "127.0.0.1:5556"),
            "an address such as tcp://127.0.0.1:5555",
        ),
        (
            BASE.replace("connect: tcp://127.0.0.1:5556", "file: run.csv"),
            "only the reference can be a file",
        ),
        (
            BASE.replace("system:\n  connect: tcp://127.0.0.1:5556\n", ""),
            'the key "system" is missing',
        ),
        (in_system("udp: 127.0.0.1:1"), '"connect" and "udp" do not go together'),
        (in_system("topic: a.{rigg}"), "the only placeholders"),
        (in_system("format: packed"), 'takes a "layout"'),
        (in_system("format: packed\n  layout: [{name: t, type: f64}]"), 'no field "speed"'),
        (
            in_system("layout: [{name: t, type: f16}]"),
            "i8, i16, i32, i64, u8, u16, u32, u64, f32 or f64",
        ),
        (in_system("rename: {rpm: speed}"), "write speed: rpm"),
        (in_system("password: hunter2"), 'did you mean "password_file"'),
        (in_system("curve: {secret_key_file: a.key}"), "allowed_keys_file"),
        ("", "it is empty"),
        ("[" * 100000, "nested far deeper"),
        (
            "a0: &a0 [x, x]\n"
            + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(9)),
            "far larger than any config",
        ),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_config_names_its_line_and_remedy(config, text, complaint):
    assert complaint in refusal("validate", config(text))


@pytest.mark.parametrize(
    "merge", ["<<: [*a, *b]", "<<: *b, <<: *a", "<<: [{<<: *a}, *b]", "<<: *b, threshold: 2"]
)
def test_merges_combine_as_in_other_readers(config, merge):
    text = BASE[: BASE.index("  - name")] + (
        "  - &a {name: a, signals: {x: 1}, time_tolerance: 1, threshold: 2}\n"
        "  - &b {name: b, signals: {x: 1}, time_tolerance: 1, threshold: 3, norm: l2}\n"
        f"  - {{{merge}, name: c}}\n"
    )
    for document in (text, skoro("validate", config(text), status=0).stdout):
        check = yaml.safe_load(document)["checks"][2]
        assert (check["name"], check["threshold"], check["norm"]) == ("c", 2, "l2")


def test_every_command_has_help_with_examples():
    overview = skoro("--help", status=0).stdout
    commands = re.findall(
        r"^  ([a-z]+) ", overview.split("Commands:")[1].split("Examples:")[0], re.M
    )
    assert {
        "monitor",
        "check",
        "distance",
        "tune",
        "replay",
        "watch",
        "validate",
        "demo",
        "inspect",
        "export",
        "keygen",
    } == set(commands)
    for command in commands:
        assert f"Examples:\n  skoro {command}" in skoro(command, "--help", status=0).stdout
    assert re.fullmatch(r"skoro \d+\.\d+\.\d+\n", skoro("--version", status=0).stdout)
    assert 'did you mean "check"' in refusal("chekc")


def keys_in_sources(folder, pattern):
    sources = "".join(path.read_text() for path in (ROOT / folder).rglob("*.c"))
    return set(re.findall(pattern, sources))


def test_the_manual_has_every_config_key():
    manual = (ROOT / "docs/config.md").read_text()
    own = keys_in_sources("monitor/config", r'\{"(\w+)", &(?:AS_|\(ValueType\))')
    of_transports = keys_in_sources("adapters/transport", r'\.key = "(\w+)"')
    # A pattern that stopped matching the sources would otherwise pass.
    assert len(own) > 50 and {"bind", "nats", "interface", "tls", "ca_file"} <= of_transports
    missing = {key for key in own | of_transports if not re.search(rf"[`{{ ]{key}[`:]", manual)}
    assert missing == set()
