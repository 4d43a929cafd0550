"""Values and ops as text. Two values have one text exactly if they are equal in structure."""

import dataclasses
import datetime
import decimal
import enum
import fractions
import uuid
from collections.abc import Mapping
from collections.abc import Set as AbstractSet

from ._errors import Misuse

_PLAIN = (bool, int, float, str, bytes, enum.Enum, decimal.Decimal, fractions.Fraction, uuid.UUID, datetime.date)


def canonical(value: object, within: tuple[int, ...] = ()) -> str:
    if isinstance(value, float) and value == 0:
        return "0.0"
    if value is None or isinstance(value, _PLAIN):
        return repr(value)
    if isinstance(value, (bytearray, memoryview)):
        return repr(bytes(value))
    if id(value) in within:
        raise Misuse("a value holds itself, which cannot be compared; let value() return plain data")

    def text(part: object) -> str:
        return canonical(part, (*within, id(value)))

    if isinstance(value, list):
        return f"[{', '.join(map(text, value))}]"
    if isinstance(value, tuple):
        return f"({', '.join(map(text, value))})"
    if isinstance(value, Mapping):
        return "{" + ", ".join(sorted(f"{text(key)}: {text(item)}" for key, item in value.items())) + "}"
    if isinstance(value, AbstractSet):
        return "set{" + ", ".join(sorted(map(text, value))) + "}"
    if dataclasses.is_dataclass(value):
        fields = [
            f"{field.name}={text(getattr(value, field.name))}" for field in dataclasses.fields(value) if field.compare
        ]
        return f"{type(value).__name__}({', '.join(fields)})"
    raise Misuse(f"a value holds a {type(value).__name__}, which cannot be compared; let value() return plain data")


def label(op: object) -> str:
    own = getattr(op, "label", None)
    if isinstance(own, str):
        return own
    try:
        # A set's own order changes from run to run, and a saved file must find its op again.
        return canonical(op)
    except Misuse:
        return type(op).__name__ if type(op).__repr__ is object.__repr__ else repr(op)
