"""Several configs that are laid over each other, and what `skoro validate` accepts."""
import pytest
import yaml

from tools import record, refusal, skoro, skoro_json

BASE = """\
reference: {file: golden.csv}
system: {connect: "tcp://127.0.0.1:1", time: {counter: k, period: 1ms}, max_gap: 1s}
checks:
  - name: drive
    time_tolerance: 20ms
    signals: {speed: 0.5, angle: {tolerance: 2, wrap: 360}, load: 1}
  - {signals: {oil: 1}, time_tolerance: 1s}
"""


@pytest.fixture
def layers(tmp_path):
    def save(*texts):
        paths = [tmp_path / name / f"{name}.yaml" for name in "abc"[: len(texts)]]
        for path, text in zip(paths, texts):
            path.parent.mkdir(exist_ok=True)
            path.write_text(text)
        return paths

    return save


def merged(paths):
    return yaml.safe_load(skoro("validate", *paths, status=0).stdout)


def test_checks_merge_by_name_and_so_do_their_signals(layers):
    over = """checks:
      - {threshold: 2}
      - {name: new, signals: {a: 1}, time_tolerance: 0}
      - name: drive
        time_tolerance: {late: 50ms}
        signals: {angle: 5, speed: {smooth: 5ms}, load: ~, torque: 3}
    """
    drive, unnamed, new = merged(layers(BASE, over))["checks"]
    assert drive["signals"] == {
        "speed": {"tolerance": 0.5, "smooth": "5ms"},
        "angle": {"tolerance": 5, "wrap": 360},
        "torque": 3,
    }
    assert drive["time_tolerance"] == {"early": "20ms", "late": "50ms"}
    assert (unnamed["signals"], unnamed["threshold"], new["name"]) == ({"oil": 1}, 2, "new")


def test_a_source_and_a_time_are_replaced_whole_and_other_keys_stay(layers):
    over = 'system: {udp: "127.0.0.1:2", time: {seconds: s, nanoseconds: n}}'
    stream = merged(layers(BASE, over, "system:\nchecks:\n"))["system"]
    assert "connect" not in stream and stream["udp"] == "127.0.0.1:2"
    assert (stream["time"], stream["max_gap"]) == ({"seconds": "s", "nanoseconds": "n"}, "1s")


def test_a_path_is_relative_to_its_own_file(layers, tmp_path):
    config = merged(layers(BASE, "journal: alarms.jsonl"))
    assert config["reference"]["file"] == str(tmp_path / "a/golden.csv")
    assert config["journal"] == str(tmp_path / "b/alarms.jsonl")


@pytest.mark.parametrize(
    "base, over, complaint",
    [
        (BASE.replace("1s}", "soon}"), "system: {nan: skip}", 'a.yaml:2: "max_gap" must be'),
        (BASE, "checks:\n- name: drive\n  norm: l3", 'b.yaml:3: "norm" must be'),
        (BASE, "checks:\n- {name: driev, threshold: 2}", 'b.yaml:2: the check "driev" needs'),
        (BASE, "checks: [{name: drive}, {name: drive}]", 'b.yaml:1: the check "drive" needs'),
        (BASE, "[a]", "b.yaml:1: this must be a map"),
        ("[a]", BASE, "a.yaml:1: this must be a map"),
    ],
)
def test_an_error_names_the_file_that_has_it(layers, base, over, complaint):
    assert complaint in refusal("validate", *layers(base, over))


def test_check_and_distance_take_every_config(layers, tmp_path):
    files = [record(tmp_path / f"{a}.csv", 100, a=lambda t: a, b=lambda t: 0) for a in (0, 9)]
    text = "checks: [{name: N, signals: {N: 1}, time_tolerance: 0}]"
    paths = layers(text.replace("N", "a"), text.replace("N", "b"))
    for command in ("check", "distance"):
        answer = skoro_json(command, *files, "--config", paths[0], "--config", paths[1], status=1)
        assert [check["name"] for check in answer["checks"]] == ["a", "b"]


@pytest.mark.parametrize(
    "text, says",
    [
        (BASE, "valid for `skoro monitor` and `skoro check --config`"),
        ("checks: [{signals: {a: 1}, time_tolerance: 0}]", "`skoro monitor --stdin`"),
        ("checks: [{signals: {a: 2%}, time_tolerance: 0}]", "valid only for `skoro check"),
        (
            "reference: {parameters: {gain: 2}}\nchecks: [{signals: {a: 1}, time_tolerance: 0}]",
            'the monitor would say: .*"parameters" works only with',
        ),
    ],
)
def test_validate_says_which_commands_accept_a_config(layers, text, says):
    done = skoro("validate", *layers(text), status=0)
    assert all(part in done.stderr for part in says.split(".*")) and "warning" not in done.stderr
    assert ("gain: 2" in done.stdout) == ("gain" in text)
    assert skoro("validate", *layers(done.stdout), status=0).stdout == done.stdout


def test_validate_refuses_a_live_config_that_only_files_can_use(layers):
    said = refusal("validate", *layers(BASE.replace("0.5", "2%")))
    assert "no known range" in said and "valid only for `skoro check --config`" in said


@pytest.mark.parametrize(
    "over, warning",
    [
        ("system: {separator: ;}", '"separator" describes a text file'),
        ("reference: {format: json}", '"format" describes messages'),
        ("reference: {time: arrival}", "no time of arrival"),
        ("system: {time_unit: ms}", '"time_unit" is not used'),
        ("system: {rename: {sped: v}}", '"rename" has "sped"'),
        ("system: {derive: {sped: v}}", '"derive" has "sped"'),
        ("system: {on_change: [speed, gear]}", '"on_change" has "gear"'),
    ],
)
def test_a_key_that_can_have_no_effect_is_named(layers, over, warning):
    (line,) = [
        line
        for line in skoro("validate", *layers(BASE, over), status=0).stderr.splitlines()
        if "warning" in line
    ]
    assert "b.yaml:1: " in line and warning in line
