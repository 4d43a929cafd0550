"""The event loop of one life. It runs only when it is told to, on virtual time, and has no I/O."""

import asyncio
import heapq
import itertools
import math
import sys
from collections import deque
from collections.abc import AsyncGenerator, Callable
from contextvars import Context
from typing import Any, NoReturn

from .._errors import Misuse
from .threads import Threads

# So many turns in a row are taken for a loop.
_MOST_TURNS = 100_000

REAL_CONNECTION = (
    "a node has opened a real connection or started a process, so its histories cannot be replayed. Give its code a"
    " transport whose `send` calls `node.send`, and feed that from the peer's `receive`"
)


class Loop(asyncio.BaseEventLoop):
    def __init__(self, elapsed: Callable[[], int], threads: Threads, fail: Callable[[BaseException], None]) -> None:
        self._is_draining = False
        super().__init__()
        self._elapsed, self._threads, self._fail = elapsed, threads, fail
        self._callbacks: deque[asyncio.Handle] = deque()
        # Each with the millisecond at which it is due, a number that keeps ties in order, and its length.
        self._timers: list[tuple[int, int, int, asyncio.TimerHandle]] = []
        self._numbers = itertools.count()

    def time(self) -> float:
        return self._elapsed() / 1000

    def is_running(self) -> bool:
        return self._is_draining

    def call_soon(self, callback: Any, *arguments: Any, context: Context | None = None) -> asyncio.Handle:  # type: ignore[override]
        handle = asyncio.Handle(callback, arguments, self, context)
        self._callbacks.append(handle)
        return handle

    def call_soon_threadsafe(self, callback: Any, *arguments: Any, context: Context | None = None) -> asyncio.Handle:  # type: ignore[override]
        handle = self.call_soon(callback, *arguments, context=context)
        self._threads.news.set()
        return handle

    def call_at(self, when: float, callback: Any, *arguments: Any, context: Context | None = None) -> Any:  # type: ignore[override]
        timer = asyncio.TimerHandle(when, callback, arguments, self, context)
        if math.isfinite(when):
            # With no delay at all, timers could go on for ever while no time passes.
            length = max(1, math.ceil(round(when * 1000, 3)) - self._elapsed())
            heapq.heappush(self._timers, (self._elapsed() + length, next(self._numbers), length, timer))
        return timer

    def call_exception_handler(self, context: dict[str, Any]) -> None:
        if isinstance(error := context.get("exception"), BaseException):
            self._fail(error)

    def _refuse(self, *_arguments: Any, **_named: Any) -> NoReturn:
        error = Misuse(REAL_CONNECTION)
        self._fail(error)
        raise error

    create_connection = create_server = create_datagram_endpoint = getaddrinfo = _refuse
    create_unix_connection = create_unix_server = subprocess_exec = subprocess_shell = _refuse
    add_reader = add_writer = sock_connect = sock_accept = _refuse  # type: ignore[assignment]

    def next_due(self) -> int | None:
        while self._timers and self._timers[0][3].cancelled():
            heapq.heappop(self._timers)
        return self._timers[0][0] if self._timers else None

    def longest_timer(self) -> int:
        return max((length for _, _, length, timer in self._timers if not timer.cancelled()), default=0)

    def fire_next(self) -> int:
        """Makes the earliest timer ready, whatever the clock says, and gives its length. There must be one."""
        _, _, length, timer = heapq.heappop(self._timers)
        self._callbacks.append(timer)
        return length

    def drain(self) -> None:
        """Runs all that can run without a message, a disk or time."""
        outer, hooks = asyncio._get_running_loop(), sys.get_asyncgen_hooks()
        asyncio._set_running_loop(self)
        sys.set_asyncgen_hooks(firstiter=None, finalizer=self._close_generator)
        self._is_draining = True
        try:
            for _ in range(_MOST_TURNS):
                for _ in range(len(self._callbacks)):
                    self._run_next()
                self._threads.wait()
                if not self._callbacks:
                    return
            self._callbacks.clear()
            self._fail(RuntimeError("the tasks of this step never stop; let a loop wait for an event or a timer"))
        finally:
            self._is_draining = False
            sys.set_asyncgen_hooks(*hooks)
            asyncio._set_running_loop(outer)

    def _run_next(self) -> None:
        handle = self._callbacks.popleft()
        if not handle.cancelled():
            handle._run()

    def _close_generator(self, generator: AsyncGenerator[Any, Any]) -> None:
        if not self.is_closed():
            self.call_soon(self.create_task, generator.aclose())
