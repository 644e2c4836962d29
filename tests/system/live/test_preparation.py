"""Preparing the signals neither invents samples nor passes missing ones off as compared.

Each verdict here is the same on files, live and through Python. The time tolerance is 30 ms.
"""
import pytest

from scenes import STREAMS, Scene, of_type, raised, samples
from tools import left_out, skoro_json

STEADY = samples(flow=7)
TWO = {"signals": {"flow": 0.5, "heat": 2}}
ON_CHANGE = {"signals": {"flow": {"tolerance": 0.5, "on_change": True}}}


def away(start, end, **others):
    return samples(flow=lambda ms: None if start < ms < end else 7, **others)


DROPOUTS = {
    "the system": (Scene(STEADY, away(400, 900)), "incomplete"),
    "the reference": (Scene(away(400, 900), STEADY), "incomplete"),
    "one signal": (Scene(samples(flow=7, heat=1), away(400, 900, heat=1), TWO), "incomplete"),
    "both in turn": (Scene(away(200, 500), away(800, 1100)), "incomplete"),
    "one for longer": (Scene(away(400, 600), away(400, 900)), "incomplete"),
    "both alike": (Scene(away(400, 900), away(400, 900)), "conforms"),
    "both, one late": (Scene(away(400, 900), away(420, 920)), "conforms"),
    "one signal of both": (Scene(*[away(400, 900, heat=1)] * 2, TWO), "conforms"),
    "a few periods": (Scene(STEADY, away(400, 416), {"time_tolerance": "4ms"}), "conforms"),
    "within the time tolerance": (Scene(STEADY, away(400, 428)), "conforms"),
    "within max_gap": (Scene(STEADY, away(400, 900), system_keys={"max_gap": "1s"}), "conforms"),
    "in excluded time": (Scene(STEADY, away(400, 900), {"from": 1}), "conforms"),
    "sent on change": (Scene(STEADY, away(400, 900), ON_CHANGE), "conforms"),
    "variable steps": (
        Scene(samples([0, 1, 3, 4, 9, 11, 20, 23, 24, 30, 31, 700, 702, 1500], flow=7), STEADY),
        "conforms",
    ),
}


@pytest.mark.parametrize("name", DROPOUTS)
def test_a_periodic_signal_that_stays_away_on_one_side_is_a_gap(tmp_path, name):
    scene, verdict = DROPOUTS[name]
    assert scene.verdict(tmp_path) == verdict


def test_a_dropout_is_an_alarm_and_is_not_counted_as_compared(tmp_path):
    events = Scene(STEADY, away(400, 900)).live(tmp_path)
    ((lost,),) = [run["lost"] for run in of_type(events, "run")]
    assert raised(events) == ["gap"] and of_type(events, "alarm")[0]["stream"] == "system"
    assert 0.35 <= lost["from"] <= 0.4 and 0.9 <= lost["until"] <= 0.95
    assert 0.9 <= of_type(events, "status")[-1]["coverage"]["compared"] <= 1 + 1e-9


def test_a_dropout_hides_no_fault_of_another_signal(tmp_path):
    scene = DROPOUTS["one signal"][0].with_sample("system", 600, heat=90)
    assert scene.verdict(tmp_path) == "violates"


def test_a_change_may_have_been_lost_while_all_the_periodic_signals_were_away(tmp_path):
    def side(times, changes):
        return samples(times, flow=7, gear=changes.get)

    check = {"signals": {"flow": 0.5, "gear": {"tolerance": 0.1, "on_change": True}}}
    reference = side(range(0, 1501, 2), {0: 1, 600: 2, 700: 1})
    system = side([*range(0, 400, 2), *range(900, 1501, 2)], {0: 1})
    assert Scene(reference, system, check).verdict(tmp_path) == "incomplete"


def is_valid(ms):
    return int(not 600 <= ms < 640)


def flagged(period, name="flow"):
    """A sensor that sends a filler while its flag is down. The flag comes every 2 ms."""
    value = {name: lambda ms: None if ms % period else 7 if is_valid(ms) else -32768}
    return samples(**value, valid=is_valid)


def smoothed(length):
    return {"signals": {"flow": {"tolerance": 0.5, "smooth": length}}}


@pytest.mark.parametrize("stream", STREAMS)
@pytest.mark.parametrize(
    "side, check",
    [
        (flagged(2), {}),
        (flagged(100), {}),
        (flagged(100), {"interpolation": "hold"}),
        (flagged(2), smoothed("50ms")),
        (flagged(20), smoothed("50ms")),
    ],
    ids=["fast", "slow", "held", "smoothed", "slow and smoothed"],
)
def test_a_sample_that_is_flagged_invalid_reaches_no_other(tmp_path, side, check, stream):
    scene = Scene(STEADY, STEADY, {**check, "when": {stream: "valid"}}).but(**{stream: side})
    assert scene.verdict(tmp_path) == "conforms"


def test_a_sample_that_is_flagged_invalid_reaches_no_formula(tmp_path):
    system = [{**sample, "scale": 1} for sample in flagged(100, "raw")]
    derive = {"derive": {"flow": "raw * scale"}}
    scene = Scene(STEADY, system, {"when": {"system": "valid"}}, system_keys=derive)
    assert scene.verdict(tmp_path) == "conforms"


@pytest.mark.parametrize(
    "formula",
    [
        "bit(code, 2) ? raw : 0",
        "code == 4 || code == 12 ? raw : 0",
        "code != 8 ? raw : 0",
        "bit(code + 1, 2) * raw",
    ],
)
def test_a_formula_sees_only_the_codes_that_were_sent(tmp_path, formula):
    def scene(later):
        system = samples(raw=7, code=lambda ms: None if ms % 100 else later if ms > 700 else 4)
        return Scene(STEADY, system, system_keys={"derive": {"flow": formula}})

    assert scene(12).verdict(tmp_path) == "conforms"
    assert scene(8).verdict(tmp_path) == "violates"


def capture(trigger_at, end=1500):
    def flow(ms):
        return min(max(ms - trigger_at, 0) / 20, 9)

    return samples(range(0, end + 1, 2), flow=flow, go=lambda ms: int(ms >= trigger_at))


@pytest.mark.parametrize(
    "reference, system, verdict",
    [
        (capture(200), capture(500), "conforms"),
        (capture(500), capture(200), "conforms"),
        (capture(200), capture(200, end=900), "incomplete"),
        (capture(200), capture(500, end=900), "incomplete"),
        (capture(200), capture(2000), "incomplete"),
    ],
    ids=["later", "earlier", "cut short", "later and cut short", "never"],
)
def test_triggers_make_no_gap_in_captures_of_equal_length(tmp_path, reference, system, verdict):
    scene = Scene(reference, system, stream_keys={"time_origin": {"when": "go"}})
    assert scene.verdict(tmp_path) == verdict


@pytest.mark.parametrize("offset, verdict", [(0, "conforms"), (3, "violates")])
def test_allow_partial_drops_a_check_whose_only_signal_is_absent(tmp_path, offset, verdict):
    scene = Scene(samples(flow=7, heat=1), samples(flow=7 + offset))
    (tmp_path / "heat.yaml").write_text(
        "checks: [{name: heater, signals: {heat: 2}, time_tolerance: 30ms}]"
    )
    words = ("check", *scene.write(tmp_path), "--config", tmp_path / "heat.yaml")
    assert skoro_json(*words)["checks"][1]["verdict"] == "incomplete"
    answer = skoro_json(*words, "--allow-partial")
    assert (answer["verdict"], [check["name"] for check in answer["checks"]]) == (verdict, ["pump"])
    assert list(left_out(answer)) == ["heat"]


def test_allow_partial_does_not_pass_the_only_check_with_nothing_compared(tmp_path):
    scene = Scene(samples(flow=7, heat=1), samples(heat=1))
    assert scene.on_files(tmp_path, "--allow-partial")["verdict"] == "incomplete"


@pytest.mark.parametrize(
    "system, verdict",
    [
        (samples(range(0, 700, 2), flow=7), "conforms"),
        (samples(flow=lambda ms: 7 if ms < 700 else None, heat=1), "conforms"),
        (samples(flow=lambda ms: 7 if ms > 700 else None, heat=1), "conforms"),
        (samples(flow=lambda ms: 9 if ms > 700 else None, heat=1), "violates"),
        (away(400, 900), "incomplete"),
    ],
    ids=["short file", "stops", "begins late", "begins late and is off", "dropout"],
)
def test_allow_partial_accepts_the_missing_ends_of_a_single_signal(tmp_path, system, verdict):
    scene = Scene(samples(flow=7, heat=1), system)
    assert scene.on_files(tmp_path)["verdict"] != "conforms"
    assert scene.on_files(tmp_path, "--allow-partial")["verdict"] == verdict
