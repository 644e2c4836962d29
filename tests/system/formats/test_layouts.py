"""Text files as instruments and simulators write them give the times and values that they mean."""
import pytest

from tools import exported, left_out, refusal, skoro, skoro_json

A, B = [1.5, -2, 4], [7, 8.25, 6]
PLAIN = [0, 0.5, 1]
MARCH_14 = 1741944600


def rows(form, times=PLAIN):
    return "".join(
        form.format(k=k, n=k + 1, t=t, a=A[k], b=B[k]) + "\n" for k, t in enumerate(times)
    )


def read(tmp_path, text, *options):
    path = tmp_path / "log.csv"
    path.write_text(text)
    return exported(path, *options)


def assert_read(found, names=("a", "b"), times=PLAIN):
    assert list(found) == list(names)
    for samples, values in zip(found.values(), (A, B)):
        assert [t for t, _ in samples] == pytest.approx(times, abs=1e-6)
        assert [value for _, value in samples] == values


SAME = {
    # Time is not the first column.
    "a constant id": "node,elapsed,a,b\n" + rows("12,{t},{a},{b}"),
    "a serial number": "serial,t,a,b\n" + rows("SN-0042,{t},{a},{b}"),
    "row numbers from 1": "No.,Time (s),a,b\n" + rows("{n},{t},{a},{b}"),
    "a second clock": "time,a,host_time,b\n" + rows("{t},{a},170000000{k}.5,{b}"),
    "a date beside the seconds": "t,date,a,b\n" + rows("{t},2025-03-14 09:30:0{k},{a},{b}"),
    "time last": "a,b,Zeit\n" + rows("{a},{b},{t}"),
    "seconds and nanoseconds": "sec,nanosec,a,b\n0,0,1.5,7\n0,500000000,-2,8.25\n1,0,4,6\n",
    "a time before each signal": "time,a,time,b\n" + rows("{t},{a},{t},{b}"),
    # Its unit.
    "µs": "t [µs],a,b\n" + rows("{t},{a},{b}", [0, 500000, 1000000]),
    "msec": "Time_msec,a,b\n" + rows("{t},{a},{b}", [0, 500, 1000]),
    "tens of ms": "time [10 ms],a,b\n" + rows("{t},{a},{b}", [0, 50, 100]),
    "a row of units": "time,a,b\n(ms),(V),(A)\n" + rows("{t},{a},{b}", [0, 500, 1000]),
    "units in the stamps": "time,a,b\n" + rows("{t},{a},{b}", ["0ms", "500ms", "1s"]),
    # Cells.
    "units with prefixes": "t,a,b\n0,1.5 V,7A\n0.5,-2000 mV,8.25A\n1,4 V,6A\n",
    "hexadecimal among numbers": "t,a,b\n0,1.5,0x07\n0.5,-2,8.25\n1,0X4,6\n",
    # What stands around the rows.
    "an engineer's prefixes": "time a b\n0. 1500m 7\n500000u -2000m 8.25\n1000m 0.004k 6\n",
    "settings that look like rows": (
        "Period:,20ms\nProbe:,10X\nStep of the ADC:,40mV\nTime interval:,500ms\n\nindex,a,b\n"
        + rows("{n},{a},{b}")
    ),
    "settings for each channel": (
        "Name,a,b\nBlock,3,3\nSampleRate,2,2\nDate,2025/03/14,2025/03/14\n\n" + rows(",{a},{b}")
    ),
    "blocks of settings, and an empty column of time": (
        "Channels\t2\t\t\nX_Dimension\tTime\tTime\t\nX0\t0\t0\t\nDelta_X\t0.5\t0.5\t\n"
        "***End***\t\t\t\nX_Value\ta\tb\tComment\n" + rows("\t{a}\t{b}")
    ),
    "units that name the time again": "No,Time,a,b\nNO.,Time,V,degC\n" + rows("{n},{t},{a},{b}"),
    "a message's number": "t,header.seq,a,b\n" + rows("{t},{n},{a},{b}"),
    "an interval above them": "Model,DS1\nSample Interval,5.0e-01\n\na,b\n" + rows("{a},{b}"),
    "a rate above them": "# Sample rate: 2 Hz\na,b\n" + rows("{a},{b}"),
    "a long preamble": "# a note, 1, 2\n" * 20000 + "t,a,b\n" + rows("{t},{a},{b}"),
    "a footer": "t,a,b\n" + rows("{t},{a},{b}") + "\nStopped by the user\n3 rows written\n",
    "a summary": "t,a,b\n" + rows("{t},{a},{b}") + "Mean,1.17,7.08\nMax,4,8.25\n",
    "empty last cells left off": "t,a,b,comment\n0,1.5,7,begun\n0.5,-2,8.25\n1,4,6\n",
    "a last row cut off": "t,a,b\n" + rows("{t},{a},{b}") + "1.5,3",
    "a header on each page": (
        "Index   time   a   b\n-------------------\n0\t0\t1.5\t7\n1\t0.5\t-2\t8.25\n\f\n"
        "Index   time   a   b\n-------------------\n2\t1\t4\t6\n"
    ),
}


@pytest.mark.parametrize("layout", SAME)
def test_the_same_samples(tmp_path, layout):
    assert_read(read(tmp_path, SAME[layout]))


OTHER = {
    "settings beside the rows": (
        "Record Length,3,,-0.5,1.5,\nSample Interval,0.5,,0,-2,\n,,,0.5,4,\n",
        ["column5"],
        [-0.5, 0, 0.5],
    ),
    "a scope's axis": (
        "x-axis,1,2\nsecond,Volt,Volt\n" + rows("{t:+E},{a:+E},{b:+E}"),
        ["1", "2"],
        PLAIN,
    ),
    "a start and an increment": (
        "X,CH1,Start,Increment,\nSequence,Volt,-1.0e+00,2.5e-01\n" + rows("{k},{a},"),
        ["CH1"],
        [-1, -0.75, -0.5],
    ),
    "a circuit simulator": (
        "time\tV(out)\tI(R1)\n" + rows("{t:e}\t{a:e}\t{b:e}"),
        ["V(out)", "I(R1)"],
        PLAIN,
    ),
    "a building simulator": (
        "Date/Time,Zone:Air [C](Hourly),Fan:Power [W](Hourly)\n"
        + rows(" 01/{t},{a},{b}", ["21  23:00:00", "21  24:00:00", "22  01:00:00"]),
        ["Zone:Air [C](Hourly)", "Fan:Power [W](Hourly)"],
        [(20 * 24 + hour) * 3600 for hour in (23, 24, 25)],
    ),
    "four rows of header": (
        '"TOA5","Mast","CR6","1"\n"TIMESTAMP","RECORD","a","b"\n"TS","RN","V","V"\n'
        '"","","Avg","Smp"\n' + rows('"2025-03-14 09:30:0{k}",{k},{a},{b}'),
        ["a", "b"],
        [MARCH_14 + k for k in range(3)],
    ),
    "a date and a time of day": (
        "Date;Time;a;b\n" + rows("14/03/2025;09:30:0{k};{a};{b}"),
        ["a", "b"],
        [MARCH_14 + k for k in range(3)],
    ),
    "a vector": ("t,v\n" + rows('{t},"[{a}, {b}]"'), ["v[1]", "v[2]"], PLAIN),
    "a vector with no quotes": ("t,v\n" + rows("{t},({a}, {b})"), ["v[1]", "v[2]"], PLAIN),
    "an array between blanks": ("t,v\n" + rows("{t},{a} {b}"), ["v[1]", "v[2]"], PLAIN),
    "namesakes": ("t,u,u\n" + rows("{t},{a},{b}"), ["u", "u#2"], PLAIN),
}


@pytest.mark.parametrize("layout", OTHER)
def test_other_names_and_times(tmp_path, layout):
    text, names, times = OTHER[layout]
    assert_read(read(tmp_path, text), names, times)


@pytest.mark.parametrize(
    "text, options",
    [
        ("a,b\n" + rows("{a},{b}"), "--period 500ms"),
        ("t!a!b\n" + rows("{t}!{a}!{b}").replace(".", ","), "--separator ! --decimal ,"),
        ("t,a,b\n9,9,9\nx,y,z\n" + rows("{t},{a},{b}"), "--header-row 1 --data-row 4"),
        ("up,a,down,b\n" + rows("{n},{a},{t},{b}"), "--time down --ignore up"),
        ("t,a,b\n0,1.5,7\n0.25,NaN,nan\n0.5,-2,8.25\n1,4,6\n", "--nan skip"),
    ],
)
def test_manual_options(tmp_path, text, options):
    assert_read(read(tmp_path, text, *options.split()))


def test_dates_that_could_be_either_way_round(tmp_path):
    text = "time,a,b\n" + rows("02/01/1970 00:00:0{k},{a},{b}")
    assert_read(read(tmp_path, text, "--date-order", "dmy"), times=[86400 + k for k in range(3)])
    assert "--date-order" in refusal("inspect", tmp_path / "log.csv")


def test_a_rising_signal_may_stand_before_the_time(tmp_path):
    assert list(read(tmp_path, "path,a,t\n" + rows("{k}.{n},{a},{t}"))) == ["path", "a"]
    assert list(read(tmp_path, "valve,t1\n0,0\n0,1\n0,2\n0,3\n0,4\n1,5\n")) == ["valve"]


def test_an_option_for_one_side(tmp_path):
    (tmp_path / "ref.csv").write_text("t,a,b\n" + rows("{t},{a},{b}"))
    (tmp_path / "sut.csv").write_text("a,b\n" + rows("{a},{b}"))
    command = ("check", "ref.csv", "sut.csv", "--tolerance", "0.1", "--time-tolerance", "1ms")
    skoro(*command, "--system-period", "0.5", cwd=tmp_path, status=0)
    skoro(*command, "--system-period", "0.4", cwd=tmp_path, status=1)


def test_an_axis_that_is_no_time_is_named(tmp_path):
    assert_read(read(tmp_path, "p [bar],a,b\n" + rows("{t},{a},{b}")))
    survey = skoro_json("inspect", tmp_path / "log.csv")
    assert survey["time"]["column"] == "p [bar]"
    assert "its unit is not one of time" in survey["warnings"][0]


def test_timestamps_that_may_be_a_spreadsheets_days(tmp_path):
    text = "time,a,b\n" + rows("{t},{a},{b}", [45730.25, 45730.5, 45731])
    found = read(tmp_path, text, "--time-unit", "d", "--time-origin", "first")
    assert_read(found, times=[0, 6 * 3600, 18 * 3600])
    assert "--time-unit d" in skoro("inspect", tmp_path / "log.csv").stderr


def test_unclear_time_names_the_candidates(tmp_path):
    (tmp_path / "log.csv").write_text("id,u,v,a\n" + rows("7,{t},{n}.5,{a}"))
    assert "u, v; name it with --time" in refusal("inspect", tmp_path / "log.csv")


def test_a_row_that_has_lost_its_time_is_not_passed_over(tmp_path):
    (tmp_path / "log.csv").write_text("t,a,b\n" + rows("{t},{a},{b}", [0, "n/a", 1]))
    assert "log.csv:3" in refusal("inspect", tmp_path / "log.csv")


def test_text_is_a_state_unless_it_is_a_name_or_a_remark(tmp_path):
    found = read(
        tmp_path,
        "t,gear,dut,note\n0,N,K7-0031,all is well\n1,1,K7-0031,\n2,N,K7-0031,a noise at the rear\n",
    )
    assert found == {"gear": [(0, "N"), (1, 1), (2, "N")]}
    assert list(left_out(skoro_json("inspect", tmp_path / "log.csv"))) == ["dut", "note"]


def test_inspect_shows_the_time_and_each_signal(tmp_path):
    read(tmp_path, "t [ms],u [V],mode\n0,1.5,Idle\n250,,Run\n500,-2,Run\n")
    lines = [
        line.split()
        for line in skoro("inspect", tmp_path / "log.csv", status=0).stdout.splitlines()
    ]
    assert 'time "t [ms]", in ms'.split() in lines
    assert "u [V] V 2 2 Hz -2 to 1.5".split() in lines
    assert "mode 3 4 Hz states: Idle, Run".split() in lines


def test_an_export_reads_back_the_same(tmp_path):
    first = read(tmp_path, 'Zeit;"x ""1"", y";t;mode\n0;0,1;5;"a, b"\n1e-9;;6;Run\n3;1e300;5;Run\n')
    assert list(first) == ['x "1", y', "t#2", "mode"]
    assert read(tmp_path, skoro("export", tmp_path / "log.csv").stdout) == first


@pytest.mark.parametrize(
    "form, a, b",
    [
        ("{:4.1f}{:11.4E}{:11.4E}", [-1.5, -2, -4], [-7, 8.25, -6e-100]),
        ("{:4.1f} {:10.4E}{:10.4E}", [1.5, 2, 4], [7, 8.25, 6]),
        ("{:4.1f}{:7.2f}{:7.2f}", [1234.5, 2, 4], [1000, 8.25, 6]),
        ("{:4.1f}{:5d}{:5d}", [1, 2, 10000], [7, 8, -9999]),
    ],
)
def test_numbers_of_fixed_width_may_touch(tmp_path, form, a, b):
    text = "".join(form.format(*row) + "\n" for row in zip(PLAIN, a, b))
    assert read(tmp_path, "t a b\n" + text) == {"a": list(zip(PLAIN, a)), "b": list(zip(PLAIN, b))}


def test_a_blank_field_of_fixed_width_is_not_sampled(tmp_path):
    found = read(tmp_path, "t   a   b\n0 1.5 7.0\n1     8.0\n2 4.0 6.0\n")
    assert found == {"a": [(0, 1.5), (2, 4)], "b": [(0, 7), (1, 8), (2, 6)]}


def test_numbers_that_touch_with_nothing_to_part_them_are_refused(tmp_path):
    (tmp_path / "log.csv").write_text("t a b\n" + rows("{t} 123{k}.50100{k}.25"))
    assert "the header has 3 names, and the rows have 2 cells" in refusal(
        "inspect", tmp_path / "log.csv"
    )


def test_first_rows_that_cannot_be_cut_are_not_passed_over(tmp_path):
    (tmp_path / "log.csv").write_text("t a b\n0.0001000.0002000.000\n0.200 100.000 200.000\n")
    assert "log.csv:2" in refusal("inspect", tmp_path / "log.csv")
