"""What can be chosen."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from cool._numbers import Number, number_as_text, number_from_json

Operator: TypeAlias = Literal["=", "==", "!=", "<", "<=", ">", ">="]
Value: TypeAlias = bool | Number | Decimal | str
Spelling: TypeAlias = str | tuple[str, bool] | tuple[str, str, str]

_OPPOSITES: dict[Operator, Operator] = {
    "=": "!=",
    "!=": "=",
    "<": ">=",
    "<=": ">",
    ">": "<=",
    ">=": "<",
}


@dataclass(frozen=True, eq=False)
class Choice:
    """A statement about a design. `~choice` is its opposite.

    `Choice("van/hob")` selects a feature, and `Choice("van/hob", False)` does without it.
    `Choice("van/battery", "lithium")` takes an option, and `Choice("van/price", 1500, "<=")` bounds
    a quantity. Wherever a choice is wanted, its text will do: `"van/price <= 1500"`.
    """

    name: str
    value: Value = True
    operator: Operator = "="
    _spelling: Spelling = field(init=False)

    def __post_init__(self) -> None:
        if self.operator == "==":
            object.__setattr__(self, "operator", "=")
        if self.operator not in _OPPOSITES:
            signs = " ".join(_OPPOSITES)
            raise ValueError(f"the operator must be one of {signs}, not {self.operator!r}")
        if _is_numpy_boolean(self.value):
            object.__setattr__(self, "value", bool(self.value))
        if isinstance(self.value, bool) and self.operator != "=":
            raise ValueError(f"a feature is True or False, and takes no {self.operator!r}")
        object.__setattr__(self, "_spelling", self._spell())

    def __invert__(self) -> Choice:
        if isinstance(self.value, bool):
            return Choice(self.name, not self.value)
        return Choice(self.name, self.value, _OPPOSITES[self.operator])

    def __str__(self) -> str:
        if isinstance(self.value, bool):
            return self.name if self.value else f"not {self.name}"
        value = self.value if isinstance(self.value, str) else number_as_text(self.value)
        return f"{self.name} {self.operator} {value}"

    def __repr__(self) -> str:
        if self.value is True:
            return f"Choice({self.name!r})"
        operator = "" if self.operator == "=" else f", {self.operator!r}"
        return f"Choice({self.name!r}, {self.value!r}{operator})"

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Choice) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        # To Python, True equals 1. But selecting a feature is not giving it the value 1.
        return (self.name, isinstance(self.value, bool), self.value, self.operator)

    def _spell(self) -> Spelling:
        if isinstance(self.value, bool):
            return (self.name, self.value)
        if isinstance(self.value, str):
            return str(self)
        return (self.name, self.operator.replace("!", "/"), number_as_text(self.value))


@dataclass(frozen=True)
class Hypothesis:
    """A choice that is in a conflict, with what `choose` or `assume` was told about it."""

    choice: Choice
    priority: int
    cost: float
    by: Any
    term: Any = field(repr=False, compare=False)
    """The choice as a COOL value."""

    @property
    def name(self) -> str:
        """The name of the feature or the quantity that it is about."""
        return self.choice.name


def spell(choice: Choice | str) -> Spelling:
    if isinstance(choice, Choice):
        return choice._spelling
    if isinstance(choice, str):
        return choice
    raise TypeError(f"expected a Choice or a string, but got {choice!r}")


def spell_all(choices: Iterable[Choice | str | Mapping[str, Value]]) -> list[Spelling]:
    """A mapping, such as a design, stands for a choice of each of its values."""
    spellings: list[Spelling] = []
    for choice in choices:
        if isinstance(choice, Mapping):
            spellings += [spell(Choice(name, value)) for name, value in choice.items()]
        else:
            spellings.append(spell(choice))
    return spellings


def choice_from_json(data: dict[str, Any]) -> Choice:
    if "selected" in data:
        return Choice(data["name"], data["selected"])
    operator = data["operator"].replace("/", "!")
    return Choice(data["name"], number_from_json(data["value"]), operator)


def choices_from_json(data: list[dict[str, Any]]) -> list[Choice]:
    return [choice_from_json(choice) for choice in data]


def _is_numpy_boolean(value: object) -> bool:
    """A table of designs that has been through pandas has these."""
    return getattr(getattr(value, "dtype", None), "kind", None) == "b"
