"""Compares two recordings, by running `skoro check` or `skoro distance`.

A side that is in memory is first written to a temporary CSV file.
"""
from __future__ import annotations

import datetime
import json
import os
import pathlib
import sys
import tempfile
from typing import Any, Mapping, Sequence, SupportsFloat, Union

from . import _program, _reports, _tables, _values
from ._program import Config, SkoroError
from ._results import Distance, Result, distance_of, result_of

Amount = Union[SupportsFloat, str, datetime.timedelta]
Tolerance = Union[Amount, Mapping[str, Amount], Sequence[Amount]]
Configs = Union[Config, Sequence[Config]]

SIDES = ("reference", "system")

# The layout of the CSV files that this package writes, so that skoro need not guess it.
LAYOUT = {"separator": ",", "decimal": ".", "header_row": "1"}


def write_side(
    side: str, source: Any, path: pathlib.Path, options: dict[str, Any]
) -> _tables.Layout:
    """Writes a table, and adds the options for reading it that the caller has not given."""
    named = options.get(f"{side}_time", options.get("time"))
    with _values.naming(f"the {side}"):
        layout = _tables.write(source, path, named)
    for key, value in LAYOUT.items():
        options.setdefault(f"{side}_{key}", value)
    # A config may say where the time is, and in what unit, as it does for a file.
    if layout.time and not {"time", "period", f"{side}_period", "config"} & options.keys():
        options.setdefault(f"{side}_time", layout.time)
    return layout


def run(
    command: str, paths: list[str], options: dict[str, Any], folder: pathlib.Path
) -> tuple[dict[str, Any], str, str]:
    """Returns the command's JSON result, its standard output and its standard error."""
    answer = pathlib.Path(options.get("result") or folder / "answer.json")
    output: dict[str, Any] = {"result": answer} if command == "check" else {"json": True}
    configs = options.get("config", [])
    if not isinstance(configs, (list, tuple)):
        configs = [configs]
    with _program.config_files(configs) as (config_paths, files):
        arguments = _program.option_arguments(
            command, {**options, **output, "config": config_paths}
        )
        done = _program.run([command, *arguments, "--", *paths], files)
    errors, printed = (text.replace(f"{folder}/", "") for text in (done.stderr, done.stdout))
    if done.returncode not in (0, 1):
        raise SkoroError(errors.strip() or f"skoro has ended with the status {done.returncode}")
    text = answer.read_text("utf-8") if command == "check" else printed
    return json.loads(text.replace(f"{folder}/", "")), printed, errors


def own_units(
    times: dict[str, str | None], layouts: dict[str, _tables.Layout], options: dict[str, Any]
) -> dict[str, str]:
    """The options that make skoro read in seconds each of these time columns that holds durations,
    whatever unit its name or a config states."""
    sides = [side for side, time in times.items() if time in layouts[side].durations]
    for key in [f"{side}_time_unit" for side in sides] + ["time_unit"] * (len(sides) == 2):
        if options.get(key, "s") != "s":
            raise ValueError(f"{key} is for plain numbers, and these times are durations")
    return {f"{side}_time_unit": "s" for side in sides}


def compare(
    command: str, sources: tuple[Any, Any], given: dict[str, Any]
) -> tuple[dict[str, Any], str]:
    """Runs the command. Returns its JSON result, and what it printed."""
    options = {name: value for name, value in given.items() if value is not None}
    with tempfile.TemporaryDirectory(prefix="skoro-") as name:
        folder, paths, layouts = pathlib.Path(name), [], {}
        for side, source in zip(SIDES, sources):
            if not isinstance(source, (str, os.PathLike)):
                layouts[side] = write_side(side, source, folder / side, options)
            paths.append(os.fspath(folder / side if side in layouts else source))
        options |= own_units({side: layouts[side].time for side in layouts}, layouts, options)
        answer, printed, errors = run(command, paths, options, folder)
        # Where skoro finds the time column itself, only its answer tells whether that has a unit.
        found = {side: answer["files"][side]["time"] for side in layouts if "files" in answer}
        times = {side: time["column"] for side, time in found.items() if time["unit"] != "s"}
        if units := own_units(times, layouts, options):
            answer, printed, errors = run(command, paths, options | units, folder)
    sys.stderr.write(errors)
    return answer, printed


def check(
    reference: Any,
    system: Any,
    *,
    tolerance: Tolerance | None = None,
    time_tolerance: Amount | None = None,
    config: Configs | None = None,
    **options: Any,
) -> Result:
    """Compares the system with the reference, and returns the verdict of `skoro check`.

    Each side is a path, a dict of arrays or a DataFrame. A table's time is its column "t", or
    else its index. The reference may also be an FMU. `config` is a path, a dict, or a list of those
    in which each is laid over the one before.

    Every other option of the command is a keyword, such as until="2s", each=True,
    signals=["speed"] or parameters={"inertia": 0.02}.
    """
    options.update(tolerance=tolerance, time_tolerance=time_tolerance, config=config)
    return result_of(*compare("check", (reference, system), options))


def distance(
    reference: Any,
    system: Any,
    *,
    tolerance: Tolerance | None = None,
    time_tolerance: Amount | None = None,
    config: Configs | None = None,
    **options: Any,
) -> Distance:
    """Returns the exact distance from `skoro distance`. The arguments are those of `check`."""
    options.update(tolerance=tolerance, time_tolerance=time_tolerance, config=config)
    return distance_of(compare("distance", (reference, system), options)[0])


def assert_conforms(
    reference: Any,
    system: Any,
    *,
    tolerance: Tolerance | None = None,
    time_tolerance: Amount | None = None,
    config: Configs | None = None,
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
