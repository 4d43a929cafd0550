"""Answers the engine's calls about a network. After each, all that can run without a message, a disk or time has run."""

import copy
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import monotonic
from typing import Any

from .._answers import Answers, Ignore
from .._draws import NO_ECHO
from .._engine import Engine
from .._errors import Hang, Misuse
from .._hangs import Watch
from .._session import demand_no_objection
from .._surroundings import Author
from .._text import canonical, label
from .._types import Choices
from .disk import Storage
from .life import Life, Node, World, present_life
from .threads import Threads

# Those that the engine has to know of.
_METHODS = ("edit", "poll", "save", "shutdown", "invariant", "value")
# One wait fires no more timers than this, so that the engine can bound the cost of a long one.
_MOST_TIMERS = 50
# In milliseconds. No process restarts within one reading of the clock.
_RESTART_TIME = 10
# In real seconds. The engine cannot tell a long batch from a call that hangs.
_LONGEST_BATCH = 0.02


@dataclass
class _Host:
    """One node, through all its lives."""

    life: Life
    storage: Storage
    author: Author


async def _awaited(result: Any) -> Any:
    return await result if inspect.isawaitable(result) else result


class Simulation(Answers):
    def __init__(self, engine: Engine, watch: Watch, start: Callable[[Node], Any], ignore: Ignore) -> None:
        super().__init__(engine, watch, ignore)
        self._start = start
        self._world = World(Threads())
        self._hosts: list[_Host] = []
        self._tasks = 0
        self._calls: dict[str, Callable[..., Any]] = {
            "boot": self._boot,
            "end": self.end_history,
            "restart": self._restart,
            "edit": self._edit,
            "value": self._value,
            "invariant": self._invariant,
            "save": self._save,
            "shutdown": self._shut_down,
            "poll": self._poll,
            "receive": self._receive,
            "connected": lambda id, to: self._tell(id, "connected", to),
            "disconnected": lambda id, to, _is_superseded=False: self._tell(id, "disconnected", to),
            "disk": self._finish_disk_call,
            "failDisk": self._fail_disk_call,
            "clock": lambda id, offset: self._world.skews.update({id: offset}),
            "wait": self._wait,
            "suspend": self._suspend,
        }

    def now(self) -> int | None:
        life = present_life()
        return round(life.now() * 1000) if life else None

    def answer(self, request: dict[str, Any]) -> dict[str, Any]:
        output = self._world.output = [] if "transcribed" in request else None
        answer = super().answer(request)
        return answer | {"output": output + answer.get("output", [])} if output else answer

    def _perform(self, calls: list[list[Any]], results: list[Any]) -> None:
        watch, end = self._watch, monotonic() + _LONGEST_BATCH
        for method, *parts in calls:
            if method == "ignore":
                return results.append(self._is_known(*parts))
            if method not in self._calls:
                raise Misuse(f"the engine asked for {method}, which this client does not know; check CRDTCHECK_BIN")
            watch.began = monotonic()
            try:
                result = self._calls[method](*parts)
            finally:
                has_hung, watch.began = watch.began is None, None
            world = self._world
            failure, effects, world.failure, world.effects = world.failure, world.effects, None, []
            # A task keeps the exception that has stopped it to itself.
            if failure or has_hung:
                raise failure or Hang(f"a call did not return within the hang limit of {watch.limit:g} s")
            results.append([result, effects])
            if (method == "invariant" and result is not None) or monotonic() > end:
                return

    def _blame(self, method: str, error: BaseException) -> dict[str, Any]:
        # An objection is a result here, so what is raised during an invariant comes from some task.
        return super()._blame("a task" if method == "invariant" else method, error)

    def end_history(self) -> None:
        hosts, self._hosts, self._tasks = self._hosts, [], 0
        for host in hosts:
            host.life.end()
        self.excused.clear()
        self._world = World(self._world.threads, output=self._world.output)

    def _boot(self, id: int, seed: int, folder: str) -> None:
        if id == 0:
            self.end_history()
        world = self._world
        world.seed, storage = seed, Storage(lambda *parts: world.effects.append([id, *parts]))
        self._hosts.append(_Host(Life(world, id, 0, storage, folder), storage, Author(id)))
        self._begin(self._hosts[id].life)

    def _restart(self, id: int, kept: int, folder: str) -> None:
        host = self._hosts[id]
        host.life.end()
        host.storage.crash(kept)
        self._world.downtime += _RESTART_TIME
        host.life = Life(self._world, id, host.life.number + 1, host.storage, folder)
        self._begin(host.life)

    def _begin(self, life: Life) -> None:
        def take(peer: Any) -> None:
            if not any(callable(getattr(peer, method, None)) for method in ("value", "receive")):
                raise Misuse("a peer needs the method value or receive; pass a function from a node to its peer")
            life.peer = peer
            if not life.has_stopped:
                life.effect("up", [method for method in _METHODS if callable(getattr(peer, method, None))])

        life.call(lambda: self._start(Node(life)), take)

    def _tell(self, id: int, method: str, *arguments: Any) -> None:
        life = self._hosts[id].life
        if not life.has_stopped and callable(work := getattr(life.peer, method, None)):
            life.call(lambda: work(*arguments))

    def _receive(self, id: int, sender: int, message: int) -> None:
        if not callable(getattr(self._hosts[id].life.peer, "receive", None)):
            raise Misuse(f"node {id} got a message, and needs the method receive")
        # A copy, since it may arrive again.
        self._tell(id, "receive", sender, copy.deepcopy(self._world.messages[message]))

    def _poll(self, id: int, to: int) -> None:
        life = self._hosts[id].life
        if not life.has_stopped:
            life.call(lambda: life.peer.poll(to), lambda message: None if message is None else life.send(to, message))

    def _finish_disk_call(self, id: int, place: int) -> None:
        self._hosts[id].storage.finish(place)
        self._hosts[id].life.drain()

    def _fail_disk_call(self, id: int, place: int) -> None:
        host = self._hosts[id]
        host.life.has_had_disk_error = True
        host.storage.fail(place)
        host.life.drain()

    def _run_task(self, life: Life, work: Callable[[], Any], words: Callable[[Any], str | None]) -> list[str | None]:
        """Gives the words for its result, in a list that is empty if it has not finished. The engine is then told later."""
        results: list[str | None] = []
        task: int | None = None

        def finish(result: Any) -> None:
            results.append(words(result))
            if task is not None:
                life.effect("finished", task, results[0])

        life.call(work, finish)
        if not results:
            task, self._tasks = self._tasks, self._tasks + 1
            life.effect("pending")
        return results[:]

    def _edit(self, id: int, biases: list[int], echo: Sequence[int] = NO_ECHO) -> str | None:
        life, draws = self._hosts[id].life, self._draws
        draws.begin(self._hosts[id].author, biases, echo)
        choices = Choices(draws.below, draws)
        results = self._run_task(life, lambda: life.peer.edit(choices), _words_of)
        choices._expire()
        return results[0] if results else "an edit that has not finished yet"

    def _ask_for_a_promise(self, life: Life, work: Callable[[], Any]) -> None:
        if self._run_task(life, work, lambda has_promised: "" if has_promised else None) == [""]:
            life.effect("promised")

    def _save(self, id: int) -> None:
        life = self._hosts[id].life

        async def save() -> bool:
            try:
                return await _awaited(life.peer.save()) is not False and not life.has_stopped
            except Exception as error:
                # To raise is the honest answer to a disk that has failed.
                if life.has_had_disk_error and not isinstance(error, Misuse):
                    return False
                raise

        self._ask_for_a_promise(life, save)

    def _shut_down(self, id: int) -> None:
        life = self._hosts[id].life

        async def shut_down() -> bool:
            await _awaited(life.peer.shutdown())
            is_in_good_order = not life.has_stopped
            life.stop()
            return is_in_good_order

        self._ask_for_a_promise(life, shut_down)

    def _observe(self, life: Life, method: str, work: Callable[[], Any], digest: Callable[[Any], Any]) -> list[Any]:
        results: list[Any] = []
        life.disk._is_observed = True
        life.call(work, lambda result: results.append(digest(result)))
        life.disk._is_observed = False
        if not results and self._world.failure is None and not life.has_stopped:
            cure = "It may await only reads of its storage, and the node's other tasks."
            life.effect("misuse", f"The {method} of node {life.id} waits for a message, a write or time. {cure}")
        return results

    def _value(self, id: int) -> str:
        life = self._hosts[id].life
        return next(iter(self._observe(life, "value", life.peer.value, canonical)), "nothing, since it has crashed")

    def _invariant(self, id: int) -> str | None:
        life = self._hosts[id].life

        async def objection() -> str | None:
            try:
                demand_no_objection("invariant", await _awaited(life.peer.invariant()))
            except Misuse:
                raise
            except Exception as error:  # noqa: BLE001
                return str(Answers._blame(self, "invariant", error)["refused"])
            return None

        return (
            None if life.has_stopped else next(iter(self._observe(life, "invariant", objection, lambda it: it)), None)
        )

    def _next_timer(self, until: int) -> tuple[int, Life] | None:
        timers = [(due, host.life) for host in self._hosts if (due := host.life.loop.next_due()) is not None]
        return min((timer for timer in timers if timer[0] <= until), key=lambda timer: timer[0], default=None)

    def _fire(self, life: Life) -> None:
        length = life.loop.fire_next()
        life.transcribe("timer", lambda: f"runs its timer of {length} ms")
        life.drain()

    def _wait(self, until: int) -> None:
        """Fires timers, one at a time, until one does something that the engine has to know."""
        world = self._world
        for _ in range(_MOST_TIMERS):
            if (timer := self._next_timer(until)) is None:
                world.elapsed = until
                break
            world.elapsed = max(world.elapsed, timer[0])
            self._fire(timer[1])
            if world.effects or world.failure:
                break
        world.effects.insert(0, [0, "time", world.elapsed, max(host.life.loop.longest_timer() for host in self._hosts)])

    def _suspend(self, until: int) -> None:
        """Jumps, and then fires each timer that is due once, in order."""
        self._world.elapsed = until
        self._world.effects.append([0, "time", until])
        while timer := self._next_timer(until):
            self._fire(timer[1])


def _words_of(result: Any) -> str | None:
    return result if result is None or isinstance(result, str) else label(result)
