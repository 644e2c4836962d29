"""Excluded time next to a window excuses a system that is late, and nothing else.

Each verdict here is the same on files, live and through Python. The time tolerance is 30 ms.
"""
import math

import pytest

from scenes import STREAMS, Scene, samples

WINDOW = {"when": "open"}
OWN_FLAG = {"when": {"system": "valid"}}


def opened(ms):
    return int(400 <= ms <= 1000)


def blinks(ms):
    """Each window lasts 16 ms, from 100 ms on."""
    return int(100 <= ms % 300 <= 116)


def flagged(filler):
    """A sensor that reads 7, and sends the filler for 40 ms while its flag is down."""
    return samples(
        flow=lambda ms: filler if 600 <= ms < 640 else 7, valid=lambda ms: int(not 600 <= ms < 640)
    )


@pytest.mark.parametrize("ms", [590, 598, 640, 650])
@pytest.mark.parametrize("stream, error", [("system", -32768), *((s, -900) for s in STREAMS)])
def test_a_filler_excuses_no_error_next_to_it(tmp_path, stream, error, ms):
    scene = Scene(samples(flow=7), flagged(-32768), OWN_FLAG)
    assert scene.verdict(tmp_path) == "conforms"
    assert scene.with_sample(stream, ms, flow=error).verdict(tmp_path) != "conforms"


@pytest.mark.parametrize("lag", [20, -20])
def test_a_jump_that_closes_its_own_window_may_come_late(tmp_path, lag):
    def side(lag):
        return samples(flow=lambda ms: min(max(ms - lag - 700, 0) * 10, 100))

    assert Scene(side(0), side(lag), {"when": "flow < 50"}).verdict(tmp_path) == "conforms"


@pytest.mark.parametrize("ms", [400, 420, 980, 1000])
def test_a_relative_tolerance_leaves_no_blind_spot_at_a_window(tmp_path, ms):
    check = {**WINDOW, "signals": {"flow": {"tolerance": 0.5, "relative": 0.05}}}
    scene = Scene(samples(flow=7, open=opened), samples(flow=7), check)
    assert scene.verdict(tmp_path) == "conforms"
    assert scene.with_sample("system", ms, flow=900).verdict(tmp_path) != "conforms"


def unusable(is_bad):
    return samples(flow=lambda ms: math.nan if is_bad(ms) else 7)


@pytest.mark.parametrize(
    "gate, is_bad, verdict",
    [
        (opened, lambda ms: not opened(ms), "conforms"),
        (opened, lambda ms: not opened(ms - 20), "conforms"),
        (opened, lambda ms: not opened(ms - 60), "incomplete"),
        (opened, lambda ms: ms == 410, "incomplete"),
        (blinks, lambda ms: not blinks(ms), "conforms"),
        (blinks, lambda ms: 300 < ms < 1200, "incomplete"),
    ],
    ids=["outside", "late", "too late", "alone inside", "between windows", "over whole windows"],
)
def test_unusable_values_are_excused_as_they_go_on_from_excluded_time(
    tmp_path, gate, is_bad, verdict
):
    assert Scene(samples(flow=7, open=gate), unusable(is_bad), WINDOW).verdict(tmp_path) == verdict


def test_a_late_system_conforms_in_a_short_window_at_the_start_of_a_run(tmp_path):
    def side(lag):
        return samples(
            flow=lambda ms: 8 * math.sin((ms - lag) / 70), open=lambda ms: int(ms % 300 <= 16)
        )

    assert Scene(side(0), side(20), WINDOW).verdict(tmp_path) == "conforms"


def test_a_pause_of_both_sides_is_no_fault_under_a_condition(tmp_path):
    times = [*range(0, 600, 2), *range(900, 1501, 2)]
    side = samples(times, flow=7, open=opened)
    assert Scene(side, side, WINDOW).verdict(tmp_path) == "conforms"


def test_a_slow_signal_that_no_window_holds_is_named_as_the_cause(tmp_path):
    side = samples(flow=7, open=blinks, heat=lambda ms: 60 if ms % 300 == 250 else None)
    check = {"when": {"system": "open"}, "signals": {"flow": 0.5, "heat": 2}}
    answer = Scene(side, side, check).on_files(tmp_path)
    assert answer["verdict"] == "incomplete"
    assert "check a slow signal without `when`" in str(answer["incomplete"])


def test_a_partner_that_was_lost_between_two_invalid_samples_raises_no_false_alarm(tmp_path):
    def side(times, lag, is_open):
        return samples(times, flow=lambda ms: 9 * (500 < ms - lag < 880), open=is_open)

    reference = side(range(0, 1501, 2), 0, lambda ms: int(ms >= 876))
    system = side([*range(0, 400, 2), *range(896, 1501, 2)], 10, lambda ms: int(ms >= 900))
    check = {"when": {"reference": "open", "system": "open"}}
    scene = Scene(reference, system, check, system_keys={"max_gap": "50ms"})
    assert scene.verdict(tmp_path) != "violates"
