"""What the answers about replicas and about networks have in common: questions, draws, and whom to blame."""

import bdb
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from ._counterexample import Counterexample, from_engine
from ._draws import Draws
from ._engine import Engine
from ._errors import Hang, Interrupted, Misuse, Refused, Skip, origin_of
from ._hangs import Watch
from ._transcript import transcribed

# How many errors are kept, of which one may be the cause of the counterexample.
_MOST_ERRORS = 1000
# These end the check, and are no counterexample.
NOT_THE_SUBJECTS = (Misuse, Interrupted, KeyboardInterrupt, SystemExit, bdb.BdbQuit)

Ignore = Callable[[Counterexample], bool] | None


class Answers(ABC):
    def __init__(self, engine: Engine, watch: Watch, ignore: Ignore) -> None:
        self._engine, self._watch, self._ignore = engine, watch, ignore
        # The tokens of which the engine has yet to be told.
        self.excused: set[str] = set()
        # The results of the present batch so far, and whether each label was true in each of its calls.
        self._results: list[Any] = []
        self._labels: dict[tuple[int, str], bool] = {}
        self._draws = Draws(self.ask)
        # The last error that the subject raised with each message, from each place.
        self._raised: dict[tuple[str, str | None], BaseException] = {}

    @abstractmethod
    def _perform(self, calls: list[list[Any]], results: list[Any]) -> None:
        """Makes the calls in order, and adds the result of each that returns."""

    def cause_of(self, found: Counterexample | None) -> BaseException | None:
        return self._raised.get((found.origin or "", found.message)) if found else None

    def note_label(self, label: str, condition: bool) -> None:
        where = len(self._results), label
        self._labels[where] = condition or self._labels.get(where, False)

    def now(self) -> int | None:
        time: int | None = self.ask({"now": True})
        return time

    def ask(self, question: dict[str, Any]) -> Any:
        # A line must not be cut in half.
        began, self._watch.began = self._watch.began, None
        answer = self._engine.exchange(question)
        self._watch.began = began
        if "alphabet" in answer:
            return answer["alphabet"]
        if "number" not in answer:
            raise Misuse("one edit made more than 10,000 draws; look for a loop around `choices` that never ends")
        return answer["number"]

    def converse(self, hello: dict[str, Any]) -> dict[str, Any]:
        """Answers the engine until it ends, and gives its last line."""
        token = current.set(self)
        try:
            message = self._engine.exchange(hello)
            while "calls" in message:
                message = self._engine.exchange(self.answer(message))
            return message
        finally:
            current.reset(token)

    def answer(self, request: dict[str, Any]) -> dict[str, Any]:
        self._draws.are_counted, self._watch.is_patient = "counted" in request, "patient" in request
        self.excused.clear()
        results = self._results = []
        answer: dict[str, Any] = {"results": results}
        try:
            if "transcribed" in request:
                with transcribed(request, answer):
                    self._perform(request["calls"], results)
            else:
                self._perform(request["calls"], results)
        except Skip:
            results.append(None)
        except NOT_THE_SUBJECTS:
            raise
        # A panic in a library that is written in Rust is no `Exception`.
        except BaseException as error:
            method = request["calls"][len(results)][0]
            if method == "ignore":
                raise
            answer.update(self._blame(method, error))
        answer |= self._draws.tell()
        if self._labels:
            answer["labels"], self._labels = [(*where, was_true) for where, was_true in self._labels.items()], {}
        if self.excused:
            answer["excused"] = "".join(self.excused)
        return answer

    def _blame(self, method: str, error: BaseException) -> dict[str, Any]:
        is_objection = method in ("invariant", "specification") and not isinstance(error, Hang)
        if isinstance(error, Refused) and (is_objection or method in ("apply", "applyBatch")):
            return {"refused": str(error)}
        text = f"it hangs: {error}" if isinstance(error, Hang) else f"{type(error).__name__}: {error}"
        if isinstance(error, Refused):
            text = f"{method} raised Refused, which only apply may: {error}"
        origin = "" if is_objection else origin_of(error)
        if len(self._raised) > _MOST_ERRORS:
            self._raised.clear()
        self._raised[origin, text] = error
        return {"refused": text} if is_objection else {"threw": text, "at": origin, "hung": isinstance(error, Hang)}

    def _is_known(self, found: dict[str, Any]) -> bool:
        return bool(self._ignore and self._ignore(from_engine(found)))


current: ContextVar[Answers | None] = ContextVar("answers", default=None)
