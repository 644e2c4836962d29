"""Turns Python's, NumPy's and pandas's values into what the program reads.

A date or a duration keeps its unit and all its digits, and any value that has no exact meaning is a
TypeError. This module imports neither NumPy nor pandas.
"""
from __future__ import annotations

import array
import contextlib
import dataclasses
import datetime
import decimal
import enum
import numbers
import os
import re
import uuid
from typing import AbstractSet, Any, Iterator, Mapping

# Times are integers of NumPy's finest unit, the attosecond.
DIGITS = 18
SECOND: int = 10**DIGITS
UNITS = {"W": 604800 * SECOND, "D": 86400 * SECOND, "h": 3600 * SECOND, "m": 60 * SECOND}
UNITS |= {unit: SECOND // 1000**k for k, unit in enumerate("s ms us ns ps fs as".split())}

NOT_A_TIME = -(2**63)  # the count that stands for NaT
EPOCH = datetime.datetime(1970, 1, 1)
PLAIN_TYPES = frozenset({type(None), bool, int, float, str})
MISSING_TYPES = ("NAType", "NaTType", "MaskedConstant")


@dataclasses.dataclass
class Time:
    """A duration, or a date as its distance from the start of 1970 in UTC."""

    attoseconds: int
    is_date: bool

    def seconds(self) -> float:
        return self.attoseconds / SECOND

    def seconds_text(self) -> str:
        whole, rest = divmod(abs(self.attoseconds), SECOND)
        return f"{'-' * (self.attoseconds < 0)}{whole}{fraction_text(rest)}"

    def calendar_text(self) -> str:
        whole, rest = divmod(self.attoseconds, SECOND)
        return f"{(EPOCH + datetime.timedelta(seconds=whole)).isoformat()}{fraction_text(rest)}Z"


def fraction_text(attoseconds: int) -> str:
    """Nine decimals, or as many more as it takes."""
    digits = f"{attoseconds:0{DIGITS}}"
    return f".{digits[:9]}{digits[9:].rstrip('0')}"


@contextlib.contextmanager
def naming(place: str) -> Iterator[None]:
    """Puts the place in front of the message of a TypeError or a ValueError."""
    try:
        yield
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{place}: {error}") from None


def dtype_kind(value: Any) -> str:
    """NumPy's letter for the type: "M" for dates, "m" for durations, and "" if there is none."""
    return str(getattr(getattr(value, "dtype", None), "kind", ""))


def numpy_times(values: Any) -> list[Time | None]:
    """Converts an array of datetime64 or timedelta64. NaT and a masked value become None."""
    is_date = values.dtype.kind == "M"
    unit = re.search(r"\[(\d*)(\w+)\]", values.dtype.str)
    if unit and unit[2] in UNITS:
        tick = int(unit[1] or 1) * UNITS[unit[2]]
        counts = values.astype("int64").tolist()
        return [None if n in (None, NOT_A_TIME) else Time(n * tick, is_date) for n in counts]
    if is_date or (values != values).all():
        return numpy_times(values.astype("datetime64[D]" if is_date else "timedelta64[s]"))
    raise TypeError(f"{values.dtype} has no fixed length; give it a unit such as ms")


def numpy_time(value: Any) -> Time | None:
    return numpy_times(value.reshape(1))[0]


def python_time(value: datetime.date | datetime.timedelta) -> Time:
    """A date with no time zone is in UTC, as it is in a file."""
    if isinstance(value, datetime.timedelta):
        return Time(value // datetime.timedelta(microseconds=1) * UNITS["us"], False)
    if not isinstance(value, datetime.datetime):
        value = datetime.datetime.combine(value, datetime.time())
    since = value.replace(tzinfo=None) - EPOCH - (value.utcoffset() or datetime.timedelta())
    return Time(python_time(since).attoseconds, True)


def scalar(value: Any) -> Any:
    """Returns None for a missing value, a Time, or a plain bool, int, float or str."""
    if type(value) in PLAIN_TYPES:
        return value
    if isinstance(value, float):
        return float(value)
    if type(value).__name__ in MISSING_TYPES:
        return None
    if hasattr(value, "to_timestamp"):
        value = value.to_timestamp()
    # pandas's times are subclasses of Python's, which have no nanoseconds.
    for method in ("to_datetime64", "to_timedelta64"):
        if hasattr(value, method):
            return numpy_time(getattr(value, method)())
    if getattr(value, "shape", None) == () and hasattr(value, "__len__"):
        return scalar(value[()])
    if dtype_kind(value) in ("m", "M"):
        return numpy_time(value)
    if isinstance(value, (datetime.date, datetime.timedelta)):
        return python_time(value)
    if dtype_kind(value) == "b":
        return bool(value)
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    if isinstance(value, str):
        return str.__str__(value)
    # The program reads a number in a text, with more digits than a float has.
    if isinstance(value, (decimal.Decimal, datetime.time, enum.Enum, uuid.UUID)):
        return str(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise TypeError(f"skoro takes numbers, texts, dates and durations, not {value!r}")


def is_list(value: Any) -> bool:
    if isinstance(value, (list, tuple, range)):
        return True
    return bool(getattr(value, "ndim", 0)) or isinstance(value, array.array)


def setting(value: Any) -> Any:
    """Converts an option or a config, in which a duration is in seconds and a date in Unix time."""
    if hasattr(value, "items") and not (is_list(value) and dtype_kind(value.index) != "O"):
        return {str(scalar(key)): setting(each) for key, each in value.items()}
    if is_list(value) or isinstance(value, AbstractSet):
        return [setting(each) for each in value]
    plain = scalar(value)
    if plain is None and value is not None:
        raise ValueError(f"{value!r} is a missing value; give None to leave a setting out")
    return plain.seconds() if isinstance(plain, Time) else plain


def message(value: Any, time_field: str, name: str = "") -> Any:
    """Converts a sample, or its part with this dotted name.

    A duration in the time field becomes a date in 1970, since the stream's `time_unit` applies only
    to numbers. Any other duration is in seconds.
    """
    if isinstance(value, float):
        return float(value)
    prefix = f"{name}." if name else ""
    if isinstance(value, Mapping):
        return {
            str(scalar(key)): each
            if type(each) in PLAIN_TYPES and each is not None
            else message(each, time_field, f"{prefix}{key}")
            for key, each in value.items()
        }
    if is_list(value):
        return [message(each, time_field, f"{prefix}{k}") for k, each in enumerate(value)]
    with naming(repr(name)):
        plain = scalar(value)
        if plain is None and name == time_field:
            raise ValueError(f"a sample needs a time, not {value!r}")
    if not isinstance(plain, Time):
        return plain
    return plain.calendar_text() if plain.is_date or name == time_field else plain.seconds()
