"""Why something is decided: as text, as steps and as a picture."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from cool._choices import Choice, choice_from_json


@dataclass(frozen=True)
class Step:
    """One step of an explanation."""

    conclusion: Choice
    chosen: bool
    """Whether that is one of the choices made."""
    constraints: list[str]
    """The constraints that force it, in words and with their places."""
    needs: list[int]
    """The indexes of the earlier steps that it rests on."""


@dataclass(frozen=True, repr=False)
class Explanation:
    """It prints as an indented tree, and a notebook draws it."""

    text: str
    steps: list[Step]
    """Each comes after those that it needs. There are none if nothing is decided."""
    minimal: bool
    """False if finding what could be left out took too long. The steps hold either way."""
    svg: str

    @property
    def choices(self) -> list[Choice]:
        """The choices that it rests on."""
        return list(dict.fromkeys(step.conclusion for step in self.steps if step.chosen))

    def __repr__(self) -> str:
        return self.text

    def _repr_svg_(self) -> str:
        return self.svg


def explanation_from_json(text: str, data: dict[str, Any], svg: str) -> Explanation:
    steps = [
        Step(choice_from_json(step), step["chosen"], step["constraints"], step["from"])
        for step in data["steps"]
    ]
    return Explanation(text.rstrip("\n"), steps, data["minimal"], svg)
