"""One life of a node, from its start to its crash, and the code that runs in it."""

import asyncio
import copy
import inspect
import sys
from collections.abc import Callable
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from random import Random
from typing import Any

from .._answers import NOT_THE_SUBJECTS
from .._errors import Misuse, Skip, origin_of
from .._surroundings import EPOCH
from .._text import label
from .disk import Disk, Storage
from .loop import REAL_CONNECTION, Loop
from .threads import Threads

# A life that is over gets so many of its timers to tidy up.
_MOST_TIMERS_TO_DISPOSE = 50
# The most letters of a message that the engine is told outside a transcript.
_LONGEST_LABEL = 200
_OWNER_ONLY = 0o700
# What asyncio and anyio say then.
_OF_A_SECOND_LOOP = (
    "from a running event loop",
    "another loop is running",
    "loop is already running",
    "Already running",
)
_OWN_LOOP = (
    "a node has started an event loop of its own. Await that coroutine or pass it to `asyncio.create_task`, since every"
    " call is inside the node's loop already"
)


@dataclass
class World:
    """What the lives of one history share. Times are in milliseconds."""

    threads: Threads
    seed: int = 0
    elapsed: int = 0
    # How far restarts have moved all wall clocks on, and how far each node's is ahead.
    downtime: int = 0
    skews: dict[int, int] = field(default_factory=dict)
    messages: list[Any] = field(default_factory=list)
    effects: list[list[Any]] = field(default_factory=list)
    failure: BaseException | None = None
    # The lines of the present batch, if it is transcribed.
    output: list[dict[str, Any]] | None = None


class Life:
    def __init__(self, world: World, id: int, number: int, storage: Storage, folder: str) -> None:
        self.world, self.id, self.number, self._folder = world, id, number, folder
        self.peer: Any = None
        self.is_dead = False
        # A call of its disk has failed, so it may rightly end on an error.
        self.has_had_disk_error = False
        # It has ended on such an error, or has shut down. It can still be read, but nothing that it does counts.
        self.has_stopped = False
        self.loop = Loop(lambda: world.elapsed, world.threads, self.fail)
        self.disk = Disk(storage, self.loop, self.transcribe)
        self._context = copy_context()
        self._context.run(_present.set, self)
        # The loop keeps only weak references to its tasks.
        self._tasks: set[asyncio.Future[Any]] = set()
        if world.output is not None:
            self.loop.set_task_factory(self._watched_task)

    @cached_property
    def random(self) -> Random:
        return Random(f"{self.id} {self.number} {self.world.seed}")

    def now(self) -> float:
        world = self.world
        return (EPOCH + world.elapsed + world.downtime + world.skews.get(self.id, 0)) / 1000

    def monotonic(self) -> float:
        return self.loop.time()

    @cached_property
    def dir(self) -> Path:
        if not self.is_dead:
            Path(self._folder).mkdir(_OWNER_ONLY, exist_ok=True)
            self.effect("dir")
        return Path(self._folder)

    def effect(self, *parts: Any) -> None:
        if not self.is_dead:
            self.world.effects.append([self.id, *parts])

    def transcribe(self, kind: str, text: Callable[[], str]) -> None:
        if self.world.output is not None and not self.is_dead:
            self.world.output.append({"kind": kind, "text": text(), "node": self.id, "time": self.world.elapsed})

    def _watched_task(self, loop: Any, coroutine: Any, **options: Any) -> asyncio.Task[Any]:
        def tell(task: asyncio.Task[Any]) -> None:
            # To ask for the exception would count as handling it.
            if error := getattr(task, "_exception", None):
                self.transcribe("panic", lambda: f"has a task end on {error!r} ({origin_of(error)})")

        task = asyncio.Task(coroutine, loop=loop, **options)
        task.add_done_callback(tell)
        return task

    def fail(self, error: BaseException) -> None:
        """Ends the history, or else this life if its disk has failed."""
        # A task group wraps the error of its task.
        while len(inner := list(getattr(error, "exceptions", []))) == 1:
            error = inner[0]
        if isinstance(error, RuntimeError) and any(part in str(error) for part in _OF_A_SECOND_LOOP):
            error = Misuse(_OWN_LOOP)
        ends_the_check = isinstance(error, NOT_THE_SUBJECTS)
        if self.is_dead:
            return
        if ends_the_check or not (self.has_had_disk_error or self.has_stopped):
            # What an escape from the simulation leads to is no counterexample.
            if self.world.failure is None or (ends_the_check and not isinstance(self.world.failure, NOT_THE_SUBJECTS)):
                self.world.failure = error
        elif not self.has_stopped:
            self.transcribe("panic", lambda: f"does not catch {error!r} ({origin_of(error)})")
            self.effect("failed")
            self.stop()

    def stop(self) -> None:
        self.has_stopped = self.disk._is_detached = True

    def call(self, work: Callable[[], Any], then: Callable[[Any], None] = lambda _: None) -> None:
        """Runs `work` and all that follows from it. `then` gets its result, now or in the step in which that comes."""

        async def finish(result: Any) -> None:
            try:
                then(await result)
            except Skip:
                then(None)
            except (asyncio.CancelledError, GeneratorExit):
                raise
            except BaseException as error:  # noqa: BLE001
                self.fail(error)

        def begin() -> None:
            try:
                result = work()
            except Skip:
                result = None
            if inspect.isawaitable(result):
                task = self.loop.create_task(finish(result))
                self._tasks.add(task)
                task.add_done_callback(self._tasks.discard)
            else:
                then(result)

        self.loop.call_soon(begin, context=self._context)
        self.drain()

    def drain(self) -> None:
        self._context.copy().run(self.loop.drain)

    def send(self, to: int, message: Any) -> None:
        if not isinstance(to, int) or to < 0:
            raise Misuse(f"node.send needs the id of a node first, and got {to!r}")
        user = _present.get()
        if self.is_dead and user is not None and user is not self:
            cure = "Something outlives its node, such as a module's variable; make that in the function that starts one"
            user.fail(
                Misuse(f"node {user.id} used the send of a node that has crashed or is of an earlier history. {cure}")
            )
        if not self.is_dead and not self.has_stopped:
            self.world.messages.append(copy.deepcopy(message))
            self.effect("sent", to, label(message)[: None if self.world.output is not None else _LONGEST_LABEL], False)

    def end(self) -> None:
        """Its `dispose` runs, and its tasks are cancelled, only once nothing that they do can reach a disk or a link."""
        self.is_dead = True
        self.stop()
        is_disposed: list[object] = []
        self.call(getattr(self.peer, "dispose", lambda: None), is_disposed.append)
        self._fire_timers_until(lambda: bool(is_disposed))
        for _ in range(_MOST_TIMERS_TO_DISPOSE):
            if not (tasks := asyncio.all_tasks(self.loop)):
                break
            for task in tasks:
                task.cancel()
            self.drain()
        self.loop.close()
        self.peer = None

    def _fire_timers_until(self, is_done: Callable[[], bool]) -> None:
        for _ in range(_MOST_TIMERS_TO_DISPOSE):
            if is_done() or self.loop.next_due() is None:
                return
            self.loop.fire_next()
            self.drain()


class Node:
    """What the function that starts a peer is given, at first and again after each crash."""

    def __init__(self, life: Life) -> None:
        self._life = life
        self.id = life.id
        """Its number, from 0. It stays the same after a crash."""
        self.life = life.number
        """0 at first, and 1 after the first restart."""
        self.disk = life.disk

    @property
    def dir(self) -> Path:
        """A real folder, which is empty at first. After a crash it is a copy of the last life's, at another path."""
        return self._life.dir

    def send(self, to: int, message: Any) -> None:
        """Sends a copy of the message, which is dropped if that link is down."""
        self._life.send(to, message)


_present: ContextVar[Life | None] = ContextVar("life", default=None)


def present_life() -> Life | None:
    return _present.get()


@cache
def watch_for_sockets() -> None:
    """For good, since Python cannot remove such a hook."""

    def hook(event: str, _arguments: object) -> None:
        if event in ("socket.connect", "socket.bind", "socket.getaddrinfo") and (life := _present.get()):
            life.fail(error := Misuse(REAL_CONNECTION))
            raise error

    sys.addaudithook(hook)
