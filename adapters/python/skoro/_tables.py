"""Writes a dict of arrays or a DataFrame as CSV. It imports neither NumPy nor pandas."""
from __future__ import annotations

import csv
import datetime
import pathlib
from typing import Any, Iterable


def columns_of(table: Any) -> list[tuple[str, Any]]:
    fields = getattr(getattr(table, "dtype", None), "names", None)
    if fields:
        return [(name, table[name]) for name in fields]
    if not hasattr(table, "items"):
        raise TypeError(f"it must be a path, a dict of arrays or a DataFrame, not {type(table)}")
    columns = [(str(name), values) for name, values in table.items()]
    index = table.index if hasattr(table, "columns") else None
    if index is not None and index_is_time(index) and "t" not in table.columns:
        columns.insert(0, ("t", index))
    return columns


def index_is_time(index: Any) -> bool:
    """Whether a DataFrame's index is its time. An unnamed integer index only counts the rows."""
    return index.name is not None or index.dtype.kind in "fmM"


def cell(value: Any) -> Any:
    if isinstance(value, (int, float, str)):
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, Iterable):
        raise ValueError("a column must have one value in each row; give each its own name")
    return value


def cells_of(name: str, values: Any) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError(f"{name!r} must be an array, with a value for each row")
    array: Any = values
    # NumPy's tolist() can turn dates (M) and durations (m) into bare counts of some unit.
    kind = array.dtype.kind if type(array).__name__ == "ndarray" else ""
    if kind == "M":
        array = array.astype(str)
    elif kind == "m":
        array = array.astype("timedelta64[ns]").astype("int64") / 1e9
    return [cell(value) for value in (array.tolist() if hasattr(array, "tolist") else array)]


def write(table: Any, path: pathlib.Path) -> list[str]:
    """Writes the table to `path`, and returns the names of its columns."""
    columns = columns_of(table)
    names = [name for name, _ in columns]
    cells = [cells_of(name, values) for name, values in columns]
    for name, column in zip(names, cells):
        if len(column) != len(cells[0]):
            raise ValueError(
                f"{name!r} has {len(column)} values and {names[0]!r} has {len(cells[0])}"
            )
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(names)
        writer.writerows(zip(*cells))
    return names
