"""A counterexample as data."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Step:
    """One line of a history. Ops are numbered from 1, in the order in which steps make them."""

    replica: int
    # Its key in a saved file, such as "edit", "receive" or "undo".
    kind: str
    # The ops that it makes, as they print.
    made: tuple[str, ...]
    # The numbers of the ops that arrive, that are stable, or that are undone or redone.
    about: tuple[int, ...]
    # The replica whose state is merged or joined from.
    peer: int | None
    # What its replica reads after it, as that prints.
    value: str | None
    # Whether this is where the law is broken.
    marked: bool


@dataclass(frozen=True)
class Counterexample:
    """What `ignore` is asked about, and what a `CheckError` holds."""

    law: str
    ops: int
    text: str
    # "panic" for an exception, "hang", "refusal", "objection", "difference" or "unreachable". More may come.
    kind: str = field(default="", compare=False)
    # What was raised, objected or given as the reason for a refusal.
    message: str | None = field(default=None, compare=False)
    # Where it was raised, as a file's name and a line.
    origin: str | None = field(default=None, compare=False)
    steps: tuple[Step, ...] = field(default=(), compare=False)
    # Whether it failed on every replay.
    deterministic: bool = field(default=True, compare=False)


def from_engine(found: dict[str, Any]) -> Counterexample:
    steps = tuple(
        Step(
            one["replica"],
            one["kind"],
            tuple(one["made"]),
            tuple(one["about"]),
            one["peer"],
            one["value"],
            one["marked"],
        )
        for one in found.get("steps", ())
    )
    kind, message, origin = found.get("kind", ""), found.get("message"), found.get("origin")
    deterministic = found.get("deterministic", True)
    return Counterexample(found["law"], found["ops"], found["text"], kind, message, origin, steps, deterministic)
