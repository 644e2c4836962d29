"""Compares two recordings, by running `skoro check` or `skoro distance`.

A side that is in memory is first written to a temporary CSV file.
"""
from __future__ import annotations

import json
import os
import pathlib
import sys
import tempfile
from typing import Any, Mapping, Union

from . import _program, _reports, _tables
from ._program import Config, SkoroError
from ._results import Distance, Result, distance_of, result_of

Amount = Union[float, str]
Tolerance = Union[Amount, Mapping[str, Amount]]

# The layout of the CSV files that this package writes, so that skoro need not guess it.
LAYOUT = {"separator": ",", "decimal": ".", "header_row": "1"}


def path_of_side(side: str, source: Any, folder: pathlib.Path, options: dict[str, Any]) -> str:
    """Returns the path of one side. If the side is a table, this writes it to `folder`, and adds
    the options for reading it that the caller has not given."""
    if isinstance(source, (str, os.PathLike)):
        return os.fspath(source)
    try:
        names = _tables.write(source, folder / side)
    except (TypeError, ValueError) as error:
        raise type(error)(f"the {side}: {error}") from None
    has_time = "t" in names and not {"time", "period", f"{side}_period"} & options.keys()
    for key, value in {**LAYOUT, "time": "t" if has_time else None}.items():
        options.setdefault(f"{side}_{key}", value)
    return str(folder / side)


def compare(
    command: str, sources: tuple[Any, Any], config: Config | None, options: dict[str, Any]
) -> tuple[dict[str, Any], str]:
    """Runs the command. Returns its JSON result, and what it printed."""
    with tempfile.TemporaryDirectory(prefix="skoro-") as name:
        folder = pathlib.Path(name)
        paths = [
            path_of_side(side, source, folder, options)
            for side, source in zip(("reference", "system"), sources)
        ]
        answer = folder / "answer.json"
        output: dict[str, Any] = {"result": answer} if command == "check" else {"json": True}
        with _program.config_file(config) as (config_path, files):
            arguments = _program.option_arguments({**options, **output, "config": config_path})
            done = _program.run([command, *arguments, "--", *paths], files)
        errors, printed = (text.replace(f"{folder}/", "") for text in (done.stderr, done.stdout))
        if done.returncode not in (0, 1):
            raise SkoroError(errors.strip() or f"skoro has ended with the status {done.returncode}")
        sys.stderr.write(errors)
        text = answer.read_text("utf-8") if command == "check" else printed
        return json.loads(text.replace(f"{folder}/", "")), printed


def check(
    reference: Any,
    system: Any,
    *,
    tolerance: Tolerance | None = None,
    time_tolerance: Amount | None = None,
    config: Config | None = None,
    **options: Any,
) -> Result:
    """Compares the system with the reference, and returns the verdict of `skoro check`.

    Each side is a path, a dict of arrays or a DataFrame. A table's time is its column "t". The
    reference may also be an FMU.

    Every other option of the command is a keyword, such as until="2s", each=True,
    signals=["speed"] or parameters={"inertia": 0.02}.
    """
    options.update(tolerance=tolerance, time_tolerance=time_tolerance)
    return result_of(*compare("check", (reference, system), config, options))


def distance(
    reference: Any,
    system: Any,
    *,
    tolerance: Tolerance | None = None,
    time_tolerance: Amount | None = None,
    config: Config | None = None,
    **options: Any,
) -> Distance:
    """Returns the exact distance from `skoro distance`. The arguments are those of `check`."""
    options.update(tolerance=tolerance, time_tolerance=time_tolerance)
    return distance_of(compare("distance", (reference, system), config, options)[0])


def assert_conforms(
    reference: Any,
    system: Any,
    *,
    tolerance: Tolerance | None = None,
    time_tolerance: Amount | None = None,
    config: Config | None = None,
    **options: Any,
) -> Result:
    """Like `check`, but raises AssertionError unless the system conforms to the reference. Under
    pytest, a failure leaves a report with plots."""
    __tracebackhide__ = True
    reports = None if options.get("report") else _reports.current
    with tempfile.TemporaryDirectory(prefix="skoro-") as folder:
        draft = pathlib.Path(folder, "report.html")
        options.update({"report": draft} if reports else {})
        result = check(
            reference,
            system,
            tolerance=tolerance,
            time_tolerance=time_tolerance,
            config=config,
            **options,
        )
        if result:
            return result
        kept = reports.keep(draft, "check") if reports else options.get("report")
    headline = "violates" if result.verdict == "violates" else "could not be compared in full with"
    footer = f"\nreport: {kept}" if kept else ""
    raise AssertionError(f"the system {headline} the reference\n{result}{footer}")
