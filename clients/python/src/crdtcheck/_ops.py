"""The ops that replicas have made.

A real network copies them. Here one object goes to every replica, which is faster and lets them know it by identity,
until some op is seen to change. From then on they are copied.
"""

import copy
from collections import deque
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from ._errors import Misuse, OpChanged

# An op may refer to its whole replica, so only this many of its parts are watched.
_MOST_PARTS = 10_000
_ATOMS = frozenset([type(None), bool, int, float, str, bytes])


class Ops:
    def __init__(self, copies: bool) -> None:
        self._copies = copies
        self._kept: dict[int, Any] = {}
        self._parts: dict[int, list[object]] = {}

    def keep(self, handle: int, op: object) -> None:
        self._kept[handle] = _copy(op) if self._copies else op
        if not self._copies:
            self._parts[handle] = _parts_of(op)

    def get(self, handle: int) -> Any:
        return _copy(self._kept[handle]) if self._copies else self._kept[handle]

    def forget(self, handle: int) -> None:
        op, parts = self._kept.pop(handle, None), self._parts.pop(handle, None)
        if parts is not None and not _are_same(parts, _parts_of(op)):
            raise OpChanged

    def demand_unchanged(self) -> None:
        """Forgets all."""
        for handle in list(self._kept):
            self.forget(handle)


def _copy(op: object) -> Any:
    try:
        return copy.deepcopy(op)
    except (TypeError, copy.Error) as error:
        cure = "send plain data, or a copy"
        raise Misuse(f"an op was changed after it was sent, and cannot be copied ({error}); {cure}") from None


def _are_same(before: list[object], now: list[object]) -> bool:
    return len(before) == len(now) and all(
        a is b or (type(a) in _ATOMS and a == b) for a, b in zip(before, now, strict=True)
    )


def _parts_of(op: object) -> list[object]:
    """The op and all that can be reached from it, in a list that changes if any of that does."""
    parts: list[Any] = [op]
    seen = set()
    # The list grows as it is gone through.
    for part in parts:
        if type(part) in _ATOMS or id(part) in seen or len(parts) > _MOST_PARTS:
            continue
        seen.add(id(part))
        if isinstance(part, tuple | list | set | frozenset | deque):
            parts += part
        elif isinstance(part, Mapping):
            parts += [*part.keys(), *part.values()]
        elif isinstance(part, bytearray):
            parts.append(bytes(part))
        elif not callable(part) and not isinstance(part, ModuleType):
            parts += getattr(part, "__dict__", {}).values()
            parts += [getattr(part, slot, None) for slot in getattr(type(part), "__slots__", ())]
    return parts
