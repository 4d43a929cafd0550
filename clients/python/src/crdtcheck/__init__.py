"""Tests any CRDT, and answers with the smallest counterexample, explained."""

from ._check import check, excuse, now, sometimes
from ._counterexample import Counterexample, Step
from ._errors import CheckError, CheckWarning, Misuse, Refused
from ._network.check import check_network
from ._network.disk import Disk
from ._network.life import Node
from ._splice import Splice
from ._types import Choices, Labelled, Replica, Seen, SeenOp

__all__ = [
    "CheckError",
    "CheckWarning",
    "Choices",
    "Counterexample",
    "Disk",
    "Labelled",
    "Misuse",
    "Node",
    "Refused",
    "Replica",
    "Seen",
    "SeenOp",
    "Splice",
    "Step",
    "check",
    "check_network",
    "excuse",
    "now",
    "sometimes",
]
