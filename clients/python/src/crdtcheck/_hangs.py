"""Stops a call into the subject that does not return. Python can do that only on its main thread."""

import contextlib
import os
import signal
import threading
from collections.abc import Iterator
from time import monotonic
from types import FrameType
from weakref import WeakKeyDictionary

from ._errors import Hang, Interrupted

_TICK = 0.05
# Once a call has hung, the shrinker's tries get this many seconds, or this many times the longest call that has
# returned. That proves nothing, so the engine asks for the whole limit before it reports a hang.
_SHORT_LIMIT = 0.15
_TIMES_THE_LONGEST = 5


# When a check first saw each timer of pytest-timeout's thread method, which does not say when it began.
_timers: WeakKeyDictionary[threading.Timer, float] = WeakKeyDictionary()


def time_left() -> float | None:
    """The seconds until the test's own alarm or timer, such as that of pytest-timeout."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer) and thread.name.startswith("pytest_timeout"):
            return _timers.setdefault(thread, monotonic()) + thread.interval - monotonic()
    left = signal.getitimer(signal.ITIMER_REAL)[0] if hasattr(signal, "getitimer") else 0
    return left or None


class Watch:
    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.is_patient = False
        # When the subject's present call began, if it is in one.
        self.began: float | None = None
        self._has_hung = False
        # How long the last call that was looked at had run, and the longest of those that went on to return.
        self._last_look = (0.0, 0.0)
        self._longest_call = 0.0

    def _look(self) -> None:
        looked_at, had_run = self._last_look
        if looked_at != self.began:
            self._longest_call = max(self._longest_call, had_run)
        if self.began is None:
            return
        self._last_look = (self.began, monotonic() - self.began)
        short_limit = min(self.limit, max(_SHORT_LIMIT, _TIMES_THE_LONGEST * self._longest_call))
        if self._last_look[1] > (short_limit if self._has_hung and not self.is_patient else self.limit):
            self.began, self._has_hung, self._last_look = None, True, (0.0, 0.0)
            raise Hang(f"a call did not return within the hang limit of {self.limit:g} s")

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        can_interrupt = threading.current_thread() is threading.main_thread() and hasattr(signal, "setitimer")
        # A replay may stand at a breakpoint for any time.
        if not can_interrupt or os.environ.get("CRDTCHECK_REPLAY"):
            yield
            return
        handler, (left, interval) = signal.getsignal(signal.SIGALRM), signal.getitimer(signal.ITIMER_REAL)
        # There is only one timer, so the alarm that was set before is rung from here.
        due = monotonic() + left if left else None

        def tick(number: int, frame: FrameType | None) -> None:
            nonlocal due
            if due is not None and monotonic() >= due and callable(handler):
                due = due + interval if interval else None
                try:
                    handler(number, frame)
                except BaseException as error:
                    raise Interrupted from error
            self._look()

        signal.signal(signal.SIGALRM, tick)
        signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
        try:
            yield
        except Interrupted as interruption:
            raise interruption.__cause__ or interruption from None
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, handler)
            if due is not None:
                signal.setitimer(signal.ITIMER_REAL, max(due - monotonic(), _TICK), interval)
