"""CSV as people really save it gives the same answer as a clean file."""
import pytest

from tools import refusal, skoro, skoro_json

HEADER = ["time", "Temp °C", "valve"]
ROWS = [
    ["0", "20.5", "0"],
    ["0.5", "1250.25", "1"],
    ["1", "-0.125", "1"],
    ["1.5", "-0.125", "1"],
    ["2", "-0.125", "1"],
]


def text(rows=ROWS, header=HEADER, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in [header, *rows] if row)


def with_cells(change, column=None):
    return [
        [change(cell) if column in (None, k) else cell for k, cell in enumerate(row)]
        for row in ROWS
    ]


def with_times(form, **options):
    return text(with_cells(lambda cell: form(float(cell)), 0), **options)


def commas(cell):
    return cell.replace(".", ",")


SAME = {
    "semicolons": text(separator=";"),
    "tabs": text(separator="\t"),
    "spaces around": text(separator=" , "),
    "columns of blanks": text(header=None, separator="   "),
    "decimal commas": text(with_cells(commas), separator=";"),
    "decimal commas and tabs": text(with_cells(commas), separator="\t"),
    "quoted decimal commas": text(with_cells(lambda cell: f'"{commas(cell)}"')),
    "thousands": text(
        with_cells(lambda cell: commas(cell).replace("1250", "1.250")), separator=";"
    ),
    "Excel's hint": "sep=;\n" + text(separator=";"),
    "UTF-8 with a mark": text().encode("utf-8-sig"),
    "UTF-16": text(end="\r\n").encode("utf-16"),
    "UTF-16 BE with no mark": text().encode("utf-16-be"),
    "Windows-1252": text().encode("cp1252"),
    "CRLF": text(end="\r\n"),
    "CR": text(end="\r"),
    "no last line end": text()[:-1],
    "quotes": text(with_cells('"{}"'.format), [f'"{name}"' for name in HEADER]),
    "a title": "Run 7, rig 2\nDate,2026-12-21\nRate,1000\n\n" + text(),
    "a padded title": "Run 7,,\n,,\n" + text(),
    "comments": "# by hand, 1, 2\n" + text(ROWS[:2]) + "# paused\n" + text(ROWS[2:], None),
    "a header in a comment": "# " + text(),
    "units": text([["s", "°C", "-"], *ROWS]),
    "units in names": text(header=["Time [s]", "Temp °C (raw)", "valve [-]"]),
    "milliseconds": with_times(lambda t: f"{1000 * t:.0f}", header=["time [ms]", *HEADER[1:]]),
    "no header": text(header=None),
    "blank rows": text(end="\n\n,,\n"),
    "a trailing separator": text(end=",\n"),
    "a trailing separator below the header": text(()) + text(header=None, end=",\n"),
    "case and spaces": text(header=[" TIME", "temp°c", "Valve "]),
    "another order": text([row[::-1] for row in ROWS], HEADER[::-1]),
    "a repeated column": text([[*row, row[1]] for row in ROWS], [*HEADER, HEADER[1]]),
    "row numbers": text([[str(k), *row] for k, row in enumerate(ROWS)], ["", *HEADER]),
    "a column of text": text(
        [[row[0], '"a, ""b""\nc"', *row[1:]] for row in ROWS], ["time", "note", *HEADER[1:]]
    ),
    "true and false": text(with_cells({"0": "FALSE", "1": "true"}.get, 2)),
    "units in cells": text(with_cells("{} °C".format, 1)),
    "Fortran": text(with_cells(lambda cell: f"{float(cell):+.6E}".replace("E", "D"))),
    "empty cells": text([*ROWS[:2], ["1", "-0.125", ""], ["1.5", "", "NA"], ROWS[4]]),
}

SHIFTED = {
    "ISO 8601": with_times(lambda t: f"2026-12-21T23:00:{t:04.1f}+01:00"),
    "a date and a time": with_times(
        lambda t: f"21.12.2026,10:00:{t:04.1f}", header=["date", *HEADER]
    ),
    "clock times over midnight": with_times(
        lambda t: f"23:59:{59 + t:04.1f}" if t < 1 else f"00:00:{t - 1:04.1f}"
    ),
    "Unix nanoseconds": with_times(lambda t: str(1797861819_123456789 + int(t * 10**9))),
    "Unix seconds": with_times(
        lambda t: f"{1797861819 + int(t)}.{123456789 + int(t % 1 * 10**9):09}"
    ),
}

REFUSED = {
    "odd.csv:4: time goes back from 1 to 0.5": text([ROWS[0], ROWS[2], ROWS[1]]),
    'odd.csv:3: "12x" in column "Temp °C" is not a number': text(
        [ROWS[0], ["0.5", "12x", "1"], *ROWS[2:]]
    ),
    'odd.csv:2: "oops" in column "valve"': text([["0", "20.5", "oops"], *ROWS[1:]]),
    'odd.csv:2: "oops" in column 1 is not a time': text([["oops", "20.5", "0"], *ROWS[1:]]),
    'odd.csv:3: "#REF!" in column 1': text([ROWS[0], ["#REF!", "20.5", "0"], *ROWS[2:]]),
    'odd.csv:3: "9 A" in column "Temp °C" is not a number of V': text(
        [["0", "8 V", "0"], ["1", "9 A", "0"], ["2", "8 V", "0"]]
    ),
    "odd.csv:4: the row has 2 cells": text([*ROWS[:2], ["1", "3"], *ROWS[3:]]),
    "odd.csv:2: the row has 4 cells": text(with_cells(commas)),
    'odd.csv:3: "1,250" could be a decimal': text([ROWS[0], ["0.5", '"1,250"', "1"], *ROWS[2:]]),
    "odd.csv:2: in the date": with_times(lambda t: f"01/02/2026 10:00:{t:04.1f}"),
    "odd.csv:7: a quote is opened and never closed": text() + '3,"4,5\n',
    "odd.csv: it is empty": "",
    "odd.csv: it is not text": b"PK\x03\x04\x14\x00\x00\x00\x08" + bytes(range(256)),
    "can only pair by position": text([row[:2] for row in ROWS], None),
}


@pytest.fixture
def files(tmp_path):
    def save(content):
        (tmp_path / "clean.csv").write_text(text(), encoding="utf-8")
        (tmp_path / "odd.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return tmp_path / "clean.csv", tmp_path / "odd.csv"

    return save


@pytest.mark.parametrize("form", [*SAME, *SHIFTED])
def test_it_reads_as_the_clean_file_does(files, form):
    clean, odd = files({**SAME, **SHIFTED}[form])
    options = ["--time-origin", "first"] * (form in SHIFTED)
    for pair in ((clean, odd), (odd, clean)):
        result = skoro_json("distance", *pair, "--each", *options, status=0)
        assert [check["distance"] for check in result["checks"]] == [0, 0]


@pytest.mark.parametrize("complaint", REFUSED)
def test_what_is_damaged_or_ambiguous_is_refused_with_its_line(files, complaint):
    assert complaint in refusal("distance", *files(REFUSED[complaint]))


@pytest.mark.parametrize("encoding, end", [("utf-8", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")])
def test_a_long_file_keeps_its_values_and_line_numbers_across_blocks(tmp_path, encoding, end):
    rows = [[str(k), repr(k / 7), "°"] for k in range(30000)]
    (tmp_path / "clean.csv").write_text(text([row[:2] for row in rows], ["t", "x"]))
    (tmp_path / "odd.csv").write_bytes(text(rows, ["t", "x", "note"], end=end).encode(encoding))
    arguments = [
        "check",
        tmp_path / "clean.csv",
        tmp_path / "odd.csv",
        "--tolerance",
        "1e-300",
        "--time-tolerance",
        "0",
    ]
    skoro(*arguments, status=0)
    (tmp_path / "odd.csv").write_bytes(
        text([*rows, ["30000", "?", ""]], ["t", "x", "note"], end=end).encode(encoding)
    )
    assert "odd.csv:30002:" in refusal(*arguments)
