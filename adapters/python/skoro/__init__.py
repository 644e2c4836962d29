"""Drives the program `skoro`, which is found by the variable SKORO, or else on the path."""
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
