"""A sample that is rejected is lost, and its time does not count as compared."""
import json

import pytest

from tools import DRIVE, millis, skoro

FLAWS = {
    "cut off": lambda sample: json.dumps(sample)[:-1],
    "oversized": lambda sample: json.dumps({**sample, "note": "x" * 200}),
    "no time": lambda sample: json.dumps({**sample, "t": None}),
    "text for time": lambda sample: json.dumps({**sample, "t": "soon"}),
    "wild time": lambda sample: json.dumps({**sample, "t": 1e9}),
    "list for run": lambda sample: json.dumps({**sample, "run": [1]}),
}


def outcome(tmp_path, send):
    """The run's verdict and the lost time, if `send` gives the system's messages for a sample."""
    keys = {"run": "run", "max_message": 100}
    config = {"reference": keys, "system": keys, "checks": [DRIVE], "run_events": True}
    (tmp_path / "rig.yaml").write_text(json.dumps(config))
    lines = []
    for t in millis(0, 200):
        sample = {"t": t, "speed": 5, "run": 1}
        lines += [f"reference {json.dumps(sample)}"]
        lines += [f"system {text}" for text in (send(sample) if t == 0.1 else [json.dumps(sample)])]
    sent = "\n".join([*lines, "end\n"])
    result = skoro("monitor", tmp_path / "rig.yaml", "--stdin", "--json", input=sent, status=0)
    events = [json.loads(line) for line in result.stdout.splitlines()]
    (run,) = [event for event in events if event["type"] == "run"]
    return run["state"], events[-1]["coverage"]["lost"]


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
