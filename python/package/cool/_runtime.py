"""Running COOL, and giving it functions, selectors and daemons written in Python."""

from __future__ import annotations

import operator
import os
import pathlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from typing import Any, Literal, NoReturn, TypeAlias, TypeVar, overload

from cool._choices import Choice, Hypothesis, choices_from_json, spell
from cool._native import Worker
from cool._session import Branch, Session, checked_seconds
from cool._values import Object, Symbol, cool_name, with_keywords

Path: TypeAlias = str | os.PathLike[str]
Format: TypeAlias = Literal["cool", "uvl", "featureide", "dimacs"]
Loser: TypeAlias = Hypothesis | Choice | str
Selector: TypeAlias = Callable[[list[Hypothesis]], Loser | Iterable[Loser]]

_Function = TypeVar("_Function", bound=Callable[..., object])
_Runtime = TypeVar("_Runtime", bound="Runtime")

DEFAULT_MEMORY = 2 << 30

_TRUTHS: dict[bool | None, str] = {True: "true", False: "false", None: "unknown"}
_VALUES = {name: value for value, name in _TRUTHS.items()}


class Runtime:
    """One COOL world: its definitions, objects, beliefs and facts.

    A call that raises leaves the objects, variables, beliefs and facts as they were. Any thread may
    use a runtime, and their calls take turns.
    """

    _IS_MODEL = False

    def __init__(
        self,
        *,
        functions: Mapping[str, Callable[..., object]] | None = None,
        timeout: float | None = None,
        max_steps: int | None = None,
        max_memory: int = DEFAULT_MEMORY,
        seed: int = 0,
        encoding: str | None = None,
        files: bool = True,
    ) -> None:
        """Makes an empty one.

        `functions` are registered under their keys. `seed` starts the random numbers, and
        `encoding` is that of files which are not Unicode. Without `files`, every read and write is
        refused.
        """
        self._worker = Worker(self._IS_MODEL, seed, encoding, files)
        self._session = Session(self._worker)
        self._loaded: list[pathlib.Path] = []
        self.timeout = timeout
        self.max_steps = max_steps
        self.max_memory = max_memory
        for name, function in (functions or {}).items():
            self.register(function, name=name)

    @property
    def timeout(self) -> float | None:
        """The seconds that each call may take."""
        return self._session.timeout

    @timeout.setter
    def timeout(self, seconds: float | None) -> None:
        self._session.timeout = None if seconds is None else checked_seconds(seconds)

    @property
    def max_steps(self) -> int | None:
        """The steps that each call may take."""
        return self._session.max_steps

    @max_steps.setter
    def max_steps(self, steps: int | None) -> None:
        self._session.max_steps = None if steps is None else checked_count("max_steps", steps)

    @property
    def max_memory(self) -> int:
        """The bytes that the program's data may take."""
        return self._session.max_memory

    @max_memory.setter
    def max_memory(self, size: int) -> None:
        self._session.max_memory = checked_count("max_memory", size)

    def eval(
        self,
        source: str,
        *,
        format: Format = "cool",
        name: str = "<eval>",
        timeout: float | None = None,
    ) -> Any:
        """Runs a text, which messages call `name`, and gives the value of its last form."""
        return self._session.run(self._worker.eval(name, source, format), timeout)

    def load(
        self, path: Path, *, format: Format | None = None, timeout: float | None = None
    ) -> Any:
        """Runs a COOL or OPS5 file, or reads a UVL, FeatureIDE or DIMACS one, by its extension."""
        os.stat(path)  # A missing file is then Python's own error.
        value = self._session.run(self._worker.load(os.fspath(path), format), timeout)
        self._loaded.append(pathlib.Path(path).absolute())
        return value

    def call(self, function: str, /, *arguments: object, **keywords: object) -> Any:
        """Calls a COOL function by its name. `unit_price=3` is passed as `:unit-price 3`."""
        return self._session.call(function, with_keywords(arguments, keywords))

    @overload
    def register(self, function: _Function, /, *, name: str | None = None) -> _Function: ...

    @overload
    def register(self, /, *, name: str) -> Callable[[_Function], _Function]: ...

    def register(
        self, function: Callable[..., object] | None = None, /, *, name: str | None = None
    ) -> Callable[..., object]:
        """Defines a COOL function in Python. It works as a decorator, with or without `name`.

        By default, `unit_price` is called `unit-price`.
        """
        if function is None:
            return lambda decorated: self.register(decorated, name=name)
        _check_callable(function)
        if name is None:
            name = getattr(function, "__name__", "")
            if not name.isidentifier():
                raise TypeError(f"{function!r} has no name, so it needs name=...")
            name = cool_name(name)
        self._session.run(self._worker.register(name, function, self._session.functions))
        return function

    def set_selector(self, selector: Selector | str | None, *, reinstate: bool = False) -> None:
        """Sets who gives way in a conflict.

        A function is given a minimal conflict, newest first, and returns what to withdraw: one
        hypothesis or choice, or several. Withdrawing the new choice refuses it. With `reinstate`,
        the losers are tried again once nothing conflicts.

        A string names a COOL class, such as `"DropCheapest"`. With `None`, newer beats older.
        """
        if selector is None or isinstance(selector, str):
            if reinstate:
                raise ValueError("`reinstate` is only for a selector written in Python")
            value: object = None if selector is None else Symbol(selector)
        else:
            _check_callable(selector)
            value = _in_terms(selector, self._session)
        self._session.run(self._worker.set_selector(value, reinstate, self._session.functions))

    def add_daemon(
        self,
        watched: Choice | str,
        function: Callable[[bool | None], object],
        *,
        when: Iterable[bool | None] | bool | None = (True, False, None),
    ) -> Daemon:
        """Calls `function` with `True`, `False` or `None` when `watched` becomes so, or open.

        It runs once the beliefs are stable, and may make choices of its own. As in COOL, choosing
        `watched` itself does not call it: the caller knows already.
        """
        _check_callable(function)
        values = list(when) if isinstance(when, Iterable) else [when]
        if any(value not in _TRUTHS for value in values):
            raise ValueError(f"`when` takes True, False and None, not {when!r}")
        truths = [name for value, name in _TRUTHS.items() if value in values]

        def daemon(truth: str) -> None:
            function(_VALUES[truth])

        call = self._worker.add_daemon(spell(watched), truths, daemon, self._session.functions)
        return Daemon(self._session, self._session.run(call), watched)

    def what_if(self) -> AbstractContextManager[None]:
        """A `with` block whose changes are all taken back at its end. No daemon runs for that."""
        return Branch(self._session, keeps=False)

    def transaction(self) -> AbstractContextManager[None]:
        """A `with` block whose changes are taken back if it raises, and else are one step."""
        return Branch(self._session, keeps=True)

    def interrupt(self) -> None:
        """Ends the call that another thread is making, with `Interrupted`."""
        self._worker.interrupt()

    def close(self) -> None:
        """Frees the runtime now, and not when it is collected. A call under way is stopped."""
        self._session.close()

    def __enter__(self: _Runtime) -> _Runtime:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        # Otherwise `copy.copy` would give a second name for the same state.
        raise TypeError(
            f"a cool.{type(self).__name__} cannot be copied or pickled; "
            "open the file again, and pass on the choices"
        )

    def __repr__(self) -> str:
        return "<cool.Runtime: closed>" if self._worker.is_closed() else "<cool.Runtime>"


class Daemon:
    """A Python function that watches a feature or a comparison."""

    def __init__(self, session: Session, relation: Object, watched: Choice | str) -> None:
        self._session = session
        self._relation = relation
        self._watched = watched

    def remove(self) -> None:
        """Stops it from being called."""
        self._session.run(self._session.worker.remove_daemon(self._relation._handle))

    def __repr__(self) -> str:
        return f"<cool.Daemon on {self._watched}>"


def checked_count(name: str, count: int) -> int:
    """Counts beyond 64 bits are as good as endless."""
    if operator.index(count) < 0:
        raise ValueError(f"{name} cannot be {count!r}")
    return min(operator.index(count), 2**63 - 1)


def _check_callable(function: object) -> None:
    if not callable(function):
        raise TypeError(f"expected a function, but got {function!r}")


def _in_terms(selector: Selector, session: Session) -> Callable[[list[list[Any]]], object]:
    """The selector as COOL calls it: with a term, priority, cost and author for each member."""

    def select(members: list[list[Any]]) -> object:
        terms = [term for term, *_ in members]
        choices = choices_from_json(session.run(session.worker.choices_of(terms, {})))
        conflict = [
            Hypothesis(choice, priority, cost, by, term)
            for choice, (term, priority, cost, by) in zip(choices, members, strict=True)
        ]
        answer = selector(conflict)
        is_one = isinstance(answer, str) or not isinstance(answer, Iterable)
        losers: Iterable[Any] = [answer] if is_one else answer  # type: ignore[assignment]
        return [_term_of(loser, session) for loser in losers]

    return select


def _term_of(loser: object, session: Session) -> object:
    if isinstance(loser, Hypothesis):
        return loser.term
    if isinstance(loser, Choice | str):
        return session.run(session.worker.term_of(spell(loser)))
    raise TypeError(f"a selector must return the hypotheses to withdraw, but gave {loser!r}")
