"""Design constraints with explanations.

`open` gives a `Model`, in which you make choices, see what follows and ask why. A `Runtime` runs
any COOL program.
"""

from cool._answers import (
    Analysis,
    Anomalies,
    AtomicSet,
    Bounds,
    Configuration,
    Design,
    FalseOptional,
    Losses,
    Quantity,
    Redundant,
)
from cool._choices import Choice, Hypothesis
from cool._errors import (
    BusyError,
    ContradictionError,
    Error,
    InternalError,
    Interrupted,
    InvalidChoicesError,
    LimitError,
    Place,
    RefusedError,
    TimeLimitError,
    UnknownNameError,
    UnsatisfiableError,
)
from cool._explanation import Explanation, Step
from cool._model import Model, open
from cool._native import VERSION as _VERSION
from cool._numbers import Number
from cool._runtime import Daemon, Runtime
from cool._values import Object, Symbol

__version__ = _VERSION

__all__ = [
    "Analysis",
    "Anomalies",
    "AtomicSet",
    "Bounds",
    "BusyError",
    "Choice",
    "Configuration",
    "ContradictionError",
    "Daemon",
    "Design",
    "Error",
    "Explanation",
    "FalseOptional",
    "Hypothesis",
    "InternalError",
    "Interrupted",
    "InvalidChoicesError",
    "LimitError",
    "Losses",
    "Model",
    "Number",
    "Object",
    "Place",
    "Quantity",
    "Redundant",
    "RefusedError",
    "Runtime",
    "Step",
    "Symbol",
    "TimeLimitError",
    "UnknownNameError",
    "UnsatisfiableError",
    "open",
]
