"""A cell that only looks like a number is not compared as one."""
import numpy
import pytest
import scipy.io

from tools import exported, millis, refusal, skoro_json, write_csv

MARKERS = [
    "9.9E+37",
    "-9.9e37",
    "+9.91000000E+37",
    "9.900000095367432e37",
    "99" + "0" * 36,
    "3.4028235e+38",
    "9.96921e+36",
    "9.999E+99",
    "1.7976931348623157e308",
]


def column(path, name, cells):
    return write_csv(path, ["t", name], [[k / 10, cell] for k, cell in enumerate(cells)])


def check(*arguments, tolerance=0.1):
    return skoro_json("check", *arguments, "--tolerance", tolerance, "--time-tolerance", 0)


def ramp(marker=None):
    return [marker if marker and k == 30 else 12 + k / 100 for k in range(100)]


@pytest.mark.parametrize("marker", MARKERS)
def test_an_overload_marker_is_bad_data_even_on_both_sides(tmp_path, marker):
    path = column(tmp_path / "r.csv", "volts", ramp(marker))
    result = check(path, path, "--nan", "skip")
    assert result["verdict"] == "incomplete"
    assert "r.csv:32" in result["checks"][0]["incomplete"][0]
    assert "overload marker" in result["checks"][0]["incomplete"][0]
    assert "r.csv:32: a value at t=3 is an overload marker" in refusal("distance", path, path)
    assert exported(path)["volts"][30] == (3, 9.9e37)


def test_an_overload_marker_does_not_widen_a_percentage(tmp_path):
    reference = column(tmp_path / "r.csv", "volts", ramp("9.9E37"))
    system = column(tmp_path / "s.csv", "volts", ramp("9.9E37")[:60] + [12] * 40)
    assert check(reference, system, tolerance="1%")["verdict"] == "violates"


def test_another_huge_number_is_a_number(tmp_path):
    path = column(tmp_path / "r.csv", "x", ramp("5e37"))
    assert check(path, path)["verdict"] == "conforms"


def test_an_overload_marker_in_a_binary_file(tmp_path):
    path = tmp_path / "r.mat"
    scipy.io.savemat(path, {"t": numpy.arange(100.0), "x": numpy.float32(ramp(9.9e37))})
    assert "overload marker" in check(path, path)["checks"][0]["incomplete"][0]


def test_an_overload_marker_in_a_message(rig):
    source, running = rig(both={"nan": "skip"})
    for t in millis(0, 200):
        for topic in ("ref", "sut"):
            source.send(topic, {"t": t, "speed": 9.9e37 if t == 0.1 else 5})
    running.settled(200, 200)
    assert set(running.raised()) == {"bad_data"}


@pytest.mark.parametrize("word", ["unavailable", "Unknown", "NaT", "<NA>", "None", "--"])
def test_a_word_for_no_value_among_numbers_is_not_a_sample(tmp_path, word):
    assert len(exported(column(tmp_path / "r.csv", "temp", ramp(word)))["temp"]) == 99
    late = exported(column(tmp_path / "r.csv", "temp", [word] * 20000 + [20, 21]))
    assert late == {"temp": [(2000, 20), (2000.1, 21)]}


@pytest.mark.parametrize("word", ["Unavailable", "None"])
def test_among_states_such_a_word_is_a_state(tmp_path, word):
    free = column(tmp_path / "r.csv", "plug", ["Free"] * 9)
    once = column(tmp_path / "s.csv", "plug", ["Free"] * 4 + [word] + ["Free"] * 4)
    always = column(tmp_path / "u.csv", "plug", [word] * 9)
    for pair in ((free, once), (free, always), (always, free)):
        assert check(*pair)["verdict"] == "violates"


def test_a_sensor_that_is_unavailable_on_both_sides_does_not_conform(tmp_path):
    path = column(tmp_path / "r.csv", "temp", ["unavailable"] * 9)
    assert "it is empty" in refusal("check", path, path, "--tolerance", 1, "--time-tolerance", 0)


@pytest.mark.parametrize("sign", ["", "-", "+"])
def test_the_sign_for_infinity(tmp_path, sign):
    path = column(tmp_path / "r.csv", "x", ramp(sign + "∞"))
    assert exported(path)["x"][30] == (3, float(sign + "inf"))


@pytest.mark.parametrize("name", ["fault_code", "x"])
@pytest.mark.parametrize(
    "usual, odd",
    [
        ("0E00", "0E42"),
        ("0000", "0E42"),
        ("1000", "1E03"),
        ("1D10", "1E10"),
        ("01", "1A"),
        ("00FF", "0100"),
    ],
)
def test_bare_hexadecimal_codes_are_compared_as_text(tmp_path, name, usual, odd):
    reference = column(tmp_path / "r.csv", name, [usual] * 99)
    system = column(tmp_path / "s.csv", name, [usual] * 50 + [odd] * 49)
    (violation,) = check(reference, system, tolerance=1e12)["checks"][0]["violations"]
    assert violation["detected_at"] == pytest.approx(5, abs=0.11)
    assert check(system, system)["verdict"] == "conforms"


def test_codes_that_seldom_repeat_are_still_compared(tmp_path):
    codes = [f"{97 * k:04X}" for k in range(300)]
    found = exported(column(tmp_path / "r.csv", "x", codes))
    assert found["x"][2] == (0.2, "00C2") and len(found["x"]) == 300


def test_a_code_that_comes_late_is_not_read_as_zero(tmp_path):
    cells = ["0000"] * 20000 + ["0E42"]
    reference = column(tmp_path / "r.csv", "status", ["0000"] * 20001)
    assert check(reference, column(tmp_path / "s.csv", "status", cells))["verdict"] != "conforms"
    complaint = refusal("inspect", column(tmp_path / "s.csv", "x", cells))
    assert 's.csv:20002: "0E42" in column "x" looks like a hexadecimal code' in complaint


@pytest.mark.parametrize(
    "cells, values",
    [
        (["1E3", "2E3"], [1000, 2000]),
        (["1A", "2A"], [1, 2]),
        (["0.5", "1E05"], [0.5, 1e5]),
        (["0b01", "0b10"], [1, 2]),
    ],
)
def test_numbers_with_only_hexadecimal_digits_stay_numbers(tmp_path, cells, values):
    path = column(tmp_path / "r.csv", "x", cells)
    (signal,) = skoro_json("inspect", path)["signals"]
    assert [signal["min"], signal["max"]] == values
