"""Long tables, further time columns, columns of units and reversed rows give the right signals."""
import pytest

from tools import exported, left_out, refusal, skoro, skoro_json

TIMES = [0, 0.5, 1, 1.5]
SIGNALS = {"a": [1.5, -2, 4, 3], "b": [7, 8.25, 6, 5]}
MEANT = {name: list(zip(TIMES, values)) for name, values in SIGNALS.items()}
BY_TIME = [(t, name, SIGNALS[name][k]) for k, t in enumerate(TIMES) for name in SIGNALS]
BY_NAME = sorted(BY_TIME, key=lambda sample: sample[1])


@pytest.fixture
def log(tmp_path):
    def write(head, form="", rows=(), file="log.csv"):
        lines = [*[head] * bool(head), *(form.format(*row) for row in rows), ""]
        (tmp_path / file).write_text("\n".join(lines))
        return tmp_path / file

    return write


@pytest.mark.parametrize(
    "head, form, rows",
    [
        ("time,channel,value", "{},{},{}", BY_TIME),
        ("time,channel,value", "{},{},{}", BY_NAME),
        ("time,channel,value", "{},{},{}", BY_TIME[::-1]),
        ("time,what,level", "{},{},{}", BY_TIME),
        ("", "{},{},{}", BY_TIME),
        ("signal;value;time", "{1};{2};{0}", BY_NAME),
        ("entity_id,state,last_changed [s]", "{1},{2},{0}", BY_NAME),
        ("time,rig,tag,value,quality", "{},R1,{},{},Good", BY_TIME),
        ("time,name,value,unit", "{},{},{},V", BY_TIME),
    ],
)
def test_each_label_of_a_long_table_is_a_signal(log, head, form, rows):
    assert exported(log(head, form, rows)) == MEANT


def test_several_label_columns_make_one_name(log):
    head = "#default,_result,,,,,,\n,result,table,_time,_value,_field,_measurement,axis"
    series = [(field, axis) for field in ("pos", "vel") for axis in "xy"]
    rows = [
        (table, k, table + k / 2, *key) for table, key in enumerate(series) for k in range(3000)
    ]
    found = exported(log(head, ",_result,{},{},{},{},arm,{}", rows))
    assert list(found) == ["pos.x", "pos.y", "vel.x", "vel.y"]
    assert found["vel.x"] == [(k, 2 + k / 2) for k in range(3000)]


def test_several_value_columns_give_each_label_several_signals(log):
    path = log("time,device,u [V],i", "{},{},{},1", BY_TIME)
    assert list(exported(path)) == ["a.u [V]", "b.u [V]", "a.i", "b.i"]
    assert exported(path, "--value-column", "u") == MEANT


def test_each_label_has_its_own_times_unit_and_kind(log):
    rows = [
        (0, "u", 980, "mV"),
        (0.1, "mode", "Idle", ""),
        (0.7, "u", 1.5, "V"),
        (0.6, "mode", "Run", ""),
        (0.9, "p", 2, "bar"),
    ]
    path = log("time,signal,value,unit", "{},{},{},{}", rows)
    assert exported(path) == {
        "u": [(0, 0.98), (0.7, 1.5)],
        "mode": [(0.1, "Idle"), (0.6, "Run")],
        "p": [(0.9, 2)],
    }
    assert [each["unit"] for each in skoro_json("inspect", path)["signals"]] == ["V", "", "bar"]


def test_a_label_that_comes_late_is_found_in_a_file_and_in_a_pipe(log):
    rows = [(k, name, k % 7) for k in range(20000) for name in "ab"] + [(20000, "c", 1)]
    path = log("time,channel,value", "{},{},{}", rows)
    assert exported(path)["c"] == [(20000, 1)]
    assert exported("-", input=path.read_text()) == exported(path)


def test_labels_that_differ_only_in_case_get_a_warning(log):
    path = log("time,channel,value", "{},{},{}", BY_TIME + [(2, "A", 1)])
    assert '"a" and "A" are read as two signals' in skoro("inspect", path, status=0).stderr


def test_a_long_table_pairs_with_a_wide_one(log):
    wide = log("t,b,a", "{},{},{}", zip(TIMES, SIGNALS["b"], SIGNALS["a"]), "wide.csv")
    result = skoro_json("distance", wide, log("time,channel,value", "{},{},{}", BY_NAME), status=0)
    assert (result["distance"], result["left_out"]) == (0, [])
    assert 'named by "channel"' in result["files"]["system"]["format"]


def test_a_long_table_may_have_runs_or_no_time(log, tmp_path):
    (tmp_path / "c.yaml").write_text(
        "{reference: {run: r}, system: {run: r}, checks: [{signals: {a: 0.1}, time_tolerance: 0}]}"
    )
    good, bad = (
        [(r, t, name, v + (r == 2) * fault) for r in (1, 2) for t, name, v in BY_TIME]
        for fault in (0, 1)
    )
    files = [
        log("r,time,channel,value", "{},{},{},{}", rows, f"{k}.csv")
        for k, rows in enumerate((good, bad))
    ]
    runs = skoro_json("check", *files, "--config", tmp_path / "c.yaml")["checks"][0]["runs"]
    assert [run["verdict"] for run in runs] == ["conforms", "violates"]
    assert exported(log("channel,value", "{1},{2}", BY_TIME), "--period", "0.5") == MEANT


def test_labels_that_are_numbers(log):
    rows = [(t, channel, t * channel) for t in TIMES for channel in (4, 2, 9)]
    meant = {str(channel): [(t, t * channel) for t in TIMES] for channel in (4, 2, 9)}
    assert exported(log("time,channel,u", "{},{},{}", rows)) == meant
    path = log("time,p,u", "{},{},{}", rows)
    assert "log.csv:2: its timestamps repeat in step with column 2" in refusal("inspect", path)
    assert exported(path, "--name-column", "p") == meant
    assert list(exported(path, "--name-column", "none")) == ["p", "u"]


@pytest.mark.parametrize(
    "head, rows",
    [
        ("t,lamp,x", [(k + step, "AB"[k % 2], k / 2) for k in range(20) for step in (0, 1)]),
        ("t,lamp,x", [(k // 10, "AB"[k // 7 % 2], k / 2) for k in range(90)]),
        ("t,signal,x", [(k, ("Red", "Green")[k // 9 % 2], k / 2) for k in range(90)]),
        ("t,mode,value", [(k, ("Idle", "Run")[k % 2], k / 2) for k in range(90)]),
        ("t,lamp,x", [(k // 2, ("on", "off")[k % 2], k / 2) for k in range(90)]),
        ("t,mode,x", [(k // 2, ("Idle", "Run")[k % 2], k / 2) for k in range(90)]),
    ],
    ids=["jumps", "coarse time", "blocks", "each row a change", "a switch", "by its name"],
)
def test_a_state_is_no_label(log, head, rows):
    assert list(exported(log(head, "{},{},{}", rows))) == head.split(",")[1:]


@pytest.mark.parametrize(
    "head, form, rows, complaint",
    [
        ("time,channel,value", "{},{},{}", BY_TIME + BY_TIME[:2], "log.csv:10: time goes back"),
        (
            "time,channel,value",
            "{},{},{}",
            BY_TIME + [(2, "", 1)],
            "log.csv:10: the row names no signal",
        ),
        ("time,test,value", "{},{},{}", BY_NAME, "--name-column"),
        ("t,x", "{},1", [[3], [2], [1], [2], [0], [-1]], "log.csv:4: time goes back"),
        (
            "t1,a,t2,b",
            "{},1,{},2",
            [(0, 0), (1, 1), (2, ""), (3, 3)],
            'log.csv:4: "" in column 3 is not a time',
        ),
        (
            "t,value,unit",
            "{},4.7,{}",
            enumerate(["V", "V", "A"]),
            'log.csv:4: "value" is in A here and in V before',
        ),
    ],
)
def test_what_does_not_fit_the_structure_is_refused(log, head, form, rows, complaint):
    assert complaint in refusal("inspect", log(head, form, rows))


@pytest.mark.parametrize(
    "head, form",
    [
        ("t1,a,t2,b", "{0},{1},{2},{3}"),
        ("time,a,time,b", "{0},{1},{2},{3}"),
        ("Time,a,Time.1,b", "{0},{1},{2},{3}"),
        ("t,a,t2,b", "{0},{1},{2},{3}"),
        ("time,a,timestamp,b", "{0},{1},{2},{3}"),
        ("t_a,a,t_b,b", "{0},{1},{2},{3}"),
        ("time_left,a,time_right,b", "{0},{1},{2},{3}"),
        ("x1,a,x2,b", "{0},{1},{2},{3}"),
        ("time [s],a,time [ms],b", "{0},{1},{4},{3}"),
        ("a,time1,b,time2", "{1},{0},{3},{2}"),
    ],
)
def test_a_second_time_column_is_the_time_of_its_signals(log, head, form):
    rows = [(t, a, t + 0.25, b, 1000 * t + 250) for t, a, b in zip(TIMES, *SIGNALS.values())]
    assert exported(log(head, form, rows)) == {
        "a": MEANT["a"],
        "b": [(t + 0.25, b) for t, b in MEANT["b"]],
    }


@pytest.mark.parametrize("padding", ["", "NaN"])
@pytest.mark.parametrize("short", [0, 1])
def test_time_columns_may_differ_in_length(log, short, padding):
    series = [[(k / 4, k % 3) for k in range(12)] for _ in range(2)]
    series[short] = [(k, 5 + k % 2) for k in range(3)]
    rows = [
        sum((each[k] if k < len(each) else (padding,) * 2 for each in series), ())
        for k in range(12)
    ]
    assert exported(log("time1,a,time2,b", "{},{},{},{}", rows)) == dict(zip("ab", series))


@pytest.mark.parametrize("head", ["time,a,t1,b", "time,a,motor_time,b", "t,a,s3,b", "t,a,at,b"])
def test_a_signal_that_rises_is_no_time(log, head):
    rows = [(t, a, 1 + t * t * 9, b) for t, a, b in zip(TIMES, *SIGNALS.values())]
    found = exported(log(head, "{},{},{},{}", rows))
    assert (len(found), found["b"]) == (3, MEANT["b"])


@pytest.mark.parametrize(
    "head, stamps, meant",
    [
        ("time,x", ["2", "1", "1", "0"], [0, 1, 1, 2]),
        ("time,x", ["00:00:01", "00:00:00", "23:59:59", "23:59:58"], [86398, 86399, 86400, 86401]),
        ("sec,nanosec,x", ["2,0", "1,5", "1,0", "0,9"], [9e-9, 1, 1.000000005, 2]),
        ("id,created,x", [f"{9 - k},1970-01-01 00:00:0{3 - k}" for k in range(4)], [0, 1, 2, 3]),
    ],
)
def test_rows_may_come_newest_first(log, head, stamps, meant):
    path = log(head, "{},{}", zip(stamps, [5, 8, 6, 7]))
    assert exported(path) == {"x": list(zip(map(pytest.approx, meant), [7, 6, 8, 5]))}
    assert "newest first" in skoro("inspect", path).stdout


@pytest.mark.parametrize("head", ["t,r,unit,k", "t,r,r_unit,k", "t,r,,k"])
def test_a_column_of_units_belongs_to_the_values(log, head):
    rows = [(0, 4.7, "kOhm"), (1, 4.7, "MOhm"), (2, 470, "Ohm")]
    path = log(head, "{},{},{},1", rows)
    assert exported(path)["r"] == [(0, 4700), (1, 4.7e6), (2, 470)]
    assert left_out(skoro_json("inspect", path)) == {}


def test_a_column_that_names_the_unit_under_test_is_no_unit(log):
    assert exported(log("t,unit,value", "{},K7-0031,{}", MEANT["a"])) == {"value": MEANT["a"]}


@pytest.mark.parametrize("clock", ["uptime", "sim_time", "gps_time"])
def test_another_clock_is_not_the_time_of_the_columns_after_it(log, clock):
    rows = [(t, a, t + 0.25, b) for t, a, b in zip(TIMES, *SIGNALS.values())]
    assert exported(log(f"time,a,{clock},b", "{},{},{},{}", rows)) == MEANT


def test_a_meters_units_may_have_a_space(log):
    path = log("t,u,unit", "{},1,{}", enumerate(["V DC", "mV DC"]))
    assert exported(path) == {"u": [(0, 1), (1, 0.001)]}


def test_bare_numbers_among_quantities_are_in_the_headers_unit(log):
    rows = list(enumerate(["0", "24", "1 mV", "1 mV"]))
    assert exported(log("t,u [V]", "{},{}", rows))["u [V]"][1:3] == [(1, 24), (2, 0.001)]
    assert "have no unit" in skoro("inspect", log("t,u", "{},{}", rows), status=0).stderr
    assert "log.csv:4" in refusal(
        "inspect", log("t,u", "{},{}", enumerate([1, 1, "1 ERR", "1 ERR"]))
    )


def test_a_table_that_is_long_by_a_name_alone_gets_a_warning(log):
    path = log("time,sensor,u", "{},{},5", enumerate("ab" * 4))
    assert "--name-column none" in skoro("inspect", path, status=0).stderr


def test_two_single_labels_do_not_pair_by_position(log):
    files = [log("t,channel,value", "{},{},1", zip(TIMES, name * 4), name) for name in "ab"]
    assert "no signal in common" in refusal("distance", *files, "--name-column", "channel")


def test_one_value_column_may_hold_numbers_and_states(log):
    rows = [
        (name, v, k)
        for name, vs in (("u", [20, 21, 20]), ("h", ["on", "off", "on"]))
        for k, v in enumerate(vs)
    ]
    found = exported(log("entity_id,state,last_changed", "{},{},1970-01-01T00:00:0{}Z", rows))
    assert found == {"u": [(0, 20), (1, 21), (2, 20)], "h": [(0, "on"), (1, "off"), (2, "on")]}
