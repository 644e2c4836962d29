"""Neither the order in which samples arrive nor the length of a run changes its result."""
import math

import pytest

from scenes import STREAMS, Scene, of_type, raised, samples
from tools import skoro

TWO = {"signals": {"flow": 0.5, "heat": 2}}


def one_after_another(scene, streams):
    return [(stream, sample) for stream in streams for sample in getattr(scene, stream)]


@pytest.mark.parametrize("first", STREAMS)
@pytest.mark.parametrize("sender", STREAMS)
@pytest.mark.parametrize("until", [100, 1350, 9999])
def test_texts_before_the_first_number_are_bad_data_of_their_sender(tmp_path, until, sender, first):
    meter = samples(flow=lambda ms: "OVERLOAD" if ms < until else 5, heat=1)
    scene = Scene(*[samples(flow=5, heat=1)] * 2, TWO).but(**{sender: meter})
    streams = sorted(STREAMS, key=lambda stream: stream != first)
    events = scene.live(tmp_path, one_after_another(scene, streams))
    (run,) = of_type(events, "run")
    assert (run["state"], run["distance"], raised(events)) == ("incomplete", 0, ["bad_data"])
    assert f"the {sender}'s flow is \"OVERLOAD\"" in of_type(events, "alarm")[0]["message"]


@pytest.mark.parametrize("wrong", ["TRIP", "PURGE", "OFF", "HOLD"])
def test_a_wrong_state_in_a_short_run_has_one_verdict_whichever_came_first(tmp_path, wrong):
    times = range(0, 51, 2)
    reference = samples(times, mode=lambda ms: "REST" if ms < 26 else "FILL")
    scene = Scene(reference, samples(times, mode=wrong), {"signals": {"mode": {"state": True}}})
    assert scene.verdict(tmp_path) != "conforms"


def test_the_distance_is_that_of_the_worst_sample_that_has_no_counterpart(tmp_path):
    system = samples(range(0, 1521, 2), flow=lambda ms: {1510: 20, 1516: 400}.get(ms, 0))
    scene = Scene(samples(flow=0), system)
    assert scene.verdict(tmp_path) == "incomplete"
    assert scene.on_files(tmp_path)["distance"] == pytest.approx(800, rel=0.01)


def test_an_edge_is_measured_by_how_much_the_other_side_had_varied_until_then(tmp_path):
    def side(error):
        return samples(
            range(0, 20001, 10),
            flow=lambda ms: error * (ms == 11000) + 90 * (ms > 18000),
            open=lambda ms: int(not 11000 < ms < 12000),
        )

    scene = Scene(side(0), side(3), {"when": "open"})
    assert scene.verdict(tmp_path) == "incomplete"
    assert scene.on_files(tmp_path)["distance"] > 1


def test_an_earlier_window_adds_nothing_to_the_distance_of_a_long_run(tmp_path):
    def side(lag):
        return samples(
            range(0, 6001, 10),
            flow=lambda ms: 8 * math.sin((ms - lag) / 700),
            open=lambda ms: int(not 2000 < ms - lag < 2100),
        )

    scene = Scene(side(0), side(20), {"when": {"system": "open"}, "horizon": "2s"})
    assert scene.verdict(tmp_path) == "conforms"


def test_states_are_not_smoothed(tmp_path):
    reference = samples(mode="FILL")
    scene = Scene(reference, reference, {"signals": {"mode": {"tolerance": 1, "smooth": "50ms"}}})
    assert scene.verdict(tmp_path) == "conforms"
    assert scene.with_sample("system", 700, mode="TRIP").verdict(tmp_path) == "violates"
    assert "`smooth`" in skoro("check", *scene.write(tmp_path), status=0).stderr
