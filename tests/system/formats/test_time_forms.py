"""Time is read as it was meant, or the file gets a warning or a refusal that names the option."""
import datetime
import json

import pytest

from tools import exported, refusal, skoro

START = datetime.datetime(2026, 2, 3, 9, 59, 58, tzinfo=datetime.timezone.utc)
SECONDS = [0, 1, 2, 3]


@pytest.fixture
def log(tmp_path):
    def write(stamps, head="time,x", file="log.csv"):
        rows = [f"{stamp},{k % 2}" for k, stamp in enumerate(stamps)]
        (tmp_path / file).write_text("\n".join([*[head] * bool(head), *rows, ""]))
        return tmp_path / file

    return write


def times(path, *options):
    (samples,) = exported(path, *options).values()
    return [t for t, _ in samples]


@pytest.mark.parametrize(
    "stamps, meant",
    [
        (["0 days 00:00:00", "0 days 00:00:00.250000", "2 days 01:00:00"], [0, 0.25, 176400]),
        (["-1 days +23:59:59.5", "0 days 00:00:01"], [-0.5, 1]),
        (["23:59:59", '"1 day, 0:00:01"'], [86399, 86401]),
        (["23:59:59", "1.00:00:01.5"], [86399, 86401.5]),
        (["-00:00:01.5", "00:00:02"], [-1.5, 2]),
        (["PT0S", "PT1M30.5S", "P1DT2H"], [0, 90.5, 93600]),
        (["0s", "500ms", "1m0.5s", "1h2m3s"], [0, 0.5, 60.5, 3723]),
        (["23:00:00", "24:00:00", "35:00:00", "47:00:00"], [82800, 86400, 126000, 169200]),
        (["235958", "235959", "000000", "000001"], [86398, 86399, 86400, 86401]),
        (["10000", "10100", "10200"], [10000, 10100, 10200]),
    ],
)
def test_durations_and_times_of_day(log, stamps, meant):
    assert times(log(stamps)) == meant


@pytest.mark.parametrize(
    "form, hours",
    [
        ("%Y%m%d%H%M%S", 0),
        ("%Y%m%d%H%M%S000", 0),
        ("%Y%m%d%H%M%S.%f", 0),
        ("%y%m%d%H%M%S", 0),
        ("%Y%m%d_%H%M%S", 0),
        ("%Y%m%d %H:%M:%S", 0),
        ("%Y%m%d,%H%M%S", 0),
        ("%Y-%m-%d %H:%M:%S CET", 1),
        ("%Y-%m-%d %I:%M:%S %p PST", -8),
        ("%Y-%m-%d %H:%M:%S UTC+2", 2),
        ("%Y-%m-%d %H:%M:%S +0530 IST", 5.5),
        ("%Y-%m-%dT%H:%M:%S+01:00[Europe/Berlin]", 1),
        ("%a %b %e %H:%M:%S EST %Y", -5),
        ('"%a, %d %b %Y %H:%M:%S GMT"', 0),
        ('"%B %-d, %Y %H:%M:%S"', 0),
        ("%d/%b/%Y:%H:%M:%S -0100", -1),
    ],
)
def test_dates_and_zones(log, form, hours):
    stamps = [(START + datetime.timedelta(hours=hours, seconds=k)).strftime(form) for k in SECONDS]
    head = "date,time,x" if form == "%Y%m%d,%H%M%S" else "timestamp,x"
    assert times(log(stamps, head)) == [START.timestamp() + k for k in SECONDS]


@pytest.mark.parametrize("form, step", [("%Y%m%d", 86400), ("%Y%m%d%H", 3600), ("%Y%m%d%H%M", 60)])
def test_shorter_runs_of_digits(log, form, step):
    path = log((START + datetime.timedelta(seconds=step * k)).strftime(form) for k in range(40))
    assert times(path, "--time-origin", "first") == [step * k for k in range(40)]
    assert times(path, "--time-unit", "s")[0] == int(START.strftime(form))


@pytest.mark.parametrize(
    "stamps, line",
    [
        (["2026-02-03 10:00:00", "2026-02-03 47:00:01", "2026-02-05 10:00:02"], 3),
        (["2026-02-03 10:00:00", "2026-02-03 10:00:01", "2026-02-03 47:00:02"], 4),
        (["10:00:00", "47:00:01", "10:00:02"], 3),
        (["47:00:00", "47:00:01"], 2),
        (["23:58", "24:10", "47:10"], 3),
    ],
)
def test_an_hour_of_47_is_refused(log, stamps, line):
    assert f"log.csv:{line}: " in refusal("inspect", log(stamps))


def test_the_unit_of_a_clock_can_be_given(log):
    assert times(log(["47:00:00", "47:00:01"]), "--time-unit", "h") == [169200, 169201]
    assert times(log(["00:59", "47:10"]), "--time-unit", "min") == [59, 2830]
    assert times(log(["00:59", "47:10"], "time (mm:ss),x")) == [59, 2830]
    assert "--time-unit min" in skoro("inspect", log(["00:59", "01:00"]), status=0).stderr
    assert skoro("inspect", log(["00:59", "01:00"], "time [hh:mm],x")).stderr == ""


@pytest.mark.parametrize(
    "stamps",
    [
        [0.1, 0.2, 0.1 + 0.2, 0.3, 0.4],
        [0.1, 0.2, 0.30000001192092896, 0.3, 0.4],
        [-0.2, -0.1, 0, -2.8e-17, 0.1],
        [1e9, "1000000000.1", "1000000000.100000024", "1000000000.10000001", 1e9 + 1],
    ],
)
def test_time_may_step_back_by_a_rounding_error(log, stamps):
    found = times(log(stamps))
    assert found == sorted(found) == pytest.approx([float(stamp) for stamp in stamps], abs=1e-7)


@pytest.mark.parametrize(
    "stamps", [[0, 0.1, 0.2, 0.1999], [1.7e9, 1.7e9 + 1, 1.7e9 + 2, 1.7e9 + 1.99]]
)
def test_it_may_not_step_back_by_more(log, stamps):
    assert "log.csv:5: time goes back" in refusal("inspect", log(stamps))


@pytest.mark.parametrize("first, time", [(0, -1), (1, -1), (40, 9), (-4, -2)])
def test_an_oscilloscopes_sample_numbers_need_not_start_at_0(log, first, time):
    path = log(range(first, first + 3), "X,CH1,Start,Increment\nSequence,Volt,-1.0,0.25")
    assert times(path) == [time, time + 0.25, time + 0.5]


@pytest.mark.parametrize(
    "step, head, tolerance, warns",
    [
        (4000, "timestamp,x", "20ms", True),
        (10, "timestamp,x", "20ms", True),
        (10, "timestamp [s],x", "20ms", False),
        (1, "timestamp,x", "20ms", False),
        (3600, "timestamp,x", "1min", False),
        (3600, "timestamp,x", "0", False),
    ],
)
def test_an_assumed_unit_that_is_implausible_gets_a_warning(log, step, head, tolerance, warns):
    path = log(range(9000, 9000 + 9 * step, step), head)
    done = skoro("check", path, path, "--tolerance", "1%", "--time-tolerance", tolerance, "--json")
    assert ("--time-unit" in done.stderr) == warns
    assert len(json.loads(done.stdout)["files"]["reference"]["warnings"]) == warns


def test_so_does_one_that_does_not_fit_the_other_file(log):
    files = log(range(9), file="ms.csv"), log([k / 1000 for k in range(9)])
    complaint = skoro("check", *files, "--tolerance", 1, "--time-tolerance", 0).stderr
    assert "ms.csv" in complaint and "--time-unit" in complaint and "log.csv" not in complaint


@pytest.mark.parametrize("head", ["", "x,y", "n,y"])
def test_a_row_number_that_is_taken_as_the_time_gets_a_warning(log, head):
    assert "only counts the rows" in skoro("inspect", log(range(1, 9), head), status=0).stderr
