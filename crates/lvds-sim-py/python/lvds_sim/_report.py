"""The report, with types. docs/report.md describes each field."""

import json
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True)
class Place:
    """A place in the stream. Everything counts from 0."""

    frame: int | None
    line: int | None
    clock: int | None
    time_ps: int


@dataclass(frozen=True, kw_only=True)
class Violation:
    """Every breach of one rule in one direction."""

    rule: str
    severity: str
    measured: float | None
    min: float | None
    max: float | None
    count: int
    first: Place | None
    message: str
    help: str | None
    waived: bool


@dataclass(frozen=True, kw_only=True)
class Diagnosis:
    """Why the picture is wrong, and the fix."""

    cause: str
    lanes: list[int]
    confidence: str
    message: str
    fix: str


def _known(kind: type, entry: dict[str, Any]) -> dict[str, Any]:
    return {field.name: entry[field.name] for field in fields(kind)}


def _violation(entry: dict[str, Any]) -> Violation:
    known = _known(Violation, entry)
    known["first"] = known["first"] and Place(**_known(Place, known["first"]))
    return Violation(**known)


class Report:
    """The verdict on a stream. `str` gives the terminal report, and `data` the whole JSON one."""

    def __init__(self, json_text: str, text: str, pictures: list[NDArray[np.uint8]]) -> None:
        self._text = text
        self.data: dict[str, Any] = json.loads(json_text)
        self.passed: bool = self.data["verdict"] == "pass"
        self.measured: dict[str, tuple[float, float]] = {
            name: (span["min"], span["max"]) for name, span in self.data["measured"].items()
        }
        self.violations: list[Violation] = [_violation(entry) for entry in self.data["violations"]]
        self.diagnosis: list[Diagnosis] = [
            Diagnosis(**_known(Diagnosis, entry)) for entry in self.data["diagnosis"]
        ]
        #: With `keep_frames`: the frames not taken before, each of the shape (height, width, 3).
        self.pictures: list[NDArray[np.uint8]] = pictures

    def violation(self, rule: str) -> Violation | None:
        """The first finding of a rule, if it has any."""
        return next((found for found in self.violations if found.rule == rule), None)

    def __bool__(self) -> bool:
        """Whether it passed, so that a bare `assert report` cannot pass in error."""
        return self.passed

    def __str__(self) -> str:
        return self._text

    __repr__ = __str__
