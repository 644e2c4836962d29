"""The names fit the columns one to one, or the file is refused."""
import pytest

from tools import exported, refusal, skoro

ROWS = [[5.5, 1.5, 7], [6, -2, 8.25], [6.5, 4, 6]]
A, B = ([(row[0], row[k]) for row in ROWS] for k in (1, 2))


@pytest.fixture
def log(tmp_path):
    def write(head, separator=",", rows=ROWS):
        lines = [*[head] * bool(head), *(separator.join(map(str, row)) for row in rows), ""]
        (tmp_path / "log.csv").write_text("\n".join(lines))
        return tmp_path / "log.csv"

    return write


@pytest.mark.parametrize(
    "mark", ["!", ";", "*", "$", "##", "#!", "%%", "'", "# Columns:", "VARIABLES ="]
)
def test_a_comment_mark_is_not_a_name(log, mark):
    assert exported(log(f"{mark} Time a b", " ")) == {"a": A, "b": B}


@pytest.mark.parametrize(
    "head, separator",
    [
        ("!,time,a,b", ","),
        ("#,time,a,b", ","),
        ("!time,a,b", ","),
        ("Results of the last run\n! time a b", " "),
        ("Left front wheel\n! time a b", " "),
        ("# time a b\n# left front wheel", " "),
        ("# time a b\n# s V A", " "),
        ("# time,a,b\ns,V,A", ","),
        ("; Channels (2/8): D0, D1, D2\n; Rate: 2 Hz\nseconds,a,b", ","),
        ("Capture 7, rig 2\nseconds,a,b", ","),
        (",a,b", ","),
    ],
)
def test_the_row_of_names_is_found(log, head, separator):
    assert exported(log(head, separator)) == {"a": A, "b": B}


@pytest.mark.parametrize(
    "comment, separator",
    [
        ("# made by hand", " "),
        ("# rate: 2 Hz", " "),
        ("# 5,1,1", ","),
        ("; Channels: D0, D1, D2", ","),
    ],
)
def test_a_remark_is_not_a_header(log, comment, separator):
    assert exported(log(comment, separator)) == {"column2": A, "column3": B}


def test_a_comment_with_too_few_names_is_not_a_header(log):
    assert list(exported(log("# left wheel", " ", [[0.5, 1, "Idle"], [1, 2, "Run"]]))) == [
        "column2",
        "column3",
    ]


def test_a_comment_may_hold_the_units(log):
    assert exported(log("time,a,b\n# min,V,A"))["a"][0] == (330, 1.5)


def test_names_may_have_spaces_if_more_spaces_part_them(log):
    assert exported(log("Time  Wheel speed  Brake force", " ")) == {
        "Wheel speed": A,
        "Brake force": B,
    }


@pytest.mark.parametrize(
    "head, separator", [("Time Wheel speed Force", " "), ("Data,time,a,b", ",")]
)
def test_a_name_too_many_is_refused(log, head, separator):
    path = log(head, separator)
    assert "log.csv:1: the header has 4 names, and the rows have 3 cells" in refusal(
        "inspect", path
    )
    assert exported(path, "--header-row", "none") == {"column2": A, "column3": B}


def test_a_last_column_that_is_never_there_gets_a_warning(log):
    assert exported(path := log("time,a,b,c")) == {"a": A, "b": B}
    assert '"c" is taken to be empty' in skoro("inspect", path).stderr
    assert skoro("inspect", path, "--header-row", 1).stderr == ""


@pytest.mark.parametrize(
    "head, rows, names",
    [
        ("0,1,2", ROWS, ["1", "2"]),
        ("0,1,2", [[0, 5, 6], [1, 6, 5], [2, 5, 5]], ["1", "2"]),
        ("0,1", [[0.5, 1.0], [1.0, 2.5], [1.5, 3.0]], ["1"]),
        (",0,1", ROWS, ["0", "1"]),
        (",0", [row[:2] for row in ROWS], ["0"]),
        (",torque", [row[:2] for row in ROWS], ["torque"]),
    ],
)
def test_the_headers_of_pandas(log, head, rows, names):
    assert exported(log(head, rows=rows)) == {
        name: [(row[0], row[k + 1]) for row in rows] for k, name in enumerate(names)
    }


def test_a_first_row_that_only_happens_to_count_is_data(log):
    assert exported(log("0,1", rows=[[0.1, 0.995], [0.2, 0.98]]))["column2"][0] == (0, 1)
    path = log("0,1,2", rows=[[0.5, 3, 4], [1, 5, 6]])
    assert exported(path)["column2"][0] == (0, 1)
    assert "give --header-row 1" in skoro("inspect", path).stderr
