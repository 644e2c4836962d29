"""MDF 4 in each of its layouts gives the values that were put in, and a damaged file is refused."""
import struct

import pytest

from mdf_writer import BYTES, FLOAT, FLOAT_BIG, SIGNED, SIGNED_BIG, UNSIGNED, UTF8, Mdf, records
from tools import exported, left_out, memory_cap, refusal, skoro, skoro_json, write_csv

TIMES = [k / 8 for k in range(100)]
SPEEDS = [float(k * k % 17) for k in range(100)]
COLUMNS = {"t": TIMES, "speed": SPEEDS}


def in_lists(mdf, data, store=Mdf.data):
    """The pieces end in the middle of records."""
    pieces = [store(mdf, data[k:k + 301]) for k in range(0, len(data), 301)]
    return mdf.chain([mdf.list(pieces[:2]), mdf.list(pieces[2:])])


STORES = {
    "plain": Mdf.data,
    "deflated": Mdf.zipped,
    "transposed": lambda mdf, data: mdf.zipped(data, 16),
    "lists": in_lists,
    "a header over lists of transposed blocks": lambda mdf, data: mdf.block(
        "HL", [in_lists(mdf, data, lambda mdf, piece: mdf.zipped(piece, 16))], bytes(8)
    ),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "known by its content.csv"


def one_channel(path, form, raws, make):
    """Gives the file of the channel that `make` puts after the time."""
    mdf = Mdf()
    data = records(
        form[0] + "8s" + form[1:], [(struct.pack("<d", k), raw) for k, raw in enumerate(raws)]
    )
    mdf.section(
        [mdf.group([mdf.time(), make(mdf)], len(raws), len(data) // len(raws))], mdf.data(data)
    )
    return mdf.save(path)


def values(path, *options):
    return {
        name: [value for _, value in samples] for name, samples in exported(path, *options).items()
    }


@pytest.mark.parametrize("store", STORES)
def test_data_is_the_same_however_it_is_stored(path, store):
    mdf = Mdf()
    mdf.table(COLUMNS, STORES[store])
    assert exported(mdf.save(path)) == {"speed": list(zip(TIMES, SPEEDS))}


@pytest.mark.parametrize(
    "form, raws, field, expected",
    [
        ("<f", [1.5, -2], (FLOAT, 32), [1.5, -2]),
        ("<e", [1.5, -2], (FLOAT, 16), [1.5, -2]),
        (">d", [1.5, -2], (FLOAT_BIG, 64), [1.5, -2]),
        (">h", [258, -2], (SIGNED_BIG, 16), [258, -2]),
        ("<Q", [2**63, 1], (UNSIGNED, 64), [2**63, 1]),
        ("<H", [0xFFFF, 0b0111_000000], (UNSIGNED, 4, 6), [15, 7]),
        ("<H", [0xFFFF, 0b0111_000000], (SIGNED, 4, 6), [-1, 7]),
    ],
)
def test_types(path, form, raws, field, expected):
    one_channel(path, form, raws, lambda mdf: mdf.channel("x", 8, *field))
    assert values(path) == {"x": expected}


@pytest.mark.parametrize(
    "conversion, expected",
    [
        ((1, [10, 0.5]), [10, 10.5, 12, 15]),
        ((2, [1, 0, 2, 0, 0, 2]), [1, 1.5, 9, 51]),
        ((3, [], ["X^2 - 2*X"]), [0, -1, 8, 80]),
        ((4, [1, 10, 5, 30]), [10, 10, 25, 30]),
        ((5, [1, 10, 5, 30]), [10, 10, 30, 30]),
        ((6, [0, 1, 7, 2, 4, 8, -1]), [7, 7, 8, -1]),
        ((7, [0, 1, 4], ["Idle", "Run", "Stop", "Fault"]), ["Idle", "Run", "Stop", "Fault"]),
        ((8, [0, 1, 2, 5], ["Low", "Mid", "High"]), ["Low", "Low", "Mid", "High"]),
    ],
)
def test_conversions(path, conversion, expected):
    one_channel(
        path,
        "<B",
        [0, 1, 4, 10],
        lambda mdf: mdf.channel("x", 8, UNSIGNED, 8, conversion=mdf.conversion(*conversion)),
    )
    assert values(path) == {"x": expected}


def test_named_codes_are_compared_with_names_and_with_numbers(path, tmp_path):
    one_channel(
        path,
        "<B",
        [0, 1, 1],
        lambda mdf: mdf.channel(
            "mode", 8, UNSIGNED, 8, conversion=mdf.conversion(7, [0, 1], ["Idle", "Run", ""])
        ),
    )
    for modes, status in [
        ("011", 0),
        ("001", 1),
        (["Idle", "Run", "Run"], 0),
        (["Idle", "Hot", "Run"], 1),
    ]:
        other = write_csv(tmp_path / "other.csv", ["t", "mode"], enumerate(modes))
        skoro("check", path, other, "--tolerance", "0.1", "--time-tolerance", "0.1", status=status)


def test_a_recorded_reference_gives_a_condition_the_names_of_its_codes(path, monitor, publisher):
    def mode(mdf):
        names = mdf.conversion(7, [0, 1], ["Idle", "Run", ""])
        return mdf.channel("mode", 8, UNSIGNED, 8, conversion=names)

    one_channel(path, "<B", [1] * 6, mode)
    source = publisher()
    check = {"signals": {"mode": 0.5}, "time_tolerance": 0, "when": {"reference": 'mode == "Run"'}}
    system = {"connect": source.address, "stale_after": "60s"}
    running = monitor({"reference": {"file": str(path)}, "system": system, "checks": [check]})
    source.await_subscriptions()
    for t, code in enumerate([1, 1, 1, 0, 0, 0]):
        source.send("sut", {"t": t, "mode": code})
    assert running.alarm()["detected_at"] == 3


def test_units_and_a_virtual_time_in_milliseconds(path):
    mdf = Mdf()
    time = mdf.channel(
        "time", 0, UNSIGNED, 0, kind=3, conversion=mdf.conversion(1, [0, 250], unit="ms")
    )
    mdf.section(
        [mdf.group([time, mdf.channel("u", 0, unit="V")], 3, 8)],
        mdf.data(struct.pack("<3d", 4, 6, 5)),
    )
    survey = skoro_json("inspect", mdf.save(path))
    assert (survey["format"], survey["time"]["column"], survey["time"]["unit"]) == (
        "MDF 4.10",
        "time",
        "ms",
    )
    assert survey["signals"] == [
        {
            "name": "u",
            "unit": "V",
            "samples": 3,
            "rate": 4,
            "from": 0,
            "until": 0.5,
            "min": 4,
            "max": 6,
        }
    ]


def test_an_invalid_sample_is_not_a_sample(path):
    mdf = Mdf()
    channels = [mdf.time(), mdf.channel("a", 8, invalid=1), mdf.channel("b", 16, invalid=9)]
    data = records("<3dH", [(0, 1, 2, 0), (1, 99, 3, 1 << 1), (2, 4, 99, 1 << 9)])
    mdf.section([mdf.group(channels, 3, 24, invalid_bytes=2)], mdf.data(data))
    assert exported(mdf.save(path)) == {"a": [(0, 1), (2, 4)], "b": [(0, 2), (1, 3)]}


def test_an_array_is_a_signal_for_each_element(path):
    one_channel(
        path,
        "<4s",
        [bytes([1, 2, 3, 4])],
        lambda mdf: mdf.channel("m", 8, UNSIGNED, 8, parts=mdf.array(1, 2, 2)),
    )
    assert values(path) == {"m[0][0]": [1], "m[0][1]": [2], "m[1][0]": [3], "m[1][1]": [4]}


def test_text_is_a_state(path):
    one_channel(path, "<4s", [b"Run", b"Stop"], lambda mdf: mdf.channel("mode", 8, UTF8, 32))
    assert values(path) == {"mode": ["Run", "Stop"]}


def test_groups_keep_their_rates_and_namesakes_are_told_apart(path):
    mdf = Mdf()
    mdf.table({"t": [0, 1, 2], "x": [1, 2, 3]})
    mdf.table({"t": [0.5, 2], "x": [7, 8]})
    assert exported(mdf.save(path)) == {"x": [(0, 1), (1, 2), (2, 3)], "x#2": [(0.5, 7), (2, 8)]}


@pytest.mark.parametrize("is_finished", [True, False])
def test_unsorted_records(path, is_finished):
    mdf = Mdf(0 if is_finished else 0x25)
    groups = [
        mdf.group([mdf.time(), mdf.channel("fast", 8)], 3 * is_finished, 16, number=1),
        mdf.group([mdf.time(), mdf.channel("slow", 8, SIGNED, 8)], 2 * is_finished, 9, number=7),
        mdf.group([0], 1, 0, number=3, flags=1),
    ]
    section = mdf.section(groups, 0, id_size=1)
    data = struct.pack(
        "<BddBdbBI3sBddBddBdb", 1, 0, 5, 7, 0, -1, 3, 3, b"abc", 1, 1, 6, 1, 2, 7, 7, 1.5, -2
    )
    mdf.link(section, 2, mdf.data(data if is_finished else b""))
    # The logger lost its power in the middle of a record.
    mdf.bytes += b"" if is_finished else data + b"\1\0\0"
    assert exported(mdf.save(path)) == {
        "fast": [(0, 5), (1, 6), (2, 7)],
        "slow": [(0, -1), (1.5, -2)],
    }


def test_undecoded_frames_are_named_with_the_remedy(path):
    mdf = Mdf()
    fields = [
        mdf.channel("CAN_DataFrame.ID", 8, UNSIGNED, 29),
        mdf.channel("CAN_DataFrame.DataBytes", 12, BYTES),
    ]
    frame = mdf.channel("CAN_DataFrame", 8, BYTES, 96, parts=mdf.chain(fields))
    data = records("<dI8s", [(0, 5, b"a"), (1, 6, b"b")])
    mdf.section([mdf.group([mdf.time(), frame], 2, 20, flags=2)], mdf.data(data))
    answer = skoro_json(
        "check", mdf.save(path), path, "--tolerance", "1", "--time-tolerance", "0.1", "--strict"
    )
    assert answer["verdict"] == "incomplete"
    assert "DBC" in left_out(answer)["CAN_DataFrame.DataBytes"]


BODY_OF_GROUP, BODY_OF_CHANNEL = 24 + 6 * 8, 24 + 8 * 8

LIES = {
    "claims 1000000000000 records": lambda mdf, at: mdf.patch(
        at["group"] + BODY_OF_GROUP + 8, "<Q", 10**12
    ),
    "claims 50 records, and has more": lambda mdf, at: mdf.patch(
        at["group"] + BODY_OF_GROUP + 8, "<Q", 50
    ),
    "records are over the limit": lambda mdf, at: mdf.patch(
        at["group"] + BODY_OF_GROUP + 24, "<I", 2**32 - 1
    ),
    "lies outside its record": lambda mdf, at: mdf.patch(
        at["speed"] + BODY_OF_CHANNEL + 4, "<I", 9
    ),
    "cycle": lambda mdf, at: mdf.link(at["speed"], 0, at["t"]),
    "forms a cycle": lambda mdf, at: mdf.link(at["section"], 0, at["section"]),
    "channels form a cycle": lambda mdf, at: mdf.link(at["speed"], 1, at["speed"]),
    "damaged": lambda mdf, at: mdf.link(at["speed"], 2, 2**63),
    "damaged at byte": lambda mdf, at: mdf.patch(at["data"] + 32, "<Q", 2**40),
    "it is damaged": lambda mdf, at: mdf.patch(at["data"] + 200, "<I", 0),
    "only MDF 4 is read; convert it": lambda mdf, at: mdf.patch(8, "4s", b"3.30"),
}


@pytest.mark.parametrize("words", LIES)
def test_a_lying_file_is_refused_under_a_memory_cap(path, words):
    mdf = Mdf()
    LIES[words](mdf, mdf.table(COLUMNS, Mdf.zipped))
    message = refusal("inspect", mdf.save(path), **memory_cap(200))
    assert str(path) in message and words in message


def test_a_file_cut_anywhere_is_refused(path):
    mdf = Mdf()
    mdf.table(COLUMNS, in_lists)
    for size in range(9, len(mdf.bytes), 97):
        path.write_bytes(mdf.bytes[:size])
        assert "damaged" in refusal("inspect", path)
