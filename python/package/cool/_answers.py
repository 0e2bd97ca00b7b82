"""What a model's questions give back. Each list is in the model's order."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, NamedTuple, TypeAlias

from cool._choices import Choice, choices_from_json
from cool._numbers import Number, number_from_json

Design: TypeAlias = dict[str, bool | Number]
"""`True` or `False` under the name of each feature, and its value under that of each range."""

_MOST_SHOWN = 8


class Bounds(NamedTuple):
    """The lowest and highest values that a quantity has in any design that is left."""

    low: Number
    high: Number


@dataclass(frozen=True)
class Quantity:
    """What the choices leave of a quantity. It counts as 0 in a design that lacks its part."""

    low: Number
    high: Number
    unit: str | None


class _Abridged:
    """A `repr` that stays short for a model of 50,000 features."""

    def __repr__(self: Any) -> str:
        parts = (f"{own.name}={_abridged(getattr(self, own.name))}" for own in fields(self))
        return f"{type(self).__name__}({', '.join(parts)})"


@dataclass(frozen=True, repr=False)
class Configuration(_Abridged):
    """The features that are in every design that is left, those in none, and the rest."""

    selected: list[str]
    deselected: list[str]
    open: list[str]
    quantities: dict[str, Quantity]


@dataclass(frozen=True, repr=False)
class Analysis(_Abridged):
    """What the constraints alone decide: the features in every design, and those in none."""

    features: int
    core: list[str]
    dead: list[str]
    quantities: dict[str, Quantity]


@dataclass(frozen=True, repr=False)
class FalseOptional(_Abridged):
    """A feature that looks optional, but is in every design that has its parent."""

    name: str
    parent: str | None
    reasons: list[str] | None
    """Constraints that suffice to show it, or `None` if finding them would take too long."""


@dataclass(frozen=True, repr=False)
class Redundant(_Abridged):
    """A constraint that the others imply."""

    constraint: str
    reasons: list[str] | None


@dataclass(frozen=True, repr=False)
class AtomicSet(_Abridged):
    """Features of which a design has all or none."""

    names: list[str]
    core: bool
    reasons: list[str] | None


@dataclass(frozen=True, repr=False)
class Anomalies(_Abridged):
    """What a model says in vain."""

    false_optional: list[FalseOptional]
    redundant: list[Redundant]
    atomic_sets: list[AtomicSet]


@dataclass(frozen=True, repr=False)
class Losses(_Abridged):
    """The saved choices that a model no longer takes. It is false if there are none."""

    missing: list[str]
    withdrawn: list[Choice]
    warnings: list[str]
    """A sentence for each of both."""

    def __bool__(self) -> bool:
        return bool(self.warnings)


def configuration_from_json(data: dict[str, Any]) -> Configuration:
    return Configuration(data["selected"], data["deselected"], data["open"], _quantities(data))


def analysis_from_json(data: dict[str, Any]) -> Analysis:
    return Analysis(data["features"], data["core"], data["dead"], _quantities(data))


def anomalies_from_json(data: dict[str, Any]) -> Anomalies:
    return Anomalies(
        [FalseOptional(**own) for own in data["false_optional"]],
        [Redundant(**own) for own in data["redundant"]],
        [AtomicSet(**own) for own in data["atomic_sets"]],
    )


def losses_from_json(data: dict[str, Any]) -> Losses:
    return Losses(data["missing"], choices_from_json(data["withdrawn"]), data["warnings"])


def designs_from_json(features: list[str], designs: list[list[dict[str, Any]]]) -> list[Design]:
    blank: Design = dict.fromkeys(features, False)
    return [_design(blank, choices) for choices in designs]


def _design(blank: Design, choices: list[dict[str, Any]]) -> Design:
    """`choices` has the selected features, and then the ranges."""
    design = blank.copy()
    for choice in choices:
        name = choice["name"]
        if "selected" in choice:
            design[name] = choice["selected"]
        # A UVL `Integer` is a feature and a range of one name, and has a value only if selected.
        elif design.get(name) is not False:
            design[name] = number_from_json(choice["value"])
    return design


def _quantities(data: dict[str, Any]) -> dict[str, Quantity]:
    return {
        own["name"]: Quantity(
            number_from_json(own["low"]), number_from_json(own["high"]), own["unit"]
        )
        for own in data.get("quantities", [])
    }


def _abridged(value: object) -> str:
    if not isinstance(value, list | dict) or len(value) <= _MOST_SHOWN:
        return repr(value)
    if isinstance(value, dict):
        start = repr(dict(list(value.items())[:_MOST_SHOWN]))
    else:
        start = repr(value[:_MOST_SHOWN])
    return f"{start[:-1]}, ... and {len(value) - _MOST_SHOWN:,} more{start[-1]}"
