"""What a subject is, and what it is given."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn, Protocol, TypeVar

from ._errors import Misuse, Skip
from ._splice import Splice, draw_shape

Item = TypeVar("Item")


class Tokens:
    """Those of an edit that is called outside a check."""

    are_counted = False
    _last = ord("Ⓐ") - 1

    def take(self) -> str:
        self._last += 1
        return chr(self._last)

    def latest(self) -> str | None:
        return chr(self._last)

    def note_splice(self, before: str, after: str) -> None:
        """Nobody is there to be told."""

    def note_pick(self, item: object) -> None:
        """Nobody is there to be told."""

    def discard(self) -> None:
        """Nobody is there to be told."""

    def note_removal(self) -> None:
        """Nobody is there to be told."""


def _too_late(*_: object) -> NoReturn:
    raise Misuse("an edit used its choices after it had waited. Make every draw, and take every token, before that")


class _Expired(Tokens):
    take = discard = _too_late


class Choices:
    """Where an edit gets its decisions. An impossible draw skips the edit. Put the simplest alternative first."""

    def __init__(self, draw: Callable[[int], int], tokens: Tokens | None = None) -> None:
        self._draw = draw
        self._tokens = tokens or Tokens()

    def below(self, n: int) -> int:
        if not isinstance(n, int) or n >= 2**64:
            raise TypeError(f"choices.below needs a whole number of up to 64 bits, not {n!r}")
        if n <= 0:
            raise Skip
        return self._draw(n)

    def pick(self, items: Sequence[Item]) -> Item:
        item = items[self.below(len(items))]
        self._tokens.note_pick(item)
        return item

    def splice(self, shown: str) -> Splice:
        """Draws an edit of a text or a list, given as one character for each item. The subject then has to make it."""
        if not isinstance(shown, str):
            raise Misuse('choices.splice needs a string with one character for each item, such as "".join(items)')
        latest = self._tokens.latest()
        at, remove, inserted = draw_shape(len(shown), shown.find(latest) if latest else -1, self.below)
        insert = "".join(self.token() for _ in range(inserted))
        self._tokens.note_splice(shown, shown[:at] + insert + shown[at + remove :])
        return Splice(at, remove, insert)

    def flip(self) -> bool:
        return self.below(2) == 1

    def token(self) -> str:
        """A character that occurs nowhere else in this history, for content that should stay until it is removed."""
        return self._tokens.take()

    def discards(self) -> None:
        """Says that this edit may rightly remove what others add at the same time."""
        self._tokens.discard()

    def _expire(self) -> None:
        """The step of its edit is over."""
        self._draw, self._tokens = _too_late, _Expired()


class Replica(Protocol):
    """It may also have optional methods.

    They are apply_batch, undo, redo, invariant, specification, reload, merge, join, compact, replies and dispose.
    """

    def edit(self, choices: Choices, /) -> Any: ...

    def apply(self, op: Any, /) -> Any: ...

    def value(self) -> Any: ...


@dataclass(frozen=True)
class Labelled:
    """An op that prints as what its user did."""

    label: str
    op: Any


@dataclass(eq=False)
class SeenOp:
    """One of the ops that a replica has applied, as a specification sees it."""

    op: Any
    replica: int
    seq: int
    saw: list[SeenOp]
    read_before: Any
    undoes: SeenOp | None
    redoes: SeenOp | None


class Seen(list[SeenOp]):
    """The ops that a replica has applied, each after those that it saw."""

    has_gaps: bool = False
