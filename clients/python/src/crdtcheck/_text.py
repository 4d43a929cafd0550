"""Values and ops as text. Two values have one text exactly if they are equal."""

import dataclasses
import datetime
import decimal
import enum
import fractions
import math
import uuid
from collections import Counter, OrderedDict
from collections.abc import Callable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import Any, cast

from ._errors import Misuse

_PLAIN = (bool, int, float, str, bytes, enum.Enum, decimal.Decimal, fractions.Fraction, uuid.UUID, datetime.date)
# From here on a float prints with an exponent.
_LARGEST_WHOLE_FLOAT = 10**16

_Simplify = Callable[[object], object]
# Stands before and after a mark that may hold a token. No string prints with it.
_MARK = "\0"


class Marks(dict[str, Any]):
    """Those of one letter."""


def canonical(value: object) -> str:
    """A mark that may hold a token is printed in full once, so the token counts once however many letters it covers."""
    parts = _text(value, (), _one_of_equals).split(_MARK)
    seen: list[str] = []
    for place in range(1, len(parts), 2):
        if parts[place] in seen:
            parts[place] = f"mark {seen.index(parts[place]) + 1} again"
        else:
            seen.append(parts[place])
    return "".join(parts)


def _one_of_equals(value: object) -> object:
    """Of the values that are `==` to this one and print differently, always the same."""
    if isinstance(value, float | decimal.Decimal | fractions.Fraction) and not isinstance(value, enum.Enum):
        return _number(value)
    if isinstance(value, datetime.datetime):
        return value.replace(fold=0) if value.utcoffset() is None else value.astimezone(datetime.timezone.utc)
    if isinstance(value, Counter):
        return {key: count for key, count in value.items() if count}
    return value


def _number(number: float | decimal.Decimal | fractions.Fraction) -> object:
    if not isinstance(number, fractions.Fraction) and not math.isfinite(number):
        return float(number)
    exact = fractions.Fraction(number)
    if exact.denominator == 1 and abs(exact) < _LARGEST_WHOLE_FLOAT:
        return exact.numerator
    if isinstance(number, float) or (abs(exact) < _LARGEST_WHOLE_FLOAT and exact == float(exact)):
        return float(exact)
    digits = decimal.Context(prec=len(str(exact.numerator)) + 4 * len(str(exact.denominator)))
    as_decimal = digits.divide(exact.numerator, exact.denominator).normalize(digits)
    return as_decimal if as_decimal == exact else exact


def _text(value: object, within: tuple[int, ...], simplify: _Simplify) -> str:
    kind = type(value)
    if kind is str or kind is int:
        return repr(value)
    # These are most of what is read, and a test for each of the other kinds would cost more than their text.
    if (kind is dict or kind is list) and id(value) not in within:
        inner = (*within, id(value))
        return (
            _mapping(value, inner, simplify)
            if isinstance(value, dict)
            else _items("[]", cast(list[object], value), inner, simplify)
        )
    value = simplify(value)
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
        return _items("[]" if isinstance(value, list) else "()", value, inner, simplify)
    if isinstance(value, Mapping):
        return _mapping(value, inner, simplify)
    if isinstance(value, AbstractSet):
        return "set{" + ", ".join(sorted(_text(item, inner, simplify) for item in value)) + "}"
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.compare]
        fields = [f"{name}={_text(getattr(value, name), inner, simplify)}" for name in names]
        return f"{type(value).__name__}({', '.join(fields)})"
    raise Misuse(f"a value holds a {type(value).__name__}, which cannot be compared; let value() return plain data")


def _items(brackets: str, items: Sequence[object], within: tuple[int, ...], simplify: _Simplify) -> str:
    return brackets[0] + ", ".join([_text(item, within, simplify) for item in items]) + brackets[1]


def _mapping(entries: Mapping[Any, object], within: tuple[int, ...], simplify: _Simplify) -> str:
    texts = [f"{_text(key, within, simplify)}: {_text(item, within, simplify)}" for key, item in entries.items()]
    if type(entries) is Marks:
        texts = [text if text.isascii() else _MARK + text + _MARK for text in texts]
    return "{" + ", ".join(texts if isinstance(entries, OrderedDict) else sorted(texts)) + "}"


def label(op: object) -> str:
    own = getattr(op, "label", None)
    if isinstance(own, str):
        return own
    try:
        # A set's own order changes from run to run, and a saved file must find its op again.
        return _text(op, (), lambda part: part)
    except Misuse:
        return type(op).__name__ if type(op).__repr__ is object.__repr__ else repr(op)
