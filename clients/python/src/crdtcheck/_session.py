"""Answers the engine's calls, and keeps the replicas, ops and values that it names by number."""

import copy
from collections import Counter
from collections.abc import Callable, Sequence
from time import monotonic
from types import CoroutineType
from typing import Any

from ._answers import Answers, Ignore
from ._draws import NO_ECHO
from ._engine import Engine
from ._errors import Misuse
from ._hangs import Watch
from ._ops import Ops
from ._surroundings import Author, Call
from ._text import canonical, label
from ._types import Choices, Seen, SeenOp


def settled(method: str, result: Any) -> Any:
    if type(result) is CoroutineType:
        result.close()
        raise Misuse(f"{method} is a coroutine; make it synchronous, and await what it needs before the check")
    return result


def dispose(replica: Any) -> None:
    method = getattr(replica, "dispose", None)
    try:
        if callable(method):
            settled("dispose", method())
    except Misuse:
        raise
    except Exception as error:
        when = "It is called once on each replica that is no longer needed, also on one that was reloaded"
        raise Misuse(f"dispose raised {error!r}. {when}") from error


class Session(Answers):
    def __init__(
        self,
        engine: Engine,
        watch: Watch,
        make: Callable[[int], Any],
        first: Any,
        ignore: Ignore,
        copies_ops: bool,
    ) -> None:
        super().__init__(engine, watch, ignore)
        self._make = make
        self._specification = getattr(first, "specification", None)
        # The replicas and the values.
        self._kept: dict[int, Any] = {}
        # By the handle of each replica.
        self._authors: dict[int, Author] = {}
        # How many handles each replica has, by its `id`. It has two if its `reload` returned itself.
        self._holders: Counter[int] = Counter()
        self.ops = Ops(copies_ops)
        # When each op was made, by its handle.
        self._times: dict[int, int] = {}
        # The call that is being made, and what it has been given of time and random numbers.
        self._call: list[Any] | None = None
        self._surroundings: tuple[list[Any], Call] | None = None
        # The replica that is being made.
        self._newcomer = Author(0)
        self._is_app = hasattr(make, "_library")
        # The methods that have given a new replica.
        self._has_worked: set[str] = set()
        # The handles to forget once the present batch is over.
        self._spent: list[int] = []
        self._choices = Choices(self._draws.below, self._draws)
        self._calls: dict[str, Callable[..., Any]] = {
            "make": self._new,
            "edit": self._edit,
            "value": self._value,
            "apply": self._apply,
            "applyBatch": self._apply_batch,
            "compact": self._compact,
            "undo": self._undo,
            "redo": self._redo,
            "replies": self._replies,
            "reload": self._reload,
            "join": self._join,
            "merge": self._merge,
            "invariant": self._invariant,
            "specification": self._judge,
            "ignore": self._is_known,
        }

    def present_call(self) -> Call | None:
        call = self._call
        if call is None or call[0] in ("specification", "ignore"):
            return None
        if self._surroundings is None or self._surroundings[0] is not call:
            author = self._newcomer if call[0] in ("make", "join") else self._authors[call[1]]
            self._surroundings = call, Call(author, call[0])
        return self._surroundings[1]

    def _welcome(self, replica_id: int, time: int) -> None:
        # Two who edit at once read the same time, which a CRDT has to cope with. An app's library does that for it.
        self._newcomer = Author(replica_id, replica_id if self._is_app else 0, time)

    def _catch_up(self, replica: int, time: int) -> Any:
        """No replica's clock is behind an op that it has."""
        author = self._authors[replica]
        author.time = max(author.time, time)
        return self._kept[replica]

    def _keep_replica(self, handle: int, replica: Any, author: Author) -> None:
        self._holders[id(replica)] += 1
        if handle in self._authors:
            self._forget(handle)
        self._kept[handle], self._authors[handle] = replica, author

    def _forget(self, handle: int) -> None:
        kept = self._kept.pop(handle, self)
        if kept is self:
            self.ops.forget(handle)
            self._times.pop(handle, None)
        elif self._authors.pop(handle, None) is not None:
            self._holders[id(kept)] -= 1
            if self._holders[id(kept)] == 0:
                del self._holders[id(kept)]
                dispose(kept)

    def dispose_of_all(self) -> None:
        for handle in list(self._authors):
            self._forget(handle)

    def answer(self, request: dict[str, Any]) -> dict[str, Any]:
        for handle in self._spent:
            self._forget(handle)
        self._spent = request["forget"]
        return super().answer(request)

    def _perform(self, calls: list[list[Any]], results: list[Any]) -> None:
        watch, methods, clock = self._watch, self._calls, monotonic
        try:
            for call in calls:
                method = call[0]
                if method not in methods:
                    raise Misuse(f"the engine asked for {method}, which this client does not know; check CRDTCHECK_BIN")
                watch.began, self._call = clock(), call
                result = methods[method](*call[1:])
                watch.began = None
                results.append(result)
                if type(result) is not str and _is_surprise(method, result):
                    return
        finally:
            watch.began, self._call = None, None

    def _made(self, method: str, replica: int, handle: int, ops: Any) -> list[str] | None:
        if settled(method, ops) is None:
            return None
        if not isinstance(ops, list):
            raise Misuse(f"{method} must return a list of ops, or None")
        author = self._authors[replica]
        author.time = author.time_of(method) if ops else author.time
        for number, op in enumerate(ops, handle):
            self.ops.keep(number, op)
            self._times[number] = author.time
        return [label(op) for op in ops]

    def _copied(self, method: str, handle: int, source: int, *arguments: int) -> bool | None:
        replica = settled(method, getattr(self._kept[source], method)(*arguments))
        if replica is None and method in self._has_worked:
            return False
        if not hasattr(replica, "value") or (method == "join" and replica is self._kept[source]):
            cure = "leave the method out if there is no such thing"
            raise Misuse(f"{method} must return a new replica, and leave this one as it is; {cure}")
        self._has_worked.add(method)
        self._keep_replica(handle, replica, self._newcomer if method == "join" else self._authors[source])
        return None

    def _new(self, handle: int, replica_id: int) -> None:
        self._welcome(replica_id, 0)
        self._keep_replica(handle, self._make(replica_id), self._newcomer)

    def _edit(self, replica: int, handle: int, biases: list[int], echo: Sequence[int] = NO_ECHO) -> str | None:
        author = self._authors[replica]
        self._draws.begin(author, biases, echo)
        op = settled("edit", self._kept[replica].edit(self._choices))
        if op is None:
            return None
        self.ops.keep(handle, op)
        self._times[handle] = author.time = author.time_of("edit")
        return label(op)

    def _value(self, replica: int, handle: int | None = None) -> str:
        value = settled("value", self._kept[replica].value())
        text = canonical(value)
        if handle is not None:
            self._kept[handle] = copy.deepcopy(value)
        return text

    def _apply(self, replica: int, op: int) -> None:
        settled("apply", self._catch_up(replica, self._times[op]).apply(self.ops.get(op)))

    def _apply_batch(self, replica: int, ops: list[int]) -> None:
        latest = max((self._times[op] for op in ops), default=0)
        settled("apply_batch", self._catch_up(replica, latest).apply_batch([self.ops.get(op) for op in ops]))

    def _compact(self, replica: int, ops: list[int]) -> None:
        settled("compact", self._kept[replica].compact([self.ops.get(op) for op in ops]))

    def _undo(self, replica: int, handle: int, op: int) -> list[str] | None:
        return self._made("undo", replica, handle, self._kept[replica].undo(self.ops.get(op)))

    def _redo(self, replica: int, handle: int, op: int) -> list[str] | None:
        return self._made("redo", replica, handle, self._kept[replica].redo(self.ops.get(op)))

    def _replies(self, replica: int, handle: int) -> list[str] | None:
        return self._made("replies", replica, handle, self._kept[replica].replies()) or None

    def _reload(self, replica: int, handle: int) -> bool | None:
        return self._copied("reload", handle, replica)

    def _join(self, replica: int, handle: int, replica_id: int) -> bool | None:
        self._welcome(replica_id, self._authors[replica].time)
        return self._copied("join", handle, replica, replica_id)

    def _merge(self, replica: int, other: int) -> None:
        # Whatever it returns, such as whether anything changed, it has merged.
        settled("merge", self._catch_up(replica, self._authors[other].time).merge(self._kept[other]))

    def _invariant(self, replica: int) -> None:
        demand_no_objection("invariant", self._kept[replica].invariant())

    def _judge(self, value: int, described: list[dict[str, Any]], has_gaps: bool) -> None:
        seen = Seen()
        seen.has_gaps = has_gaps
        for one in described:
            undoes, redoes = (None if one[key] is None else seen[one[key]] for key in ("undoes", "redoes"))
            saw = [seen[place] for place in one["saw"]]
            op, read_before = self.ops.get(one["op"]), self._kept[one["readBefore"]]
            seen.append(SeenOp(op, one["replica"], one["seq"], saw, read_before, undoes, redoes))
        if self._specification:
            demand_no_objection("specification", self._specification(seen, self._kept[value]))


def _is_surprise(method: str, result: Any) -> bool:
    """The calls after such a result were sent on a guess that it would be another."""
    if result is None:
        return method in ("edit", "undo", "redo")
    if type(result) is list:
        return method == "replies" or len(result) != 1
    return result is False


def demand_no_objection(method: str, result: object) -> None:
    """One that returned its objection in place of raising it would otherwise pass for ever."""
    if result is None or result is True:
        return
    if settled(method, result) is False:
        raise AssertionError(f"{method} returned False")
    if isinstance(result, BaseException):
        raise result
    if isinstance(result, str | list) and result:
        raise AssertionError(result)
    if isinstance(result, int | float | tuple | dict | set):
        raise Misuse(f"{method} returned {result!r}, which is no verdict; raise to fail, and return None to pass")
