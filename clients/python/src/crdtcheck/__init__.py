"""Tests any CRDT, and answers with the smallest counterexample, explained."""

from ._check import check, excuse, now
from ._counterexample import Counterexample, Step
from ._errors import CheckError, CheckWarning, Misuse, Refused
from ._types import Choices, Labelled, Replica, Seen, SeenOp

__all__ = [
    "CheckError",
    "CheckWarning",
    "Choices",
    "Counterexample",
    "Labelled",
    "Misuse",
    "Refused",
    "Replica",
    "Seen",
    "SeenOp",
    "Step",
    "check",
    "excuse",
    "now",
]
