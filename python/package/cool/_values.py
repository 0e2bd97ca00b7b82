"""COOL's values that Python has no type for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from cool._errors import Error

if TYPE_CHECKING:
    from cool._native import Handle
    from cool._session import Session

_LONGEST_REPR = 200


class Symbol(str):
    """A symbol, such as the option `lithium`. It equals its name. A keyword's starts with `:`."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"Symbol({str(self)!r})"


class Object:
    """A value that stays in its runtime: an object, a function, a proposition, an array or a table.

    It keeps that value alive. Two are equal if they stand for the very same thing.
    """

    __slots__ = ("_handle", "_session")
    # The native part makes each one, and sets these.
    _session: Session
    _handle: Handle

    def send(self, message: str, /, *arguments: object, **keywords: object) -> Any:
        """Sends a message, or reads the slot of that name."""
        name = f"${message.removeprefix('$')}"
        return self._session.call(name, with_keywords([self, *arguments], keywords))

    def __call__(self, /, *arguments: object, **keywords: object) -> Any:
        """Calls it, if it is a function."""
        return self._session.call("funcall", with_keywords([self, *arguments], keywords))

    def __eq__(self, other: object) -> bool:
        return (
            self._handle.key == other._handle.key if isinstance(other, Object) else NotImplemented
        )

    def __hash__(self) -> int:
        return hash(self._handle.key)

    def __repr__(self) -> str:
        try:
            text = self._session.run_if_free(
                self._session.worker.call("prin1-to-string", [self], {})
            )
        except Error:
            return "<cool.Object>"
        ellipsis = "..." if len(text) > _LONGEST_REPR else ""
        return f"<cool.Object {text[:_LONGEST_REPR]}{ellipsis}>"


def cool_name(python_name: str) -> str:
    """`unit_price` is `unit-price` in COOL, and `from_` is `from`."""
    return python_name.rstrip("_").replace("_", "-")


def with_keywords(arguments: Sequence[object], keywords: Mapping[str, object]) -> list[object]:
    flat = list(arguments)
    for name, value in keywords.items():
        flat += [Symbol(f":{cool_name(name)}"), value]
    return flat
