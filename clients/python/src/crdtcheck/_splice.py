"""The usual edits of a text or a list, drawn as in Rust."""

import sys
from collections.abc import Callable
from typing import NamedTuple

# A draw with more alternatives than this is not foreseen.
WIDEST_FORESEEN = 64
# How many shapes of splice there are, how many for an empty sequence, and how many rare ones share the last.
_SHAPES, _SHAPES_IF_EMPTY, _RARE_SHAPES = 8, 2, 4
# The lengths of a short insert and of a paste.
_WORD, _PASTE = 3, 20
# The lengths of a range that is removed, unless the end comes first.
_RANGES = 2, 4, sys.maxsize


class Splice(NamedTuple):
    """At the character `at`, take out `remove` items and put in the tokens of `insert`."""

    at: int
    remove: int
    insert: str

    def __str__(self) -> str:
        if self.remove == 0:
            return f"insert {self.insert} at {self.at}"
        removal = f"{self.remove} at {self.at}"
        return f"replace {removal} with {self.insert}" if self.insert else f"remove {removal}"


def draw_shape(length: int, last_typed: int, below: Callable[[int], int]) -> tuple[int, int, int]:
    """The place, how many items to remove, and how many to insert. `last_typed` is -1 if it is not shown."""

    def place(bound: int) -> int:
        stride = -(-bound // WIDEST_FORESEEN)
        rough = below(-(-bound // stride)) * stride
        return min(rough + (below(stride) if stride > 1 else 0), bound - 1)

    match place(_SHAPES if length > 0 else _SHAPES_IF_EMPTY):
        case 1:
            return place(length + 1), 0, _WORD
        case 2:
            return place(length), 1, 0
        case 3:
            return (length if last_typed < 0 else last_typed + 1), 0, 1
        case 4:
            return max(last_typed, 0), 0, 1
        case 5 if length > 1:
            at = place(length - 1)
            return at, min(_RANGES[place(min(len(_RANGES), length - at - 1))], length - at), 0
        case 6:
            at = place(length)
            return at, 1 + place(min(2, length - at)), 1
        case 7:
            match place(_RARE_SHAPES):
                case 0:
                    return 0, 0, 1
                case 1:
                    return length - 1, 1, 0
                case 2:
                    return length, 0, 1
            return length // 2, 0, _PASTE
    return place(length + 1), 0, 1
