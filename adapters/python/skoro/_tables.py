"""Writes a dict of arrays or a DataFrame as CSV. It imports neither NumPy nor pandas."""
from __future__ import annotations

import csv
import dataclasses
import datetime
import pathlib
from typing import AbstractSet, Any, Iterable, Mapping

from . import _values
from ._values import Time


@dataclasses.dataclass(frozen=True)
class Layout:
    """What a table knows about its columns, and the file does not say."""

    time: str | None  # the name of the time column, or None if skoro must find it
    durations: frozenset[str]  # the names of the columns of durations, which are written in seconds


def columns_of(table: Any) -> list[tuple[str, Any]]:
    fields = getattr(getattr(table, "dtype", None), "names", None)
    if fields:
        return [(name, table[name]) for name in fields]
    if not hasattr(table, "items") or getattr(table, "ndim", 2) != 2:
        raise TypeError(f"it must be a path, a dict of arrays or a DataFrame, not {type(table)}")
    return [(str(name), values) for name, values in table.items()]


def holds_times(index: Any) -> bool:
    """Whether an unnamed index is a time. One of integers only counts the rows."""
    first = index[0] if len(index) > 0 else None
    is_time = isinstance(first, (datetime.date, datetime.time, datetime.timedelta))
    return is_time or index.dtype.kind in "fmM" or hasattr(first, "to_timestamp")


def index_columns(table: Any, names: list[str], time: str | None) -> list[tuple[str, Any]]:
    """The levels of a DataFrame's index that become columns. A level keeps its name, which may
    state its unit."""
    if not hasattr(table, "columns"):
        return []
    levels = [table.index.get_level_values(k) for k in range(table.index.nlevels)]
    if len(levels) == 1 and time in names and time == "t":
        return []
    columns = [
        ("t" if level.name is None or (time, len(levels)) == ("t", 1) else str(level.name), level)
        for level in levels
        if level.name is not None or holds_times(level)
    ]
    return [(name, level) for name, level in columns if name not in names]


def values_of(column: Any) -> list[Any]:
    """Returns the column's values as `_values.scalar` does."""
    if isinstance(column, (str, bytes, Mapping, AbstractSet)) or not isinstance(column, Iterable):
        raise TypeError("it must be an array, with a value for each row")
    # NumPy's tolist() turns dates and durations into bare counts of some unit. pandas's `values`
    # is a NumPy array, in UTC.
    array: Any = getattr(column, "values", column)
    if hasattr(array, "flat") and _values.dtype_kind(array) in ("m", "M") and array.ndim == 1:
        return _values.numpy_times(array)
    values = list(column.tolist() if hasattr(column, "tolist") else column)
    if set(map(type, values)) <= _values.PLAIN_TYPES:
        return values
    if any(map(_values.is_list, values)):
        raise ValueError("a column must have one value in each row; give each its own name")
    return [_values.scalar(value) for value in values]


def is_missing(value: Any) -> bool:
    return value is None or value != value


def cells_of(column: Any) -> tuple[list[Any], bool]:
    """Returns the column's cells, and whether they are durations."""
    values = values_of(column)
    if Time not in set(map(type, values)):
        return values, False
    # NaN may stand for a missing time, but another number would have no unit.
    kinds = {v.is_date if isinstance(v, Time) else None for v in values if not is_missing(v)}
    if len(kinds) > 1:
        raise TypeError("it mixes dates or durations with other values")
    text = Time.calendar_text if kinds == {True} else Time.seconds_text
    return [text(v) if isinstance(v, Time) else v for v in values], kinds == {False}


def require_times(columns: list[list[Any]]) -> None:
    """Refuses values with no time in the first column. At the end of a file, skoro would take
    their rows for a footer."""
    for row, time in enumerate(columns[0]):
        if is_missing(time) and not all(is_missing(column[row]) for column in columns):
            raise ValueError(f"the row at position {row} has values but no time")


def write(table: Any, path: pathlib.Path, time: str | None) -> Layout:
    """Writes the table to `path`. `time` is the column that the user has named, if any."""
    columns = columns_of(table)
    names = [name for name, _ in columns]
    time = time or ("t" if "t" in names else None)
    index = index_columns(table, names, time)
    if time is None and index and table.index.nlevels == 1:
        time = index[0][0]
    # skoro looks for the time in the first column first.
    columns = sorted(index + columns, key=lambda column: column[0] != time)
    names, cells, durations = [name for name, _ in columns], [], set()
    for name, column in columns:
        with _values.naming(repr(name)):
            own, are_durations = cells_of(column)
        cells.append(own)
        durations |= {name} if are_durations else set()
        if len(own) != len(cells[0]):
            raise ValueError(f"{name!r} has {len(own)} values and {names[0]!r} has {len(cells[0])}")
    if time in names:
        require_times(cells)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(names)
        writer.writerows(zip(*cells))
    return Layout(time, frozenset(durations))
