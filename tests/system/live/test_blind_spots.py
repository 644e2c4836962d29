"""Every wanted sample can fail a run, at an edge too, and a system that is merely late does not.

Each verdict here is the same on files, live and through Python. The time tolerance is 30 ms.
"""
import math

import pytest

from scenes import STREAMS, Scene, samples

GROSS = 900
BOTH = {"reference": "open", "system": "open"}
TRIGGER = {"time_origin": {"when": "open"}}


def wave(ms):
    return 20 + 8 * math.sin(ms / 70)


def opened(ms):
    return int(400 <= ms <= 1000)


def blinks(ms):
    """Each window lasts 16 ms, from 100 ms on."""
    return int(100 <= ms % 300 <= 116)


def slow(ms):
    return 60 if ms % 500 == 250 else None


def valve(opens, shuts):
    return samples(flow=lambda ms: 12 * (opens <= ms < shuts))


def pump(lag, gate=opened, times=range(0, 1501, 2), heat=None, **check):
    """The system does all that the reference does, so many ms later."""

    def side(lag):
        signals = {"flow": lambda ms: wave(ms - lag), "open": lambda ms: gate(ms - lag)}
        return samples(times, **signals, heat=heat)

    return Scene(side(0), side(lag), {**check, **({"signals": BESIDE} if heat else {})})


BESIDE = {"flow": 0.5, "heat": 2}

# For each kind of edge: its scene for a lag, and the times of samples that lie next to it.
EDGES = {
    "run": (pump, (0, 2, 28, 1472, 1498, 1500)),
    "run with held values": (lambda lag: pump(lag, interpolation="hold"), (0, 1500)),
    "range": (lambda lag: pump(lag, **{"from": 0.3, "until": 0.9}), (300, 302, 898, 900)),
    "window": (lambda lag: pump(lag, when="open"), (400, 410, 990, 1000)),
    "window of the system": (lambda lag: pump(lag, when={"system": "open"}), (420, 980)),
    "window of both": (lambda lag: pump(lag, when=BOTH), (420, 980)),
    "settled window": (lambda lag: pump(lag, when="open", settle="50ms"), (452, 1000)),
    "short windows": (lambda lag: pump(lag, blinks, when="open"), (100, 408, 1316)),
    "trigger": (lambda lag: pump(lag).but(stream_keys=TRIGGER), (420, 424, 1480)),
    "slow signal": (lambda lag: pump(lag, heat=slow), (0, 100, 248, 252, 1252, 1400, 1500)),
    "long time tolerance": (lambda lag: pump(lag, time_tolerance="5s"), (0, 700, 1500)),
}


@pytest.mark.parametrize("lag", [0, 20, -20])
@pytest.mark.parametrize("edge", EDGES)
def test_a_system_that_is_late_or_early_conforms(tmp_path, edge, lag):
    assert EDGES[edge][0](lag).verdict(tmp_path) == "conforms"


@pytest.mark.parametrize("stream", STREAMS)
@pytest.mark.parametrize("edge, ms", [(edge, ms) for edge in EDGES for ms in EDGES[edge][1]])
def test_a_gross_error_on_one_sample_never_conforms(tmp_path, edge, ms, stream):
    error = GROSS if ms % 4 else -GROSS
    scene = EDGES[edge][0](20).with_sample(stream, ms, flow=error)
    assert scene.verdict(tmp_path) != "conforms"


@pytest.mark.parametrize("stream", STREAMS)
@pytest.mark.parametrize(
    "edge, ms",
    [("range", 298), ("range", 902), ("window", 398), ("window", 1002), ("trigger", 398)],
)
def test_a_gross_error_just_outside_what_is_wanted_conforms(tmp_path, edge, ms, stream):
    assert EDGES[edge][0](0).with_sample(stream, ms, flow=GROSS).verdict(tmp_path) == "conforms"


HELD = {
    "state": ({"signals": {"flow": {"state": True}}}, "FILL", "TRIP"),
    "on change": ({"signals": {"flow": {"tolerance": 0.5, "on_change": True}}}, 7, GROSS),
    "hold": ({"interpolation": "hold"}, 7, GROSS),
}


def held_in_window(kind, when, wrong_times):
    """The reference's window has its last sample at 1000 ms, and the system's is 10 ms late."""
    check, right, wrong = HELD[kind]
    system = samples(
        flow=lambda ms: wrong if ms in wrong_times else right, open=lambda ms: opened(ms - 10)
    )
    return Scene(samples(flow=right, open=opened), system, {**check, "when": when})


@pytest.mark.parametrize("first", [1000, 990])
@pytest.mark.parametrize("when", ["open", BOTH], ids=["reference", "both"])
@pytest.mark.parametrize("kind", HELD)
def test_an_error_is_not_excused_by_being_held_until_its_window_closes(tmp_path, kind, when, first):
    assert held_in_window(kind, when, range(first, 1001)).verdict(tmp_path) != "conforms"


@pytest.mark.parametrize("kind", HELD)
def test_a_held_error_is_found_under_a_time_tolerance_shorter_than_a_step(tmp_path, kind):
    scene = held_in_window(kind, "open", [1000]).with_check(time_tolerance="1ms")
    assert scene.verdict(tmp_path) != "conforms"


@pytest.mark.parametrize("last", [1002, 1500])
@pytest.mark.parametrize("when", ["open", BOTH], ids=["reference", "both"])
@pytest.mark.parametrize("kind", HELD)
def test_a_held_signal_is_free_from_the_sample_that_closes_its_window(tmp_path, kind, when, last):
    assert held_in_window(kind, when, range(1002, last + 1)).verdict(tmp_path) == "conforms"


@pytest.mark.parametrize("kind", HELD)
def test_a_held_signal_may_be_early_with_what_it_does_in_excluded_time(tmp_path, kind):
    assert held_in_window(kind, "open", range(990, 1501)).verdict(tmp_path) == "conforms"


@pytest.mark.parametrize("ms", [250, 1250])
def test_the_first_and_last_sample_of_a_slow_signal_can_fail(tmp_path, ms):
    scene = pump(20, heat=slow).with_sample("system", ms, heat=GROSS)
    assert scene.verdict(tmp_path) != "conforms"


@pytest.mark.parametrize(
    "scene, verdict",
    [
        (pump(0, blinks, when="open"), "violates"),
        (pump(0, blinks, when=BOTH), "violates"),
        (pump(0, lambda ms: ms // 4 % 2, when="open"), "violates"),
        (pump(0, time_tolerance="5s"), "violates"),
        (pump(0, times=range(0, 21, 2)), "violates"),
        (pump(0, **{"from": 0.5, "until": 0.51}), "violates"),
    ],
    ids=["short windows", "of both", "flicker", "long time tolerance", "short run", "short range"],
)
def test_a_dead_system_fails_where_all_is_edge(tmp_path, scene, verdict):
    dead = [{**sample, "flow": 0} for sample in scene.system]
    assert scene.verdict(tmp_path) == "conforms"
    assert scene.but(system=dead).verdict(tmp_path) == verdict


@pytest.mark.parametrize(
    "lag, time_tolerance, verdict",
    [(250, 9, "conforms"), (400, 9, "incomplete"), (-400, 9, "incomplete"), (400, 1, "conforms")],
)
def test_a_time_tolerance_beyond_the_run_allows_a_fifth_of_it(
    tmp_path, lag, time_tolerance, verdict
):
    scene = Scene(valve(500, 1000), valve(500 + lag, 1000 + lag))
    assert scene.with_check(time_tolerance=time_tolerance).verdict(tmp_path) == verdict


@pytest.mark.parametrize("length, verdict", [("100ms", "violates"), ("4s", "incomplete")])
def test_a_filter_that_flattens_the_whole_run_proves_nothing(tmp_path, length, verdict):
    reference = samples(flow=lambda ms: 40 * (600 < ms < 900))
    check = {"signals": {"flow": {"tolerance": 0.5, "smooth": length}}}
    assert Scene(reference, samples(flow=0), check).verdict(tmp_path) == verdict


@pytest.mark.parametrize("ms", [0, 1500])
def test_a_state_that_the_reference_never_has_fails_at_the_end_of_a_run(tmp_path, ms):
    def side(lag):
        return samples(mode=lambda ms: "FILL" if 500 <= ms - lag < 1490 else "REST")

    scene = Scene(side(0), side(20), {"signals": {"mode": {"state": True}}})
    assert scene.verdict(tmp_path) == "conforms"
    assert scene.with_sample("system", ms, mode="TRIP").verdict(tmp_path) != "conforms"


# The times at which each side's valve opens and shuts, and the verdicts with free and pinned ends.
VALVES = {
    "late inside the run": ((10, 1470), (30, 1490), "conforms", "conforms"),
    "not shut at the end": ((500, 1490), (500, 1510), "conforms", "violates"),
    "shut before the end": ((500, 1510), (500, 1490), "conforms", "violates"),
    "open from the start": ((10, 900), (-10, 900), "conforms", "violates"),
    "shut at the start": ((-10, 900), (10, 900), "conforms", "violates"),
    "no step before this one": ((1490, 2000), (1510, 2000), "incomplete", "violates"),
}


@pytest.mark.parametrize("name", VALVES)
def test_pinned_ends_join_the_first_samples_and_the_last(tmp_path, name):
    reference, system, *verdicts = VALVES[name]
    scene = Scene(valve(*reference), valve(*system))
    assert [scene.with_check(ends=e).verdict(tmp_path) for e in ("free", "pinned")] == verdicts


def test_a_window_soon_after_a_pinned_start_has_a_free_start(tmp_path):
    def side(lag):
        return samples(
            flow=lambda ms: min(max(ms - lag - 12, 0), 40),
            open=lambda ms: int(not 8 <= ms < 24),
            heat=slow,
        )

    scene = Scene(side(0), side(6), {"signals": BESIDE, "when": BOTH, "ends": "pinned"})
    assert scene.verdict(tmp_path) == "conforms"


def test_the_distance_at_a_pinned_end_is_that_of_its_two_samples(tmp_path):
    scene = Scene(valve(500, 1490), valve(500, 1510), {"ends": "pinned"})
    assert scene.on_files(tmp_path)["distance"] == pytest.approx(12 / 0.5, rel=0.02)
