"""The Python package keeps the meaning of NumPy's and pandas's values, or refuses them."""
import datetime
import decimal
import json
import sys

import numpy
import pandas
import pytest

from tools import ROOT, SKORO

sys.path.insert(0, str(ROOT / "adapters/python"))
import skoro  # noqa: E402

TICKS = numpy.arange(200)
START = pandas.Timestamp("2026-03-29 00:59:59.9", tz="UTC")  # Berlin's clocks change 0.1 s later
DATES = START + pandas.to_timedelta(TICKS, unit="ms")
CHECK = {"signals": {"x": 0.5}, "time_tolerance": "20ms"}


@pytest.fixture(autouse=True)
def program(monkeypatch):
    monkeypatch.setenv("SKORO", SKORO)


def edge(at):
    return 10.0 * (TICKS >= at)


def plain(at=100, start=0):
    return {"t": start + TICKS / 1000, "x": edge(at)}


DURATIONS = {
    "ms": TICKS.astype("timedelta64[ms]"),
    "ns": (TICKS * 10**6).astype("timedelta64[ns]"),
    "250us": (TICKS * 4).astype("timedelta64[250us]"),
    "ps": (TICKS * 10**9).astype("timedelta64[ps]"),
    "masked": numpy.ma.array(TICKS.astype("timedelta64[ms]").astype("timedelta64[ns]")),
    "pandas": pandas.to_timedelta(TICKS, unit="ms"),
    "scalars": list(TICKS.astype("timedelta64[ms]")),
    "python": [datetime.timedelta(milliseconds=int(k)) for k in TICKS],
}
CALENDARS = {
    "naive": DATES.tz_localize(None),
    "aware": DATES.tz_convert("Europe/Berlin"),
    "ms": DATES.values.astype("datetime64[ms]"),
    "python": list(DATES.tz_convert("Europe/Berlin").to_pydatetime()),
    "periods": DATES.tz_localize(None).to_period("ms"),
}
IN_MS = {"checks": [{**CHECK, "time_tolerance": "10ms"}], "system": {"time_unit": "ms"}}


def assert_5ms_late(reference, system, **options):
    """An edge that is 5 ms late needs half of a time tolerance of 10 ms."""
    limits = {} if "config" in options else {"tolerance": 1e-3, "time_tolerance": "10ms"}
    found = skoro.distance(reference, system, **limits, **options)
    assert found == pytest.approx(0.5, rel=0.02)


@pytest.mark.parametrize("form", DURATIONS)
def test_durations_keep_their_unit_whatever_their_name_or_the_config_says(form):
    times = DURATIONS[form]
    assert_5ms_late(plain(), {"t": times, "x": edge(105)})
    assert_5ms_late(plain(), {"x": edge(105), "time [ms]": times})
    assert_5ms_late(plain(), {"t": times, "x": edge(105)}, config=IN_MS)


@pytest.mark.parametrize("form", CALENDARS)
def test_dates_are_the_same_instants_in_any_zone_and_resolution(form):
    reference = pandas.DataFrame({"x": edge(100)}, index=DATES)
    assert_5ms_late(reference, pandas.DataFrame({"x": edge(105)}, index=CALENDARS[form]))
    assert_5ms_late(reference, {"t": CALENDARS[form], "x": edge(105)})


def test_an_index_is_read_as_the_same_column_would_be():
    def frame(name):
        return pandas.DataFrame({"x": edge(105)}, index=pandas.Index(TICKS, name=name))

    assert_5ms_late(plain(), frame("time [ms]"))
    assert_5ms_late(plain(), frame("step"), system_time_unit="ms")
    assert_5ms_late(plain(), frame("step"), time="t", system_time_unit="ms")
    assert_5ms_late(plain(), frame("t"), config=IN_MS)
    runs = pandas.concat({1: frame("time [ms]"), 2: frame("time [ms]")}, names=["run"])
    config = {"checks": [CHECK], "reference": {"run": "run"}, "system": {"run": "run"}}
    assert len(skoro.check(runs, runs, config=config).json["checks"][0]["runs"]) == 2


def test_a_config_names_the_time_of_a_table_that_also_has_a_column_t():
    config = {**IN_MS, "system": {"time": "stamp", "time_unit": "ms"}}
    assert_5ms_late(plain(), {"t": 20 + TICKS, "stamp": TICKS, "x": edge(105)}, config=config)


NANOSECONDS = {
    "durations": pandas.to_timedelta(TICKS, unit="ns"),
    "long durations": pandas.to_timedelta(TICKS + 10**18, unit="ns"),
    "dates": pandas.to_datetime(TICKS + START.value, utc=True),
}


@pytest.mark.parametrize("form", NANOSECONDS)
@pytest.mark.parametrize("lag, conforms", [(5, True), (15, False)])
def test_nanoseconds_are_kept(form, lag, conforms):
    times, limit = NANOSECONDS[form], pandas.Timedelta(10, "ns")
    config = {"checks": [{**CHECK, "time_tolerance": limit}]}
    sides = [pandas.DataFrame({"x": edge(at)}, index=times) for at in (100, 100 + lag)]
    assert bool(skoro.check(*sides, tolerance=0.5, time_tolerance=limit)) == conforms
    assert (sent(config, *({"t": times, "x": side.x} for side in sides))[0] is None) == conforms


def sent(config, reference, system):
    """Returns the failure and the run of a monitor that gets these two tables."""
    monitor = skoro.Monitor(config)
    try:
        for stream, table in (("reference", reference), ("system", system)):
            for row in zip(*table.values()):
                monitor.send(stream, dict(zip(table, row)))
        return monitor.failure(), *monitor.runs
    finally:
        monitor.close()


@pytest.mark.parametrize("form", DURATIONS)
def test_a_duration_that_is_sent_keeps_its_unit_whatever_the_config_says(form):
    config = {**IN_MS, "system": {"time": "stamp", "time_unit": "ms"}}
    failure, run = sent(config, plain(), {"stamp": DURATIONS[form], "x": edge(105)})
    assert failure is None and (run["from"], run["until"]) == (0, 0.199)


@pytest.mark.parametrize("form", CALENDARS)
def test_a_date_that_is_sent_is_the_same_instant_in_any_zone(form):
    reference = plain(start=START.timestamp())
    failure, run = sent(IN_MS, reference, {"t": CALENDARS[form], "x": edge(105)})
    assert failure is None and run["from"] == pytest.approx(START.timestamp(), abs=1e-6)


def test_a_duration_before_zero_and_a_row_of_a_frame_can_be_sent():
    frame = pandas.DataFrame({"x": edge(100)}, index=pandas.to_timedelta(TICKS - 50, unit="ms"))
    with skoro.Monitor({"checks": [CHECK]}) as monitor:
        for t, row in frame.iterrows():
            monitor.send("reference", row, t=t)
            monitor.send("system", row, t=t.total_seconds())
    assert monitor.runs[0]["from"] == pytest.approx(-0.05)


@pytest.mark.parametrize(
    "limit",
    [
        numpy.timedelta64(20, "ms"),
        numpy.timedelta64(20_000_000, "ns"),
        numpy.array(20_000_000, "timedelta64[ns]"),
        pandas.Timedelta("20ms"),
        datetime.timedelta(milliseconds=20),
        numpy.float32(0.02),
        numpy.longdouble(0.02),
        decimal.Decimal("0.02"),
    ],
)
def test_a_duration_means_the_same_as_an_option_and_in_a_config(limit):
    config = {"checks": [{**CHECK, "time_tolerance": limit}]}
    for options in ({"config": config}, {"tolerance": 0.5, "time_tolerance": limit}):
        assert skoro.check(plain(), plain(115), **options)
        assert skoro.check(plain(), plain(125), **options).verdict == "violates"


def test_a_date_bounds_a_check():
    sides = [{"t": DATES, "x": edge(at)} for at in (150, 1000)]
    assert skoro.check(*sides, config={"checks": [CHECK]}, until=DATES[100])
    assert not skoro.check(*sides, config={"checks": [CHECK]}, until=DATES.values[190])


MISSING = {
    "masked": numpy.ma.masked_greater(numpy.where(TICKS == 50, 99.0, 1), 5),
    "nullable": pandas.array([None if k == 50 else 1 for k in TICKS], "Int64"),
    "boolean": pandas.array([None if k == 50 else True for k in TICKS], "boolean"),
    "durations": numpy.array(["NaT" if k == 50 else 10**9 for k in TICKS], "timedelta64[ns]"),
}


@pytest.mark.parametrize("form", MISSING)
def test_a_missing_value_is_not_sampled(form):
    sides = [{"t": TICKS / 1000, "x": x} for x in (numpy.ones(200, "float32"), MISSING[form])]
    assert skoro.check(*sides, config={"checks": [CHECK]}).distance == 0
    failure, run = sent({"checks": [CHECK]}, *sides)
    assert (failure, run["distance"]) == (None, 0)


@pytest.mark.parametrize("offset, verdict", [(0.3, "conforms"), (2, "violates")])
def test_the_same_samples_get_the_same_verdict_and_distance_in_every_way(tmp_path, offset, verdict):
    config, wave = {"checks": [CHECK]}, numpy.sin(TICKS / 100).astype("float32")
    sides = [{"t": DURATIONS["ns"], "x": x} for x in (wave, wave + offset * (TICKS == 99))]
    for name, side in zip("ab", sides):
        frame = pandas.DataFrame({"t": TICKS / 1000, "x": side["x"].astype(float)})
        frame.to_csv(tmp_path / name, index=False)
    files = skoro.check(tmp_path / "a", tmp_path / "b", config=config)
    tables, (_, run) = skoro.check(*sides, config=config), sent(config, *sides)
    assert files.verdict == tables.verdict == run["state"] == verdict
    assert files.distance == tables.distance == pytest.approx(run["distance"], rel=0.02)


@pytest.mark.parametrize("value", [1j, b"RUN", object(), numpy.timedelta64(1, "M"), {1}])
def test_a_value_with_no_meaning_is_a_type_error_wherever_it_is(value):
    with pytest.raises(TypeError, match="the system: 'x': "):
        skoro.check(plain(), {"t": [0], "x": [value]}, config={"checks": [CHECK]})
    if not isinstance(value, set):
        with pytest.raises(TypeError, match="until: "):
            skoro.check(plain(), plain(), config={"checks": [CHECK]}, until=value)
        with pytest.raises(TypeError, match="the config: "):
            skoro.Monitor({"checks": [{**CHECK, "until": value}]})
    with pytest.raises(TypeError, match="'x': "):
        sent({"checks": [CHECK]}, plain(), {"t": [0], "x": [value]})


@pytest.mark.parametrize(
    "system, options, kind, said",
    [
        (plain(), {"report": True}, TypeError, "report: it takes a value"),
        (plain(), {"eech": True}, skoro.SkoroError, "did you mean --each"),
        (plain(), {"until": pandas.NaT}, ValueError, "until: NaT is a missing value"),
        (plain(), {"until": numpy.timedelta64(5)}, TypeError, "no fixed length"),
        (plain(), {"tolerance": {"x": None}}, TypeError, "tolerance: "),
        (pandas.Series([1, 2]), {}, TypeError, "a dict of arrays or a DataFrame"),
        ({"t": [0, DURATIONS["ms"][1]], "x": [0, 0]}, {}, TypeError, "mixes dates or durations"),
        ({"t": [START, pandas.NaT], "x": [0, 0]}, {}, ValueError, "position 1 .* no time"),
        ({"t": DURATIONS["ms"], "x": edge(0)}, {"system_time_unit": "ms"}, ValueError, "durations"),
    ],
)
def test_what_cannot_be_applied_is_refused(system, options, kind, said):
    with pytest.raises(kind, match=said):
        skoro.check(plain(), system, config={"checks": [CHECK]}, **options)


def test_a_sample_with_no_time_is_refused():
    with pytest.raises(ValueError, match="'t': a sample needs a time"):
        sent({"checks": [CHECK]}, plain(), {"t": [numpy.datetime64("NaT")], "x": [0]})


def test_lists_series_and_a_result_file_are_passed_on(tmp_path):
    sides = plain(), {**plain(), "x": edge(100) + 1}
    for tolerance, conforms in ((["0.1", "y=3", "x=2"], True), (pandas.Series({"y": 0.1}), False)):
        options = {"tolerance": tolerance, "derive": ["y=2*x", "z=0*x"], "each": numpy.True_}
        result = skoro.check(*sides, time_tolerance=0, result=tmp_path / "result", **options)
        assert bool(result) == conforms
        assert json.loads((tmp_path / "result").read_text())["verdict"] == result.verdict


def test_a_list_of_configs_is_laid_one_over_the_other(tmp_path):
    (tmp_path / "rig.yaml").write_text(json.dumps({"checks": [{**CHECK, "name": "edge"}]}))
    configs = [tmp_path / "rig.yaml", {"checks": [{"name": "edge", "time_tolerance": "40ms"}]}]
    assert not skoro.check(plain(), plain(130), config=configs[:1])
    assert skoro.check(plain(), plain(130), config=configs)


def test_max_gap_is_a_keyword_that_takes_a_duration():
    holed = {name: numpy.delete(values, [50, 51]) for name, values in plain().items()}
    for limit, verdict in ((2, "incomplete"), (4, "conforms")):
        max_gap = numpy.timedelta64(limit * 10**6, "ns")
        result = skoro.check(plain(), holed, config={"checks": [CHECK]}, max_gap=max_gap)
        assert result.verdict == verdict
