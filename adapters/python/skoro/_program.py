"""Finds and runs the program `skoro`, and turns Python values into its options and configs."""
from __future__ import annotations

import contextlib
import json
import os
import shutil
import subprocess
import tempfile
from typing import Any, Iterator, Mapping, Sequence, Union

Path = Union[str, "os.PathLike[str]"]
Config = Union[Path, Mapping[str, Any]]

# The keywords that differ from their option: plurals, and Python's reserved word.
OPTION_NAMES = {"parameters": "parameter", "inputs": "input", "from_": "from"}


class SkoroError(RuntimeError):
    """The program is missing, has refused its input or has failed, so there is no verdict."""


def find() -> str:
    named = os.environ.get("SKORO")
    path = shutil.which(named or "skoro")
    if path:
        return os.path.abspath(path)
    if named:
        raise SkoroError(f"SKORO is {named!r}, which is not a program; set it to the path of skoro")
    raise SkoroError("the program skoro is not on the path; install it, or set SKORO to its path")


def plain(value: Any) -> Any:
    """Converts what `json` cannot write: paths, mappings, durations, and NumPy values."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    for method in ("total_seconds", "tolist"):
        if hasattr(value, method):
            return getattr(value, method)()
    raise TypeError(f"skoro takes numbers, texts and lists of them, not {value!r}")


def argument_text(value: Any) -> str:
    if isinstance(value, (list, tuple, set)):
        return ",".join(map(argument_text, value))
    return str(value) if isinstance(value, (str, int, float)) else argument_text(plain(value))


def option_arguments(options: Mapping[str, Any]) -> list[str]:
    arguments = []
    for name, value in options.items():
        option = "--" + OPTION_NAMES.get(name, name).replace("_", "-")
        if isinstance(value, Mapping):
            arguments += [f"{option}={key}={argument_text(each)}" for key, each in value.items()]
        elif value is True:
            arguments.append(option)
        elif value is not None and value is not False:
            arguments.append(f"{option}={argument_text(value)}")
    return arguments


@contextlib.contextmanager
def config_file(config: Config | None) -> Iterator[tuple[str | None, list[int]]]:
    """Yields the config's path, and the file descriptors that the program must inherit.

    A dict is passed as an open file. That has no folder, so the paths in it are relative to the
    working directory.
    """
    if not isinstance(config, Mapping):
        yield (None if config is None else os.fspath(config)), []
        return
    with tempfile.TemporaryFile("w", encoding="utf-8") as file:
        file.write(config_text(config))
        file.flush()
        yield f"/dev/fd/{file.fileno()}", [file.fileno()]


def config_text(config: Mapping[str, Any]) -> str:
    return json.dumps(config, default=plain, ensure_ascii=False, indent=2) + "\n"


def run(arguments: Sequence[str], files: Sequence[int] = ()) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [find(), *arguments],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        pass_fds=files,
    )
