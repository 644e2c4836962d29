"""A monitor that runs for long meets more states than a check has levels."""
CHECK = {"signals": {"mode": {"state": True}}, "horizon": "100ms", "clear_after": "10ms"}


def send(source, side, steps, mode):
    source.send(side, [{"t": k / 1000, "mode": mode(k)} for k in steps])


def play(source, running, start, stop, reference, system):
    for first in range(start, stop, 200):
        send(source, "ref", range(first, first + 200), reference)
        send(source, "sut", range(first, first + 200), system)
        running.settled(first + 200, first + 200)


def batch(k):
    return f"batch {k}"


def test_new_states_are_compared_without_end(rig):
    source, running = rig(check=CHECK)
    play(source, running, 0, 2400, batch, lambda k: batch(k if k != 2300 else 7))
    assert running.raised() == ["distance"] and '"batch 7"' in running.alarm()["message"]


def test_a_check_recovers_from_a_flood_of_texts(rig):
    source, running = rig(check=CHECK)
    send(source, "sut", range(2000), batch)
    send(source, "ref", range(2000), batch)
    running.settled(2000, 2000)
    play(source, running, 2000, 2800, lambda k: "IDLE", lambda k: "IDLE")
    running.status(state="ok")
    assert set(running.raised()) == {"bad_data"}


def test_a_state_that_waits_for_the_other_side_keeps_its_level(rig):
    source, running = rig(check=CHECK)
    for first in range(0, 1000, 200):
        send(source, "ref", range(first, first + 200), batch)
        running.settled(first + 200, 0)
    send(source, "sut", range(1000), batch)
    running.settled(1000, 1000, state="ok")
    assert running.raised() == []
