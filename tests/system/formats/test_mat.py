"""MAT files in each version and layout give the values that were put in."""
import struct
import zlib

import h5py
import numpy
import pytest

from mat_writer import VERSIONS, add_object, element, set_class, write_mat
from tools import exported, left_out, memory_cap, refusal, skoro, skoro_json, write_csv

T, A, B = numpy.array([[0, 0.5, 1, 2], [3, 1, 4, 1], [-5, 9, 2, 6]])
SLOW, C = numpy.array([[0.25, 1.5], [7, -8]])
TOLERANCES = ("--tolerance", "0.1", "--time-tolerance", "0.01")


def at(times, values):
    return list(zip(times, values))


def signal(label, values, block=""):
    return {"values": values, "label": label, "blockName": block}


def desk(path, data, index, name="In1"):
    return {"Name": name, "Path": path, "Unit": "°C", "XIndex": numpy.int32(index), "Data": data}


ARRAYS = {
    "vectors": ({"a": A, "t": T, "b": B[:, None]}, {"a": at(T, A), "b": at(T, B)}),
    "integers": (
        {"tout": T, "a": A.astype("u1"), "b": B.astype("i2")},
        {"a": at(T, A), "b": at(T, B)},
    ),
    "milliseconds": ({"time_ms": 1000 * T, "a": A.astype("f4")}, {"a": at(T, A)}),
    "a temperature called T": ({"T": T + 20, "time": T}, {"T": at(T, T + 20)}),
    "two rates": ({"t1": T, "t2": SLOW, "a": A, "c": C}, {"a": at(T, A), "c": at(SLOW, C)}),
    "two clocks of one length": (
        {"t_a": T, "b_time": T + 1, "a": A, "b": B},
        {"a": at(T, A), "b": at(T + 1, B)},
    ),
    "columns": ({"t": T, "y": numpy.c_[A, B]}, {"y[1]": at(T, A), "y[2]": at(T, B)}),
    "rows": ({"t": T, "y": numpy.c_[A, B].T}, {"y[1]": at(T, A), "y[2]": at(T, B)}),
    "a table": ({"log": numpy.c_[T, A, B]}, {"log[2]": at(T, A), "log[3]": at(T, B)}),
    "a To File block": ({"speed": numpy.c_[T, A].T}, {"speed": at(T, A)}),
}

STRUCTS = {
    "one struct": (
        {"run7": {"t": T, "a": A, "motor": {"b": B}}},
        {"a": at(T, A), "motor.b": at(T, B)},
    ),
    "a struct for each signal": (
        {"a": {"Time": T, "Data": A}, "c": {"time": SLOW, "values": C}},
        {"a": at(T, A), "c": at(SLOW, C)},
    ),
    "a structure with time": (
        {
            "tout": T,
            "out": {
                "time": T[:, None],
                "signals": [
                    signal("a", A[:, None]),
                    signal("", B[:, None], "m/Out2"),
                    signal("v", numpy.c_[A, B]),
                    signal("m", numpy.array([[A], [B]])),
                ],
            },
        },
        {
            "a": at(T, A),
            "m/Out2": at(T, B),
            "v[1]": at(T, A),
            "v[2]": at(T, B),
            "m[1]": at(T, A),
            "m[2]": at(T, B),
        },
    ),
    "a To Workspace block": (
        {"simout": {"time": T, "signals": signal("", A)}},
        {"simout": at(T, A)},
    ),
    "a structure beside its time": (
        {"tout": T, "yout": {"time": numpy.zeros((0, 0)), "signals": signal("a", A)}},
        {"a": at(T, A)},
    ),
    "ControlDesk": (
        {
            "rec1": {
                "X": [{"Data": T, "Unit": "s"}, {"Data": 1000 * SLOW, "Unit": "ms"}],
                "Y": [desk("Root/Öl", A, 1), desk("Root/c", C, 2), desk("", B, 1, "b")],
            }
        },
        {"Root/Öl/In1": at(T, A), "Root/c/In1": at(SLOW, C), "b": at(T, B)},
    ),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "known by its content.dat"


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("layout", ARRAYS)
def test_plain_arrays(path, version, layout):
    variables, expected = ARRAYS[layout]
    assert exported(write_mat(path, version, variables)) == expected


@pytest.mark.parametrize("version", VERSIONS[1:])
@pytest.mark.parametrize("layout", STRUCTS)
def test_structs(path, version, layout):
    variables, expected = STRUCTS[layout]
    assert exported(write_mat(path, version, variables)) == expected


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("is_transposed", [False, True])
def test_one_signal_of_a_large_matrix(path, version, is_transposed):
    table = numpy.add.outer(numpy.arange(2100), numpy.arange(2000) / 4).astype("f4")
    write_mat(path, version, {"y": table.T if is_transposed else table})
    assert exported(path, "--signals", "y[9]") == {"y[9]": at(table[:, 0], table[:, 8])}


def modelica(path, is_transposed=False, info=((0, 1), (2, 2), (2, -2), (1, 2))):
    def stored(matrix):
        return matrix.T if is_transposed else matrix

    def texts(lines):
        letters = numpy.array([list(line.ljust(30)) for line in lines])
        return ["".join(row) for row in stored(letters)]

    return write_mat(
        path,
        "4",
        {
            "Aclass": ["Atrajectory", "1.1", "", "binTrans" if is_transposed else "binNormal"],
            "name": texts(["Time", "r.i", "der(c.v)", "r.R"]),
            "description": texts(["Time in [s]", "Current [A|mA]", "", "Resistance [Ohm]"]),
            "dataInfo": stored(numpy.array([[*row, 0, -1] for row in info], "i4")),
            "data_1": stored(numpy.array([[0, 50], [10, 50]], "f4")),
            "data_2": stored(numpy.c_[T, A]),
        },
    )


@pytest.mark.parametrize("is_transposed", [False, True])
def test_a_modelica_result_with_an_alias_and_a_parameter(path, is_transposed):
    assert exported(modelica(path, is_transposed)) == {
        "r.i": at(T, A),
        "der(c.v)": at(T, -A),
        "r.R": [(0, 50), (2, 50)],
    }
    assert [each["unit"] for each in skoro_json("inspect", path)["signals"]] == ["A", "", "Ohm"]


def test_a_modelica_alias_that_points_nowhere(path):
    modelica(path, info=((0, 1), (2, 2), (2, -3), (1, 2)))
    assert '"der(c.v)" points at a column that is not there' in refusal("inspect", path)


def test_a_lone_matrix_is_paired_by_position(path, tmp_path):
    write_mat(path, "5", {"log": numpy.c_[T, A, B]})
    for last, status in [(B, 0), (A, 1)]:
        other = write_csv(tmp_path / "other.csv", ["t", "a", "b"], zip(T, A, last))
        skoro("check", other, path, *TOLERANCES, status=status)


def test_time_that_has_no_name(path):
    write_mat(path, "5", {"a": A, "x": T})
    assert exported(path) == {"a": at(T, A)}
    assert '"x" is taken as the time' in skoro("inspect", path).stderr
    assert exported(path, "--period", "2") == {"a": at([0, 2, 4, 6], A), "x": at([0, 2, 4, 6], T)}
    write_mat(path, "5", {"a": A, "x": T, "y": 2 * T})
    message = refusal("check", path, path, *TOLERANCES)
    assert "--time" in message and "x, y" in message
    assert exported(path, "--time", "y") == {"a": at(2 * T, A), "x": at(2 * T, T)}


@pytest.mark.parametrize("version", VERSIONS[1:])
def test_an_object_is_named_with_the_way_to_export_it(path, version):
    add_object(write_mat(path, version, {"t": T, "a": A}), version, "torque")
    answer = skoro_json("check", path, path, *TOLERANCES, status=0)
    assert "MATLAB object" in left_out(answer)["torque"]
    assert skoro_json("check", path, path, *TOLERANCES, "--strict")["verdict"] == "incomplete"
    add_object(write_mat(path, version, {}), version, "torque")
    message = refusal("check", path, path, *TOLERANCES)
    assert '"torque"' in message and "Structure With Time" in message


def test_whatever_else_is_left_out_says_why(path):
    cells = numpy.array(["on", "off", "on", "on"], object)
    write_mat(
        path, "5", {"t": T, "a": A, "z": 1j * A, "short": C, "gain": 2, "who": "me", "cells": cells}
    )
    why = left_out(skoro_json("inspect", path))
    assert list(why) == ["z", "short", "gain", "who", "cells"]
    assert "complex" in why["z"] and "--period" in why["short"] and "vectors" in why["cells"]


@pytest.mark.parametrize("version", VERSIONS)
def test_through_a_pipe(path, version):
    write_mat(path, version, {"t": T, "a": A})
    assert (
        skoro("export", "-", input=path.read_bytes(), text=False).stdout.splitlines()[-1] == b"2,1"
    )


@pytest.mark.parametrize("version", VERSIONS)
def test_a_file_cut_short_is_refused(path, version):
    whole = write_mat(path, version, {"t": T, "a": A, "b": B}).read_bytes()
    for size in (40, len(whole) // 2, len(whole) - 9, len(whole) - 1):
        path.write_bytes(whole[:size])
        assert "damaged" in refusal("inspect", path)


@pytest.mark.parametrize("version", ["4", "5"])
@pytest.mark.parametrize("columns", [3, 5, 2**31 - 1])
def test_an_array_that_lies_about_its_size_is_refused(path, version, columns):
    whole = write_mat(path, version, {"t": T, "a": A, "b": B}).read_bytes()
    path.write_bytes(whole.replace(struct.pack("<2i", 1, 4), struct.pack("<2i", 1, columns), 1))
    assert "damaged" in refusal("inspect", path, **memory_cap(200))


def test_no_changed_bit_in_compressed_data_gives_other_values(path):
    whole = write_mat(path, "compressed", {"t": T, "a": A}).read_bytes()
    sound = skoro("export", path, status=0).stdout
    for place in range(128, len(whole)):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1:])
        result = skoro("export", path)
        assert "damaged" in result.stderr or result.stdout == sound


def test_a_bomb_is_refused_under_a_memory_cap(path):
    size, packer = 400 << 20, zlib.compressobj(1)
    head = element(6, struct.pack("<2I", 6, 0)) + element(5, struct.pack("<2i", size // 8, 1))
    head += element(1, b"t") + struct.pack("<2I", 9, size)
    packed = packer.compress(struct.pack("<2I", 14, len(head) + size) + head)
    packed += b"".join(packer.compress(bytes(1 << 20)) for _ in range(size >> 20)) + packer.flush()
    path.write_bytes(
        write_mat(path, "5", {}).read_bytes() + struct.pack("<2I", 15, len(packed)) + packed
    )
    assert "the limit for its size" in refusal("inspect", path, **memory_cap(200))


def test_an_hdf5_array_that_is_only_claimed_is_refused(path):
    with h5py.File(write_mat(path, "7.3", {}), "r+") as file:
        for name in "ta":
            set_class(file.create_dataset(name, (1, 1 << 33), "f8", chunks=True), "double")
    assert "the limit for its size" in refusal("inspect", path)
