"""Finds and runs the program `skoro`, and turns Python values into its options and configs."""
from __future__ import annotations

import contextlib
import functools
import json
import os
import re
import shutil
import subprocess
import tempfile
from typing import Any, Iterator, Mapping, Sequence, Union

from . import _values

Path = Union[str, "os.PathLike[str]"]
Config = Union[Path, Mapping[str, Any]]

# The keywords that differ from their option: plurals, and Python's reserved word.
OPTION_NAMES = {"parameters": "parameter", "inputs": "input", "from_": "from"}

# The endings of the options that are repeated for each item of a list. Others join it by commas.
REPEATED_OPTIONS = ("--config", "--tolerance", "--parameter", "--input", "-derive")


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


@functools.lru_cache(maxsize=None)
def options_with_values(program: str, command: str) -> frozenset[str]:
    """The command's options that take a value, as its help lists them."""
    text = subprocess.run([program, command, "--help"], capture_output=True, text=True).stdout
    return frozenset(re.findall(r"^  (--[a-z-]+) \S", text, re.M))


def argument_text(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(argument_text, value))
    if value is None or isinstance(value, dict):
        raise TypeError(f"it takes numbers, durations and texts, not {value!r}")
    return str(value)


def arguments_of(command: str, option: str, value: Any) -> list[str]:
    if value is None or value is False:
        return []
    if value is True:
        # The option would otherwise take the next argument for its value.
        if re.sub("^--(reference|system)-", "--", option) in options_with_values(find(), command):
            raise TypeError("it takes a value, not True")
        return [option]
    if isinstance(value, dict):
        return [f"{option}={key}={argument_text(each)}" for key, each in value.items()]
    if isinstance(value, list) and option.endswith(REPEATED_OPTIONS):
        return [argument for each in value for argument in arguments_of(command, option, each)]
    return [f"{option}={argument_text(value)}"]


def option_arguments(command: str, options: Mapping[str, Any]) -> list[str]:
    arguments = []
    for name, value in options.items():
        option = "--" + OPTION_NAMES.get(name, name).replace("_", "-")
        with _values.naming(name):
            arguments += arguments_of(command, option, _values.setting(value))
    return arguments


@contextlib.contextmanager
def config_files(configs: Sequence[Config]) -> Iterator[tuple[list[str], list[int]]]:
    """Yields the configs' paths, and the file descriptors that the program must inherit.

    A dict is passed as an open file. That has no folder, so the paths in it are relative to the
    working directory.
    """
    paths, descriptors = [], []
    with contextlib.ExitStack() as files:
        for config in configs:
            if isinstance(config, (str, os.PathLike)):
                paths.append(os.fspath(config))
                continue
            file = files.enter_context(tempfile.TemporaryFile("w", encoding="utf-8"))
            file.write(config_text(config))
            file.flush()
            paths.append(f"/dev/fd/{file.fileno()}")
            descriptors.append(file.fileno())
        yield paths, descriptors


def config_text(config: Mapping[str, Any]) -> str:
    if not isinstance(config, Mapping):
        raise TypeError(f"a config must be a path or a dict, not {type(config).__name__}")
    with _values.naming("the config"):
        return json.dumps(_values.setting(config), ensure_ascii=False, indent=2) + "\n"


def run(arguments: Sequence[str], files: Sequence[int] = ()) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [find(), *arguments],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        pass_fds=files,
    )
