"""Values and ops as text. Two values have one text exactly if they are equal in structure."""

import dataclasses
import datetime
import decimal
import enum
import fractions
import uuid
from collections.abc import Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import Any, cast

from ._errors import Misuse

_PLAIN = (bool, int, float, str, bytes, enum.Enum, decimal.Decimal, fractions.Fraction, uuid.UUID, datetime.date)


def canonical(value: object, within: tuple[int, ...] = ()) -> str:
    kind = type(value)
    if kind is str or kind is int:
        return repr(value)
    # These are most of what is read, and a test for each of the other kinds would cost more than their text.
    if (kind is dict or kind is list) and id(value) not in within:
        inner = (*within, id(value))
        return _mapping(value, inner) if isinstance(value, dict) else _items("[]", cast(list[object], value), inner)
    if isinstance(value, float) and value == 0:
        return "0.0"
    if value is None or isinstance(value, _PLAIN):
        return repr(value)
    if isinstance(value, (bytearray, memoryview)):
        return repr(bytes(value))
    if id(value) in within:
        raise Misuse("a value holds itself, which cannot be compared; let value() return plain data")
    inner = (*within, id(value))
    if isinstance(value, (list, tuple)):
        return _items("[]" if isinstance(value, list) else "()", value, inner)
    if isinstance(value, Mapping):
        return _mapping(value, inner)
    if isinstance(value, AbstractSet):
        return "set{" + ", ".join(sorted(canonical(item, inner) for item in value)) + "}"
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.compare]
        fields = [f"{name}={canonical(getattr(value, name), inner)}" for name in names]
        return f"{type(value).__name__}({', '.join(fields)})"
    raise Misuse(f"a value holds a {type(value).__name__}, which cannot be compared; let value() return plain data")


def _items(brackets: str, items: Sequence[object], within: tuple[int, ...]) -> str:
    return brackets[0] + ", ".join([canonical(item, within) for item in items]) + brackets[1]


def _mapping(entries: Mapping[Any, object], within: tuple[int, ...]) -> str:
    texts = [f"{canonical(key, within)}: {canonical(item, within)}" for key, item in entries.items()]
    return "{" + ", ".join(sorted(texts)) + "}"


def label(op: object) -> str:
    own = getattr(op, "label", None)
    if isinstance(own, str):
        return own
    try:
        # A set's own order changes from run to run, and a saved file must find its op again.
        return canonical(op)
    except Misuse:
        return type(op).__name__ if type(op).__repr__ is object.__repr__ else repr(op)
