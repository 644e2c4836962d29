"""Runs skoro from Python and pytest.

`check`, `distance` and `assert_conforms` compare two recordings, and `Monitor` watches live
streams. All of them run the program `skoro`: the one that the environment variable SKORO names, or
else the one on the PATH.
"""
from ._files import assert_conforms, check, distance
from ._monitor import Monitor
from ._program import SkoroError
from ._results import Diagnosis, Distance, Result, Violation

__version__ = "0.1.0"

__all__ = [
    "Diagnosis",
    "Distance",
    "Monitor",
    "Result",
    "SkoroError",
    "Violation",
    "assert_conforms",
    "check",
    "distance",
]
