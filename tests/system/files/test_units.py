"""A unit is part of a value: two files are compared in one unit, or refused."""
import pytest

from tools import left_out, refusal, skoro, skoro_json

VOLTS = [0, 0.25, 1.5, 0.75]
EXACT = ["--time-tolerance", "0", "--tolerance"]
FORMS = {
    "in the name": lambda unit: (f"t,U [{unit}],k", "{}"),
    "in round brackets": lambda unit: (f"t,U ({unit}),k", "{}"),
    "in a row": lambda unit: (f"t,U,k\ns,{unit},-", "{}"),
    "in the cells": lambda unit: ("t,U,k", "{} " + unit),
}


@pytest.fixture
def log(tmp_path):
    def write(file, form, values):
        head, cell = form
        rows = "".join(f"{k},{cell.format(value)},{k % 2}\n" for k, value in enumerate(values))
        (tmp_path / file).write_text(f"{head}\n{rows}")
        return tmp_path / file

    return write


def named(name):
    return f"t,{name},k", "{}"


def scaled(factor, offset=0):
    return [factor * value + offset for value in VOLTS]


@pytest.mark.parametrize("system_form", FORMS)
@pytest.mark.parametrize("reference_form", FORMS)
def test_volts_pair_with_millivolts(log, reference_form, system_form):
    reference = log("r.csv", FORMS[reference_form]("V"), VOLTS)
    good = log("good.csv", FORMS[system_form]("mV"), scaled(1000))
    bad = log("bad.csv", FORMS[system_form]("mV"), VOLTS)
    assert left_out(skoro_json("check", reference, good, *EXACT, 1e-6, status=0)) == {}
    skoro("check", reference, bad, *EXACT, 0.1, status=1)


@pytest.mark.parametrize(
    "reference, system, factor, offset",
    [
        ("U_V", "U_mV", 1000, 0),
        ("U / V", "U in mV", 1000, 0),
        ("v [m/s]", "v/km/h", 3.6, 0),
        ("T [°C]", "T [K]", 1, 273.15),
        ("P [MW]", "P [mW]", 1e9, 0),
        ("T [degC]", "T [°C]", 1, 0),
    ],
)
def test_other_spellings_and_quantities(log, reference, system, factor, offset):
    files = log("r.csv", named(reference), VOLTS), log(
        "s.csv", named(system), scaled(factor, offset)
    )
    assert left_out(skoro_json("check", *files, *EXACT, 1e-6, status=0)) == {}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("unit", ["A", "counts"])
def test_units_that_do_not_convert_are_both_named(log, form, unit):
    files = log("r.csv", FORMS[form]("V"), VOLTS), log("s.csv", FORMS[form](unit), VOLTS)
    assert f"is in V in {files[0]}, and in {unit} in {files[1]}" in refusal(
        "check", *files, *EXACT, 1
    )
    skoro("check", *files, *EXACT, 1, "--ignore", "U", status=0)
    skoro("check", *files, *EXACT, 1, "--system-derive", "U=U*1", "--signals", "U", status=0)


@pytest.mark.parametrize("names", [("T (inlet)", "T (outlet)"), ("phase_C", "phase_F")])
def test_an_ending_that_is_no_unit_makes_another_signal(log, names):
    files = log("r.csv", named(names[0]), VOLTS), log("s.csv", named(names[1]), VOLTS)
    assert tuple(left_out(skoro_json("check", *files, *EXACT, 1))) == names


@pytest.mark.parametrize(
    "tolerance, status", [("U=0.02", 0), ("U [V]=0.005", 1), ("U [mV]=20", 0), ("U [mV]=5", 1)]
)
def test_a_tolerance_is_in_the_references_unit_unless_its_name_has_the_systems(
    log, tolerance, status
):
    files = log("r.csv", named("U [V]"), VOLTS), log("s.csv", named("U [mV]"), scaled(1000, 10))
    skoro("check", *files, *EXACT, tolerance, status=status)


def test_the_result_names_the_conversion(log):
    files = log("r.csv", named("U [V]"), VOLTS), log("s.csv", named("U [mV]"), scaled(1000))
    assert "converted: U [mV] from mV to V" in skoro("check", *files, *EXACT, 1).stdout
    assert skoro_json("check", *files, *EXACT, 1)["files"]["system"]["converted"] == [
        "U [mV] from mV to V"
    ]


@pytest.mark.parametrize(
    "options",
    [
        ["--system-derive", "U=U/1000", "--signals", "U"],
        ["--derive", "P=U*k", "--signals", "P,U"],
        ["--system-derive", "P=U/1000*k", "--reference-derive", "P=U*k", "--signals", "P,U"],
        ["--when", "U < 1", "--signals", "U"],
    ],
)
def test_a_shared_formula_reads_one_unit_and_a_files_own_formula_its_own(log, options):
    files = log("r.csv", named("U [V]"), VOLTS), log("s.csv", named("U [mV]"), scaled(1000))
    skoro("check", *files, *EXACT, 1e-6, *options, status=0)


def test_a_quantity_that_a_file_has_in_two_units_pairs_once(log):
    reference = log("r.csv", ("t,U [V],U [mV],k", "{0},7"), VOLTS)
    result = skoro_json(
        "check", reference, log("s.csv", named("U [V]"), VOLTS), *EXACT, 0.1, status=0
    )
    assert list(left_out(result)) == ["U [mV]"]
