"""The time and the random numbers that one call of a replica gets.

Both follow from that replica's own calls alone, as the exhaustive search assumes. Nor do they change with a reload, or
with whether ops came one by one or in a merge, so a history and its twin make the same edits.
"""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from random import Random
from time import monotonic
from typing import Protocol

# In milliseconds: the start of a history, which is 1 January 2024, and how much later an edit is than the latest op.
EPOCH = 1_704_067_200_000
_TICK = 1_000
# A call that reads the clock more often than this is waiting for it, so from then on it runs.
_MOST_READINGS = 10_000


class Surroundings(Protocol):
    """What the subject's code gets in place of the real clocks and of real randomness. Times are in seconds."""

    @property
    def random(self) -> Random: ...

    def now(self) -> float: ...

    def monotonic(self) -> float | None:
        """`None` leaves the clocks of durations real."""


@dataclass
class Author:
    """A replica, as its calls have left it."""

    id: int
    # Its edits are so many milliseconds after a whole tick.
    lead: int = 0
    # That of its latest op, from the start of the history.
    time: int = 0
    tokens: int = 0
    # For each method, how many of its calls have drawn random numbers.
    drawn: Counter[str] = field(default_factory=Counter)

    def time_of(self, method: str) -> int:
        is_editing = method in ("edit", "undo", "redo")
        return self.time - self.time % _TICK + _TICK + self.lead if is_editing else self.time


class Call:
    def __init__(self, author: Author, method: str) -> None:
        self._author, self._method = author, method
        self._readings, self._runs_since = 0, 0.0

    @cached_property
    def random(self) -> Random:
        self._author.drawn[self._method] += 1
        return Random(f"{self._author.id} {self._method} {self._author.drawn[self._method]}")

    def monotonic(self) -> None:
        return None

    def now(self) -> float:
        self._readings += 1
        if self._readings == _MOST_READINGS:
            self._runs_since = monotonic()
        waited = self._runs_since and monotonic() - self._runs_since
        return (EPOCH + self._author.time_of(self._method)) / 1000 + waited
