"""The results of `check` and `distance`, made from the JSON that docs/files.md describes."""
from __future__ import annotations

import dataclasses
import math
from typing import Any


@dataclasses.dataclass(frozen=True)
class Diagnosis:
    """The kind of a fault and its size, as docs/diagnosis.md describes them."""

    kind: str
    amount: float | None


@dataclasses.dataclass(frozen=True)
class Violation:
    """One failure of a check. Times are in seconds; `cleared_at` is None if it never cleared."""

    check: str
    signal: str | None
    detected_at: float
    cleared_at: float | None
    message: str
    diagnosis: Diagnosis | None


def violation_of(check: str, entry: dict[str, Any]) -> Violation:
    found = entry.get("diagnosis")
    return Violation(
        check,
        entry.get("signal"),
        entry["detected_at"],
        entry["cleared_at"],
        entry["message"],
        Diagnosis(found["kind"], found["amount"]) if found else None,
    )


@dataclasses.dataclass(frozen=True)
class Result:
    """The outcome of all checks. A Result is true only if the verdict is "conforms", and its
    str() is what `skoro check` prints."""

    verdict: str
    distance: float | None
    violations: list[Violation]
    incomplete: list[str]
    json: dict[str, Any] = dataclasses.field(repr=False)
    text: str = dataclasses.field(repr=False)

    def __bool__(self) -> bool:
        return self.verdict == "conforms"

    def __str__(self) -> str:
        return self.text


def result_of(answer: dict[str, Any], text: str) -> Result:
    checks = answer["checks"]
    violations = [
        violation_of(check["name"], entry) for check in checks for entry in check["violations"]
    ]
    distances = [check["distance"] for check in checks if check["distance"] is not None]
    return Result(
        answer["verdict"],
        max(distances, default=None),
        sorted(violations, key=lambda violation: violation.detected_at),
        [reason for check in checks for reason in check["incomplete"]],
        answer,
        text,
    )


class Distance(float):
    """The exact distance, which is infinite if no retiming aligns the two sides."""

    distance: float
    attained: bool
    cause: dict[str, Any] | None
    json: dict[str, Any]


def distance_of(answer: dict[str, Any]) -> Distance:
    found = Distance(math.inf if answer["distance"] is None else answer["distance"])
    found.distance, found.attained = float(found), answer["attained"]
    found.cause, found.json = answer["cause"], answer
    return found
