"""Clocks and random numbers that are virtual in the subject's code, and real everywhere else."""

import ctypes
import gc
import os
import random
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timezone, tzinfo
from types import ModuleType
from typing import Any

from ._surroundings import Surroundings

# Gives the call of the subject that is running, if one is.
_find_call: ContextVar[Callable[[], Surroundings | None]] = ContextVar("call", default=lambda: None)


class _Switch:
    """Stands for a function. Unlike a function of Python's, it does not become a method when a class holds it."""

    def __init__(self, real: Callable[..., Any], virtual: Callable[..., Any]) -> None:
        self.real, self._virtual = real, virtual

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        call = _find_call.get()()
        return self._virtual(call, *arguments, **named) if call else self.real(*arguments, **named)


def _of_random(name: str) -> _Switch:
    return _Switch(getattr(random, name), lambda call, *parts, **named: getattr(call.random, name)(*parts, **named))


def _of_durations(real: Callable[[], float], unit: int = 1) -> _Switch:
    def read(call: Surroundings) -> float:
        seconds = call.monotonic()
        return real() if seconds is None else seconds if unit == 1 else round(seconds * unit)

    return _Switch(real, read)


def _now(call: Surroundings, kind: type[datetime], tz: tzinfo | None = None) -> datetime:
    return kind.fromtimestamp(call.now(), tz)


def _of_datetime(name: str, virtual: Callable[..., datetime]) -> Any:
    return classmethod(_Switch(vars(datetime)[name], virtual))


_SWITCHES = [
    _Switch(time.time, lambda call: call.now()),
    _Switch(time.time_ns, lambda call: round(call.now() * 1000) * 1_000_000),
    *(_of_durations(clock) for clock in (time.monotonic, time.perf_counter)),
    *(_of_durations(clock, 10**9) for clock in (time.monotonic_ns, time.perf_counter_ns)),
    _Switch(os.urandom, lambda call, size: call.random.randbytes(size)),
    *(_of_random(name) for name in random.__all__ if hasattr(getattr(random, name), "__self__")),
]
_METHODS = {
    "now": _of_datetime("now", _now),
    "utcnow": _of_datetime("utcnow", lambda call, kind: _now(call, kind, timezone.utc).replace(tzinfo=None)),
}
_REAL_METHODS = {name: vars(datetime)[name] for name in _METHODS}

# These modules wait in real time.
_KEEP_THE_REAL = ("threading", "queue", "crdtcheck")

_lock = threading.Lock()
_users = 0


def replace_everywhere(functions: dict[int, Any], but_in: tuple[str, ...] = ()) -> None:
    """`functions` go by the `id` of what they replace, in every module, since `from time import time` makes a copy."""
    for name, module in list(sys.modules.items()):
        if not issubclass(type(module), ModuleType) or name.partition(".")[0] in but_in:
            continue
        # A lazy module would load on any other way to its names.
        names = object.__getattribute__(module, "__dict__")
        if not functions.keys().isdisjoint(map(id, list(names.values()))):
            names.update({name: functions[id(old)] for name, old in list(names.items()) if id(old) in functions})


def _replace(functions: dict[int, Any], methods: dict[str, Any]) -> None:
    replace_everywhere(functions, _KEEP_THE_REAL)
    # Python refuses to set a method of `datetime`, and a subclass in its place would break `type` and pickle.
    gc.get_referents(vars(datetime))[0].update(methods)
    ctypes.pythonapi.PyType_Modified(ctypes.py_object(datetime))


@contextmanager
def virtual(find_call: Callable[[], Surroundings | None]) -> Iterator[None]:
    """Within it, whatever call `find_call` gives has its own time and random numbers."""
    global _users
    with _lock:
        _users += 1
        if _users == 1:
            _replace({id(switch.real): switch for switch in _SWITCHES}, _METHODS)
    token = _find_call.set(find_call)
    try:
        yield
    finally:
        _find_call.reset(token)
        with _lock:
            _users -= 1
            if _users == 0:
                _replace({id(switch): switch.real for switch in _SWITCHES}, _REAL_METHODS)
