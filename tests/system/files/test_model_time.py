"""Where a model's clock starts, and which steps it takes."""
import pytest
import yaml

from fmu_builder import build_fmu
from tools import exported, skoro, skoro_json, write_csv

pytestmark = pytest.mark.usefixtures("unpacked")

EXACT = ("--tolerance", "1e-6", "--time-tolerance", "0")


def clocked(path, first, clock):
    """A second at 8 Hz from the time `first`, with the model's clock as it should read."""
    return write_csv(path, ["t", "clock"], [[first + k / 8, clock + k / 8] for k in range(9)])


@pytest.mark.parametrize(
    "span, first, clock",
    [
        ((0, 10), 5, 5),
        ((0, 10), 10, 10),
        ((0, 10), 500, 0),
        ((2, 10), 1, 2),
        ((2, None), 500, 500),
        ((None, 10), -1, 0),
        ((None, None), -1, -1),
        ((None, None), 500, 500),
        ((None, None), 2000000, 0),
        ((0, 1e8), 2000000, 2000000),
        ((2, None), 1700000000, 2),
        ((2, 1e10), 1700000000, 2),
    ],
)
def test_a_model_takes_the_systems_time_only_within_its_experiment(tmp_path, span, first, clock):
    model = build_fmu(tmp_path / "plant.fmu", span=span)
    signals = exported(model, clocked(tmp_path / "run.csv", first, clock))
    assert signals["clock"] == [(first + k / 8, clock + k / 8) for k in range(9)]


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("start", [0, -3, 70])
def test_every_command_takes_a_start_time(tmp_path, version, start):
    model = build_fmu(tmp_path / "plant.fmu", version, span=(0, 10))
    run, option = clocked(tmp_path / "run.csv", 5, start), f"--start-time={start}s"
    named = model, run, "--signals", "clock"
    skoro("check", *named, *EXACT, status=1)
    skoro("check", *named, *EXACT, option, status=0)
    assert skoro_json("distance", *named, option)["distance"] < 1e-9
    assert exported(model, run, option)["clock"][0] == (5, start)
    assert exported(model, option, "--until", 80)["clock"][0] == (start, start)
    config = tmp_path / "rig.yaml"
    config.write_text(skoro("tune", *named, option, status=0).stdout)
    assert "start_time" in yaml.safe_load(config.read_text())["reference"]
    skoro("check", model, run, "--config", config, status=0)
