"""Signals whose names differ between the two files are paired by --rename."""
import pytest
import yaml

from tools import exported, left_out, millis, refusal, skoro, skoro_json, write_csv

EXACT = ["--tolerance", "0.1", "--time-tolerance", "0"]


@pytest.fixture
def log(tmp_path):
    def write(file, names, v=0):
        rows = [[k, k % 3, k % 5 + v] for k in range(9)]
        return write_csv(tmp_path / file, names and ["t", *names], rows)

    return write


@pytest.mark.parametrize(
    "reference, system, options",
    [
        ("h v", "default.Ball.h default.Ball.v", "--system-rename *=default.Ball.*"),
        ("Ball.h Ball.v", "h v", "--reference-rename *=Ball.*"),
        ("Ball.h Ball.v", "h v", "--rename *=Ball.*"),
        ("h_ref v_ref", "h_rig v_rig", "--reference-rename *=*_ref --system-rename *=*_rig"),
        ("h v", "rig.h speed", "--system-rename v=speed --system-rename *=rig.*"),
        ("h v", "x.h y.v", "--system-rename v*=y.v* --system-rename *=x.*"),
        ("h v", "", "--system-rename h=column2 --system-rename v=column3"),
    ],
)
def test_renamed_signals_are_compared(log, reference, system, options):
    model = log("r.csv", reference.split())
    good = skoro_json("check", model, log("s.csv", system.split()), *EXACT, *options.split())
    assert (good["verdict"], good["left_out"]) == ("conforms", [])
    bad = skoro_json("check", model, log("s.csv", system.split(), 1), *EXACT, *options.split())
    assert bad["checks"][0]["violations"][0]["signal"] == "v"


def test_a_rename_overrides_the_order_of_a_file_with_no_header(log):
    swapped = "--system-rename v=column2 --system-rename h=column3".split()
    skoro("check", log("r.csv", ["h", "v"]), log("s.csv", []), *EXACT, *swapped, status=1)


@pytest.mark.parametrize(
    "reference, system, suggested",
    [
        ("h v", "default.Ball.h default.Ball.v", "*=default.Ball.*"),
        ("sim/h sim/v", "h v", "sim/*=*"),
        ("model.x.h model.y.v", "rig.x.h rig.y.v", "model.*=rig.*"),
    ],
)
def test_when_nothing_pairs_the_message_has_a_rename_that_works(log, reference, system, suggested):
    files = log("r.csv", reference.split()), log("s.csv", system.split())
    assert f"try --system-rename '{suggested}'" in refusal("check", *files, *EXACT)
    assert (
        left_out(skoro_json("check", *files, *EXACT, "--system-rename", suggested, status=0)) == {}
    )


def test_a_missing_signal_gets_the_same_suggestion(log):
    files = log("r.csv", ["h", "v"]), log("s.csv", ["rig.h", "rig.v"])
    assert (
        "--system-rename '*=rig.*'"
        in skoro("check", *files, *EXACT, "--signals", "v", status=1).stdout
    )


def test_a_rename_that_finds_no_column_gets_a_warning(log):
    path = log("r.csv", ["h", "v"])
    assert (
        "--rename v=sped is not used"
        in skoro("check", path, path, *EXACT, "--rename", "v=sped").stderr
    )


@pytest.mark.parametrize("typed", ["speed", "=speed", "speed=", "*=speed"])
def test_a_malformed_rename_is_refused(log, typed):
    path = log("r.csv", ["h", "v"])
    assert "--rename" in refusal("check", path, path, *EXACT, "--rename", typed)


def test_export_writes_the_new_names(log):
    assert list(exported(log("r.csv", ["rig.h", "rig.v"]), "--rename", "*=rig.*")) == ["h", "v"]


def test_tune_keeps_the_renames(log, tmp_path):
    files = log("r.csv", ["sim.h", "sim.v"]), log("s.csv", ["rig.h", "rig.v"])
    renames = "--reference-rename *=sim.* --system-rename *=rig.*".split()
    (tmp_path / "c.yaml").write_text(config := skoro("tune", *files, *renames, status=0).stdout)
    assert [check["name"] for check in yaml.safe_load(config)["checks"]] == ["h", "v"]
    assert "warning" not in skoro("check", *files, "--config", tmp_path / "c.yaml", status=0).stderr


def test_a_live_stream_takes_a_pattern(rig):
    source, running = rig(system={"rename": {"*": "motor.*"}})
    for t in millis(0, 100):
        source.send("ref", {"t": t, "speed": 5})
        source.send("sut", {"t": t, "speed": 0, "motor": {"speed": 5}})
    running.settled(100, 100, state="ok")
    assert not running.process.lines("warning")


def test_names_may_leave_out_their_units(log):
    files = log("r.csv", ["h [m]", "v [m/s]"]), log("s.csv", ["rig.h [m]", "rig.v [km/h]"])
    assert "'*=rig.*'" in refusal("check", *files, *EXACT)
    result = skoro_json("check", *files, *EXACT, "--system-rename", "v=rig.v", status=1)
    assert result["files"]["system"]["converted"] == ["rig.v [km/h] from km/h to m/s"]
