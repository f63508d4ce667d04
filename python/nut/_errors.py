"""Failures and warnings."""

import re
import sys
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._trajectory import Trajectory

_FLAG = re.compile(
    r"(?<=[ (`])--(until|every|digits|max-[a-z-]+|tolerance|samples|exact|find|guess|all|steady)\b(?: (?=\d))?"
)


class Error(Exception):
    """Why there is no answer. `str()` of it is the full report, with the lines of the source.

    Attributes:
        status: "underdetermined", "contradictory", "not-converged", "unbounded", "failed" (in a program),
            "error" (in the model or the question), "limit", or "interrupted" (by a Ctrl-C for another thread).
        message: The place, the cause and what to do, on one line.
        trajectory: The rows that `Class.simulate` had come to, if any.
    """

    trajectory: "Trajectory | None" = None

    def __init__(self, report: str, status: str = "error", message: str | None = None) -> None:
        super().__init__(report)
        self.status = status
        self.message = report if message is None else message


class Note(UserWarning):
    """Something that may have been misread, or is doubtful in a model."""


def reworded(text: str) -> str:
    """With the names of arguments in place of the command's flags."""
    return _FLAG.sub(lambda flag: flag[1].replace("-", "_") + ("=" if flag[0].endswith(" ") else ""), text)


def failure(report: str, status: str, message: str) -> Error:
    """The exception that the native module raises."""
    return Error(reworded(report.removeprefix("error: ")), status, reworded(message))


def warn(notes: Iterable[str]) -> None:
    """Warns at the line that called this package."""
    for note in notes:
        level, frame = 1, sys._getframe()
        while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
            level, frame = level + 1, frame.f_back
        warnings.warn(reworded(note), Note, stacklevel=level)
