"""Configuring a model."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from typing import IO, Any

from cool._answers import (
    Analysis,
    Anomalies,
    Bounds,
    Configuration,
    Design,
    Losses,
    analysis_from_json,
    anomalies_from_json,
    configuration_from_json,
    designs_from_json,
    losses_from_json,
)
from cool._choices import Choice, Value, choice_from_json, choices_from_json, spell, spell_all
from cool._errors import Error, UnknownNameError, refused
from cool._explanation import Explanation, explanation_from_json
from cool._numbers import Number, number_from_json
from cool._runtime import DEFAULT_MEMORY, Format, Path, Runtime, checked_count
from cool._session import Branch
from cool._values import with_keywords


class Model(Runtime):
    """Features and quantities, the constraints between them, and the choices made so far.

    Reasoning is complete: a feature is open only if some design has it and some design does not.
    `cool.open` makes one from a file. `Model()` is empty until `eval` or `load` adds to it.
    """

    _IS_MODEL = True

    def __getitem__(self, subject: Choice | str) -> Any:
        """A feature's or a choice's truth, a slot's option or a quantity's value; or `None`."""
        answer = self._session.run(self._worker.value(spell(subject)))
        if not isinstance(answer, dict):
            return answer
        number = answer.get("number")
        return answer.get("truth") if number is None else number_from_json(number)

    def __setitem__(self, name: str, value: Value | None) -> None:
        """Chooses a truth, an option or a value. `None` retracts."""
        if value is None:
            self.retract(name)
        else:
            self.choose(Choice(name, value))

    def __delitem__(self, name: str) -> None:
        self.retract(name)

    def __contains__(self, name: object) -> bool:
        """Whether the model has something of this name."""
        if not isinstance(name, str):
            return False
        try:
            self[name]
        except UnknownNameError:
            return False
        return True

    def __iter__(self) -> Iterator[str]:
        return iter(self.features)

    @property
    def features(self) -> list[str]:
        """The names of the features, which include each option of a choice slot."""
        names: list[str] = self._session.run(self._worker.features())
        return names

    @property
    def choices(self) -> list[Choice]:
        """The choices that are held, oldest first."""
        return choices_from_json(self._session.run(self._worker.choices()))

    def choose(
        self,
        *choices: Choice | str | Mapping[str, Value],
        priority: int | None = None,
        cost: float | None = None,
        by: object = None,
        timeout: float | None = None,
    ) -> list[Choice]:
        """Makes choices in order, as one step, and gives the earlier ones that had to go.

        A mapping from names to values, such as a design, stands for a choice of each. `priority`,
        `cost` and `by` are for the selector to read. This raises `ContradictionError` if the
        constraints alone rule a choice out, and `RefusedError` if the selector refuses it.
        """
        details = {"priority": priority, "cost": cost, "by": by}
        options = with_keywords([], {key: own for key, own in details.items() if own is not None})
        call = self._worker.choose(spell_all(choices), options, self._session.functions)
        outcome = self._session.run(call, timeout)
        if refusal := outcome.get("refusal"):
            conflict = choices_from_json(refusal["conflict"])
            raise refused(choice_from_json(refusal["choice"]), conflict)
        return choices_from_json(outcome["withdrawn"])

    def retract(self, *choices: Choice | str) -> None:
        """Takes back these choices. A bare name stands for all that was chosen about it."""
        self._session.run(self._worker.retract([spell(own) for own in choices]))

    def retract_all(self) -> None:
        """Takes back every choice, including those that the model's file made."""
        self._session.run(self._worker.retract_all())

    def undo(self) -> bool:
        """Takes back the last of up to 200 steps. Gives `False` if there is none."""
        return bool(self._session.run(self._worker.undo()))

    def redo(self) -> bool:
        """Reverses the last `undo`. Gives `False` if there is none, or a change came after it."""
        return bool(self._session.run(self._worker.redo()))

    def what_if(self, *choices: Choice | str | Mapping[str, Value]) -> AbstractContextManager[None]:
        """A `with` block that starts with these choices. All its changes are taken back."""
        return Branch(self._session, keeps=False, prepare=lambda: choices and self.choose(*choices))

    def allows(self, choice: Choice | str, *, timeout: float | None = None) -> bool:
        """Whether a choice can be made without withdrawing another."""
        return bool(self._session.run(self._worker.allows(spell(choice)), timeout))

    def repairs(
        self, choice: Choice | str, *, limit: int = 10, timeout: float | None = None
    ) -> list[list[Choice]]:
        """The minimal sets of choices whose retraction would allow this one, smallest first.

        There is none if the constraints alone rule it out, and one empty set if it is allowed.
        """
        call = self._worker.repairs(spell(choice), checked_count("limit", limit))
        return [choices_from_json(repair) for repair in self._session.run(call, timeout)]

    def why(self, subject: Choice | str, *, timeout: float | None = None) -> Explanation:
        """Why a feature, a comparison or a choice slot is decided, or a quantity has its bounds."""
        return explanation_from_json(*self._session.run(self._worker.why(spell(subject)), timeout))

    def bounds(self, name: str, *, timeout: float | None = None) -> Bounds:
        """The lowest and highest values that are left to a quantity."""
        low, high = self._session.run(self._worker.bounds(name), timeout)
        return Bounds(number_from_json(low), number_from_json(high))

    def configuration(self, *, timeout: float | None = None) -> Configuration:
        """What the choices leave of every feature and quantity."""
        return configuration_from_json(self._session.run(self._worker.configuration(), timeout))

    def analyze(self, *, timeout: float | None = None) -> Analysis:
        """The core and dead features and the quantities' bounds, with all choices set aside."""
        return analysis_from_json(self._session.run(self._worker.analyze(), timeout))

    def anomalies(self, *, timeout: float | None = None) -> Anomalies:
        """False optional features, redundant constraints and atomic sets, choices set aside."""
        return anomalies_from_json(self._session.run(self._worker.anomalies(), timeout))

    def complete(self, *, timeout: float | None = None) -> None:
        """Decides every feature and quantity: by the defaults, and else by leaving out."""
        self._session.run(self._worker.complete(), timeout)

    def minimize(self, name: str, *, timeout: float | None = None) -> Number:
        """Completes to a design in which a quantity or a UVL attribute is least, and gives that.

        If a limit stops the search, the error tells the best value so far and the bound.
        """
        return number_from_json(self._session.run(self._worker.minimize(name), timeout))

    def maximize(self, name: str, *, timeout: float | None = None) -> Number:
        """Like `minimize`, for the greatest value."""
        return number_from_json(self._session.run(self._worker.maximize(name), timeout))

    def count(self, *, timeout: float | None = None) -> int:
        """Exactly how many designs the choices leave."""
        return int(number_from_json(self._session.run(self._worker.count(), timeout)))

    def sample(self, n: int, *, timeout: float | None = None) -> list[Design]:
        """`n` designs that the choices leave, each drawn on its own with all equally likely."""
        call = self._worker.sample(checked_count("n", n))
        return designs_from_json(*self._session.run(call, timeout))

    def pairwise(self, *, timeout: float | None = None) -> list[Design]:
        """A few designs that the choices leave, with every possible pair of feature values."""
        return designs_from_json(*self._session.run(self._worker.pairwise(), timeout))

    def save_choices(self, file: Path | IO[str]) -> None:
        """Writes the choices as `cool configure --save` does: whole or not at all."""
        text = self._session.run(self._worker.choices_text())
        if not isinstance(file, str | os.PathLike):
            file.write(text)
        elif any(_is_same_file(file, loaded) for loaded in self._loaded):
            raise Error(f"will not overwrite {os.fspath(file)}: the model was read from it")
        else:
            self._session.run(self._worker.write_file(os.fspath(file), text))

    def load_choices(self, file: Path | IO[str], *, timeout: float | None = None) -> Losses:
        """Replaces the choices with saved ones, and reports those that no longer fit."""
        if isinstance(file, str | os.PathLike):
            os.stat(file)  # A missing file is then Python's own error.
            text = self._session.run(self._worker.read_file(os.fspath(file)), timeout)
        else:
            text = file.read().removeprefix("\ufeff")
        return losses_from_json(self._session.run(self._worker.load_choices_text(text), timeout))

    def to_dimacs(self) -> str:
        """The constraints as DIMACS CNF, with one solution for each design."""
        return str(self._session.run(self._worker.to_dimacs()))

    def to_uvl(self) -> str:
        """The feature tree and its constraints as UVL, if the model is just one such tree."""
        return str(self._session.run(self._worker.to_uvl()))

    def __repr__(self) -> str:
        title = f"cool.Model {self._loaded[0].name!r}" if self._loaded else "cool.Model"
        if self._worker.is_closed():
            return f"<{title}: closed>"
        try:
            features, choices = self._session.run_if_free(self._worker.sizes())
        except Error:
            return f"<{title}>"
        return f"<{title}: {_counted(features, 'feature')}, {_counted(choices, 'choice')}>"


def open(
    path: Path,
    *,
    format: Format | None = None,
    functions: Mapping[str, Callable[..., object]] | None = None,
    timeout: float | None = None,
    max_steps: int | None = None,
    max_memory: int = DEFAULT_MEMORY,
    seed: int = 0,
    encoding: str | None = None,
) -> Model:
    """Opens a COOL, UVL, FeatureIDE or DIMACS file. The keywords are those of `Runtime`.

    A model that allows no design raises `UnsatisfiableError`.
    """
    model = Model(
        functions=functions,
        timeout=timeout,
        max_steps=max_steps,
        max_memory=max_memory,
        seed=seed,
        encoding=encoding,
    )
    model.load(path, format=format)
    return model


def _is_same_file(first: Path, second: Path) -> bool:
    return os.path.isfile(first) and os.path.isfile(second) and os.path.samefile(first, second)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
