"""A model's exact numbers, as Python's."""

import numbers
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

Number: TypeAlias = int | float | Fraction
"""An `int` if it is whole, a `float` if that prints as the exact decimal, and else a `Fraction`."""


def number_from_json(data: int | float | str) -> Number:
    if not isinstance(data, str):
        return data
    # `int` refuses a text of more than 4,300 digits, which a count may have. `Decimal` does not.
    exact = Fraction(data) if "/" in data else Fraction(Decimal(data))
    return exact.numerator if exact.denominator == 1 else exact


def number_as_text(number: object) -> str:
    """A float stands for the decimal that it prints as, so 0.1 is exactly a tenth."""
    if isinstance(number, bool) or not isinstance(number, numbers.Real | Decimal):
        raise TypeError(f"expected a number, but got {number!r}")
    if isinstance(number, numbers.Integral):
        return str(int(number))
    return repr(float(number)) if isinstance(number, float) else str(number)
