"""The exceptions. All can be pickled, so they come back whole from another process."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from cool._choices import Choice


class Place(NamedTuple):
    """A position in a source text. The line and the column, in characters, count from 1."""

    file: str
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


class Error(Exception):
    """A mistake in a COOL program or in its input, and the base of the other exceptions."""

    place: Place | None = None
    """Where it went wrong, if that was in a source text."""
    help: str | None = None
    """What might put it right."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message
        self.report = message
        """The message with the source line and the call trace, as the command prints it."""

    def __str__(self) -> str:
        place = f"{self.place}: " if self.place else ""
        advice = f"\nhelp: {self.help}" if self.help else ""
        return f"{place}{self.message.rstrip()}{advice}"


class UnknownNameError(Error, KeyError):
    """The model has nothing of this name, or nothing of the right kind."""


class ContradictionError(Error):
    """The constraints alone rule a choice out."""


class UnsatisfiableError(ContradictionError):
    """The constraints allow no design at all."""

    conflict: Sequence[str] = ()
    """The constraints that cannot all hold, in words and with their places."""


class RefusedError(Error):
    """The selector would not make room for a choice."""

    choice: Choice
    conflict: Sequence[Choice] = ()
    """Choices that together rule it out, oldest first."""


class InvalidChoicesError(Error, ValueError):
    """A text is not saved choices, or is of a later version."""


class LimitError(Error):
    """A limit was reached, so the answer is unknown."""


class TimeLimitError(LimitError, TimeoutError):
    """The time is up."""


class Interrupted(Error):
    """Another thread has called `interrupt`."""


class BusyError(Error):
    """The runtime is in use, and waiting for it might never end."""


class InternalError(Error):
    """A fault in COOL itself has closed the runtime. Other runtimes are not affected."""


def _make_public(error_class: type[Error]) -> None:
    """Tracebacks and pickles then say `cool.Error`, and do not name this private module."""
    error_class.__module__ = "cool"
    for subclass in error_class.__subclasses__():
        _make_public(subclass)


_make_public(Error)

_CLASSES: dict[str, type[Error]] = {
    "contradiction": ContradictionError,
    "interrupted": Interrupted,
    "invalid_choices": InvalidChoicesError,
    "limit": LimitError,
    "program": Error,
    "time_limit": TimeLimitError,
    "unknown_name": UnknownNameError,
}


def error_from_json(data: dict[str, Any]) -> Error:
    error: Error
    if reason := data["unsatisfiable"]:
        error = UnsatisfiableError(data["message"])
        error.conflict = reason["conflict"]
    else:
        error = _CLASSES[data["kind"]](data["message"])
    error.place = Place(*data["place"]) if data["place"] else None
    error.help = data["help"]
    error.report = data["report"]
    return error


def refused(choice: Choice, conflict: Sequence[Choice]) -> RefusedError:
    others = ", ".join(map(str, conflict))
    error = RefusedError(f"{choice} was refused: it conflicts with {others}")
    error.choice = choice
    error.conflict = conflict
    return error
