"""Answers the engine's calls, and keeps the replicas, ops and values that it names by number."""

import copy
import inspect
import itertools
import time
from collections.abc import Callable
from typing import Any

from ._engine import Engine
from ._errors import Hang, Misuse, Refused, Skip
from ._hangs import Watch
from ._text import canonical, label
from ._types import Choices, Counterexample, Seen, SeenOp


def settled(method: str, result: Any) -> Any:
    if inspect.iscoroutine(result):
        result.close()
        raise Misuse(f"{method} is a coroutine; make it synchronous, and await what it needs before the check")
    return result


class Session:
    def __init__(
        self,
        engine: Engine,
        watch: Watch,
        make: Callable[[int], Any],
        first: Any,
        ignore: Callable[[Counterexample], bool] | None,
    ) -> None:
        self._engine, self._watch, self._make, self._ignore = engine, watch, make, ignore
        self._specification = getattr(first, "specification", None)
        self._kept: dict[int, Any] = {}
        self._handles = itertools.count()
        self._choices = Choices(lambda bound: self.ask({"below": bound}))
        # The last error that the subject raised with each message.
        self.raised: dict[str, BaseException] = {}

    def ask(self, question: dict[str, Any]) -> int:
        # A line must not be cut in half.
        began, self._watch.began = self._watch.began, None
        number = self._engine.exchange(question).get("number")
        self._watch.began = began
        if not isinstance(number, int):
            raise Misuse("one edit made more than 10,000 draws; look for a loop around `choices` that never ends")
        return number

    def answer(self, request: dict[str, Any]) -> dict[str, Any]:
        for handle in request.get("forget", ()):
            del self._kept[handle]
        if request["call"] == "ignore":
            return {
                "ok": bool(
                    self._ignore and self._ignore(Counterexample(request["law"], request["ops"], request["text"]))
                )
            }
        try:
            self._watch.began = time.monotonic()
            try:
                return {"ok": self._perform(request)}
            finally:
                self._watch.began = None
        except Skip:
            return {"ok": None}
        except Misuse:
            raise
        except Refused as refusal:
            return {"refused": str(refusal)}
        except (KeyboardInterrupt, SystemExit):
            raise
        # A panic in a library that is written in Rust is no `Exception`.
        except BaseException as error:  # noqa: BLE001
            is_objection = request["call"] in ("invariant", "specification") and not isinstance(error, Hang)
            text = f"it hangs: {error}" if isinstance(error, Hang) else f"{type(error).__name__}: {error}"
            if len(self.raised) > 1000:
                self.raised.clear()
            self.raised[text] = error
            return {"refused" if is_objection else "threw": text}

    def _keep(self, thing: Any) -> int:
        handle = next(self._handles)
        self._kept[handle] = thing
        return handle

    def _made(self, op: Any) -> tuple[int, str]:
        return self._keep(op), label(op)

    def _perform(self, request: dict[str, Any]) -> Any:
        call: str = request["call"]
        given: Any = request.get("with")

        def invoke(*arguments: Any) -> Any:
            method = "apply_batch" if call == "applyBatch" else call
            return settled(method, getattr(self._kept[request["replica"]], method)(*arguments))

        match call:
            case "make":
                return self._keep(self._make(request["id"]))
            case "edit":
                op = invoke(self._choices)
                return None if op is None else self._made(op)
            case "value":
                value = invoke()
                text = canonical(value)
                return self._keep(copy.deepcopy(value)) if self._specification else None, text
            case "apply":
                invoke(self._kept[given])
            case "merge":
                return invoke(self._kept[given]) is not False
            case "applyBatch" | "compact":
                invoke([self._kept[op] for op in given])
            case "undo" | "redo" | "replies":
                ops = invoke() if call == "replies" else invoke(self._kept[given])
                if ops is not None and not isinstance(ops, list):
                    raise Misuse(f"{call} must return a list of ops, or None")
                return None if ops is None else [self._made(op) for op in ops]
            case "reload" | "join":
                other = invoke(given) if call == "join" else invoke()
                return None if other is None else self._keep(other)
            case "invariant":
                _demand_not_false(call, invoke())
            case "specification" if self._specification:
                _demand_not_false(
                    call, settled(call, self._specification(self._seen(request), self._kept[request["value"]]))
                )
            case _:
                raise Misuse(f"the engine asked for {call}, which this client does not know; check CRDTCHECK_BIN")
        return None

    def _seen(self, request: dict[str, Any]) -> Seen:
        seen = Seen()
        seen.has_gaps = request["hasGaps"]
        for one in request["seen"]:
            undoes, redoes = (None if one[key] is None else seen[one[key]] for key in ("undoes", "redoes"))
            saw = [seen[place] for place in one["saw"]]
            op, read_before = self._kept[one["op"]], self._kept[one["readBefore"]]
            seen.append(SeenOp(op, one["replica"], one["seq"], saw, read_before, undoes, redoes))
        return seen


def _demand_not_false(method: str, result: object) -> None:
    """One that returned False in place of raising would otherwise pass for ever."""
    if result is False:
        raise AssertionError(f"{method} returned False")
