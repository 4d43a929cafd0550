"""Stops a call into the subject that does not return. Python can do that only on its main thread."""

import contextlib
import re
import signal
import threading
import time
from collections.abc import Iterator

from ._errors import Hang, Misuse

_UNITS = {"ms": 0.001, "s": 1.0, "": 1.0, "m": 60.0, "h": 3600.0}
_TICK = 0.05
# Once a call has hung, the shrinker's tries get only this long.
_LIMIT_AFTER_HANG = 0.15


def seconds(text: str) -> float:
    match = re.fullmatch(r"\s*(\d+\.?\d*)\s*(ms|s|m|h|)\s*", text)
    if not match or float(match[1]) == 0:
        raise Misuse(f"the hang limit is {text!r}; write it like 500ms, 10s or 2m")
    return float(match[1]) * _UNITS[match[2]]


class Watch:
    def __init__(self, limit: float) -> None:
        self.limit = limit
        self._patience = limit
        # When the subject's present call began, if it is in one.
        self.began: float | None = None

    def _look(self, *_: object) -> None:
        if self.began is not None and time.monotonic() - self.began > self._patience:
            self.began, self._patience = None, min(self.limit, _LIMIT_AFTER_HANG)
            raise Hang(f"a call did not return within the hang limit of {self.limit:g} s")

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        if threading.current_thread() is not threading.main_thread() or not hasattr(signal, "setitimer"):
            yield
            return
        handler = signal.signal(signal.SIGALRM, self._look)
        timer = signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, *timer)
            signal.signal(signal.SIGALRM, handler)
