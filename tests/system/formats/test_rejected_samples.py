"""A sample that is rejected is lost, and its time does not count as compared."""
import json

import pytest

from tools import DRIVE, skoro

FLAWS = {
    "cut off": lambda sample: json.dumps(sample)[:-1],
    "oversized": lambda sample: json.dumps({**sample, "note": "x" * 200}),
    "no time": lambda sample: json.dumps({**sample, "t": None}),
    "text for time": lambda sample: json.dumps({**sample, "t": "soon"}),
    "wild time": lambda sample: json.dumps({**sample, "t": 1e9}),
    "list for run": lambda sample: json.dumps({**sample, "run": [1]}),
}


def monitor(tmp_path, reference, system, check=DRIVE, **keys):
    """The events for these messages of each side."""
    keys = {"run": "run", "max_message": 100, **keys}
    config = {"reference": keys, "system": keys, "checks": [check], "run_events": True}
    (tmp_path / "rig.yaml").write_text(json.dumps(config))
    lines = [f"reference {text}" for text in reference] + [f"system {text}" for text in system]
    sent = "\n".join([*lines, "end\n"])
    result = skoro("monitor", tmp_path / "rig.yaml", "--stdin", "--json", input=sent, status=0)
    return [json.loads(line) for line in result.stdout.splitlines()]


def verdicts(events):
    return [event["state"] for event in events if event["type"] == "run"]


def sample_at(ms, run=1):
    return {"t": ms / 1000, "speed": 5, "run": run}


def messages(times, run=1):
    return [json.dumps(sample_at(ms, run)) for ms in times]


def outcome(tmp_path, send, at=100, times=range(200)):
    """The run's verdict and the lost time, if `send` gives the system's messages for a sample."""
    system = messages(times)
    index = times.index(at)
    system[index:index + 1] = send(sample_at(at))
    events = monitor(tmp_path, messages(times), system)
    (verdict,) = verdicts(events)
    return verdict, events[-1]["coverage"]["lost"]


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_rejected_message_in_place_of_a_sample_is_a_loss(tmp_path, flaw):
    verdict = outcome(tmp_path, lambda sample: [FLAWS[flaw](sample)])
    assert verdict == ("incomplete", pytest.approx(0.002))


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_rejected_message_between_two_samples_is_none(tmp_path, flaw):
    verdict = outcome(tmp_path, lambda sample: [FLAWS[flaw](sample), json.dumps(sample)])
    assert verdict == ("conforms", 0)


def test_a_heartbeat_in_a_long_step_is_no_lost_sample(tmp_path):
    assert outcome(tmp_path, lambda sample: ['{"alive": true}']) == ("conforms", 0)


PAUSED = [*range(50), *range(150, 200)]
PLACES = {
    "first": (0, range(200)),
    "second": (1, range(200)),
    "last but one": (198, range(200)),
    "last": (199, range(200)),
    "second, before a pause": (1, PAUSED),
    "soon after a pause": (153, PAUSED),
}


@pytest.mark.parametrize("flaw", ["cut off", "no time", "wild time"])
@pytest.mark.parametrize("place", PLACES)
def test_a_rejected_sample_is_a_loss_anywhere_and_an_extra_message_is_none(tmp_path, place, flaw):
    def replaced(sample):
        return [FLAWS[flaw](sample)]

    def preceded(sample):
        return [FLAWS[flaw](sample), json.dumps(sample)]

    def followed(sample):
        return [json.dumps(sample), FLAWS[flaw](sample)]

    assert outcome(tmp_path, replaced, *PLACES[place])[0] == "incomplete"
    assert outcome(tmp_path, preceded, *PLACES[place])[0] == "conforms"
    assert outcome(tmp_path, followed, *PLACES[place])[0] == "conforms"


def moved(times, ms, after):
    others = [each for each in times if each != ms]
    return others[: others.index(after) + 1] + [ms] + others[others.index(after) + 1:]


ORDERS = {
    "the first is late": moved(range(200), 0, after=1),
    "the second is late": moved(range(200), 1, after=2),
    "one is early by many": moved(range(200), 110, after=100),
    "the first to come is early": [5, 0, 1, 2, 3, 4, *range(6, 200)],
    "one is late by a pause": moved(PAUSED, 5, after=152),
    "every other one is late": [0, *(ms for k in range(2, 200, 2) for ms in (k, k - 1))],
    "the last is early by many": moved(range(200), 199, after=190),
    "the last but one is late": moved(range(200), 198, after=199),
}


@pytest.mark.parametrize("order", ORDERS)
def test_a_sample_out_of_order_is_a_loss(tmp_path, order):
    times = ORDERS[order]
    assert verdicts(monitor(tmp_path, messages(sorted(times)), messages(times))) == ["incomplete"]


@pytest.mark.parametrize("copied, after", [(0, 1), (5, 152), (152, 155), (197, 199), (0, 199)])
def test_a_late_copy_is_no_loss(tmp_path, copied, after):
    times = [ms for each in PAUSED for ms in ([each, copied] if each == after else [each])]
    assert verdicts(monitor(tmp_path, messages(PAUSED), messages(times)))[0] == "conforms"


@pytest.mark.parametrize("lost, expected", [(0, [2]), (49, [1]), (None, [])])
def test_a_message_between_runs_counts_for_the_run_that_has_room(tmp_path, lost, expected):
    first = [ms for ms in range(50) if (ms, lost) != (49, 49)]
    second = [ms for ms in range(50) if (ms, lost) != (0, 0)]
    reference = messages(range(50), 1) + messages(range(50), 2)
    events = monitor(tmp_path, reference, [*messages(first, 1), "{", *messages(second, 2)])
    assert verdicts(events) == ["incomplete" if run in expected else "conforms" for run in (1, 2)]


@pytest.mark.parametrize("max_gap, verdict", [("2.5ms", "conforms"), ("1.5ms", "incomplete")])
def test_max_gap_allows_a_late_sample_as_it_does_a_lost_one(tmp_path, max_gap, verdict):
    system = messages(moved(range(50), 1, after=2))
    assert verdicts(monitor(tmp_path, messages(range(50)), system, max_gap=max_gap)) == [verdict]


def test_a_rejection_before_a_pause_of_both_sides_is_not_blamed_on_the_other(tmp_path):
    system = [*messages(range(50)), "{", *messages(range(150, 200))]
    events = monitor(tmp_path, messages(PAUSED), system)
    assert [each["stream"] for each in events if each.get("state") == "raised"] == ["system"]


def test_noise_between_samples_with_jitter_is_no_loss(tmp_path):
    times = [k + (0, 0.15, -0.15, 0.15, 0)[k % 5] for k in range(200)]
    system = [text for each in messages(times) for text in (each, "{")]
    assert verdicts(monitor(tmp_path, messages(times), system[:40:2] + system[40:])) == ["conforms"]


def test_a_run_that_counts_from_its_first_sample_must_not_have_lost_that(tmp_path):
    system = ["{", *messages(range(1, 50))]
    events = monitor(tmp_path, messages(range(50)), system, time_origin="first")
    assert verdicts(events) == ["incomplete"]


def apart(count, run=1):
    """Two messages for each time, each with one signal."""
    return [{"t": ms / 1000, name: 5, "run": run} for ms in range(count) for name in "xy"]


def counted(samples):
    return [json.dumps({**sample, "seq": seq}) for seq, sample in enumerate(samples)]


def pair_of(**signals):
    return {**DRIVE, "signals": {"x": 1, "y": 1, **signals}}


def test_a_seq_that_continues_into_the_next_run_does_not_excuse_an_earlier_drop(tmp_path):
    reference = counted(apart(50, 1) + apart(50, 2))
    system = [*reference[:98], "{", *reference[99:]]
    assert verdicts(monitor(tmp_path, reference, system, pair_of())) == ["incomplete", "conforms"]


def test_a_message_that_another_with_its_time_has_overtaken_is_compared(tmp_path):
    samples = apart(200)
    reference = counted(samples)
    samples[200]["x"] = 500
    system = counted(samples)
    system[200:202] = system[201], system[200]
    assert verdicts(monitor(tmp_path, reference, system, pair_of())) == ["violates"]


@pytest.mark.parametrize(
    "middle, verdict",
    [({"y": 9}, "violates"), (None, "incomplete"), ({"unused": 9}, "conforms")],
)
def test_a_message_that_seq_shows_to_be_missing_may_have_been_a_change(tmp_path, middle, verdict):
    samples = [{"t": 0, "y": 5, "run": 1}, *(each for each in apart(200) if "x" in each)]
    system = counted([*samples[:101], {"t": 0.0995, "run": 1, **(middle or {})}, *samples[101:]])
    if not middle:
        del system[101]
    check = pair_of(y={"tolerance": 1, "on_change": True})
    assert verdicts(monitor(tmp_path, counted(samples), system, check)) == [verdict]


@pytest.mark.parametrize("late, verdict", [(18, "conforms"), (20, "incomplete")])
def test_a_late_sample_is_a_loss_if_it_may_be_the_trigger(tmp_path, late, verdict):
    def sent(times):
        return [json.dumps({**sample_at(ms), "on": int(ms >= 20)}) for ms in times]

    system = sent(moved(range(100), late, after=25))
    events = monitor(tmp_path, sent(range(100)), system, time_origin={"when": "on"})
    assert verdicts(events) == [verdict]
