"""Waits for the threads that nodes have started, such as those of anyio and of aiosqlite.

A thread is at rest while it waits for a `threading.Condition` that has not been notified. Queues, events and semaphores
all wait in that way.
"""

import queue
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic, sleep
from types import FrameType

from .._errors import Misuse
from .._globals import replace_everywhere

# In real seconds: how long the work of one step may take, and the longest pause between two looks at a thread.
_LONGEST_WORK = 3.0
_LONGEST_PAUSE = 0.001
_WAIT = threading.Condition.wait.__code__


def _is_at_rest(frame: FrameType | None) -> bool:
    if frame is None or frame.f_code is not _WAIT:
        return False
    names = frame.f_locals
    return names.get("waiter") in names["self"]._waiters


class Threads:
    def __init__(self) -> None:
        # One that is at rest may be of a pool, and be given the work of a node.
        self._earlier, frames = set(threading.enumerate()), sys._current_frames()
        self._others = {thread for thread in self._earlier if not _is_at_rest(frames.get(thread.ident or 0))}
        # It is set whenever a thread hands something to a loop.
        self.news = threading.Event()

    def wait(self) -> None:
        """Returns once every thread that may work for a node is at rest."""
        began = None
        while busy := self._busy():
            began = began or monotonic()
            if monotonic() - began > _LONGEST_WORK:
                self._others.add(busy)
                if busy in self._earlier:
                    return
                cure = "Each step waits for such work, so let the thread wait on a queue or an event when it has none"
                raise Misuse(f"a node has started the thread {busy.name}, which does not come to rest. {cure}")
            # Once it has handed its result over, it only needs a moment.
            if self.news.is_set() and monotonic() - began < _LONGEST_PAUSE:
                sleep(0)
            else:
                self.news.clear()
                self.news.wait(_LONGEST_PAUSE)
        self.news.clear()

    def _busy(self) -> threading.Thread | None:
        own = [thread for thread in threading.enumerate() if thread not in self._others]
        frames = sys._current_frames() if own else {}
        return next((thread for thread in own if not _is_at_rest(frames.get(thread.ident or 0))), None)


@contextmanager
def visible_queues() -> Iterator[None]:
    """A thread that waits for the `SimpleQueue` of C cannot be told from one that works."""
    of_c, of_python = queue.SimpleQueue, vars(queue)["_PySimpleQueue"]

    class SimpleQueue(of_python):  # type: ignore[misc,valid-type]
        """A class of its own, so that only it is put back."""

    replace_everywhere({id(of_c): SimpleQueue}, ("_queue",))
    try:
        yield
    finally:
        replace_everywhere({id(SimpleQueue): of_c})
