"""One check, from the first line to the outcome."""

import os
import sys
import warnings
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from datetime import timedelta
from types import EllipsisType
from typing import Any

from ._counterexample import Counterexample, from_engine
from ._engine import Engine
from ._errors import CheckError, CheckWarning, Misuse, OpChanged
from ._folders import folders, root_of
from ._globals import virtual
from ._hangs import Watch, time_left
from ._session import Session, dispose, settled
from ._transcript import print_lines
from ._types import Replica

_PROTOCOL = 5
_DEFAULT_HANG_LIMIT = 10.0
_OPTIONAL_METHODS = [
    "apply_batch",
    "undo",
    "redo",
    "invariant",
    "specification",
    "reload",
    "merge",
    "join",
    "compact",
    "replies",
]
# What `now` gives outside a call of the engine's.
_EPOCH = 1_000_000

_current: ContextVar[Session | None] = ContextVar("session", default=None)


def now() -> int:
    """The wall clock of the replica being driven, in milliseconds."""
    session = _current.get()
    time: int | None = session.ask({"now": True}) if session else None
    return _EPOCH if time is None else time


def excuse(token: str) -> None:
    """From now on no law follows this token, in the present history. Outside a check it does nothing."""
    if not isinstance(token, str):
        raise Misuse(f"excuse needs a token, as choices.token() gave it, and got {token!r}")
    if session := _current.get():
        session.excused.add(token)


def _seconds_of(hang_limit: str | None) -> float:
    """The engine reads the text, so that a time is written alike in every language."""
    if hang_limit is None:
        return _DEFAULT_HANG_LIMIT
    engine = Engine()
    try:
        return timedelta(milliseconds=engine.exchange({"hangLimit": str(hang_limit)})["number"]).total_seconds()
    finally:
        engine.stop()


def check(
    make: Callable[[int], Replica],
    *,
    name: str | None = None,
    laws: Sequence[str] | None = None,
    delivery: str = "causal",
    buffers_early_ops: bool = False,
    undo_scope: str = "latest-own",
    observed: bool = False,
    replicas: int | None = None,
    seed: int | None = None,
    time: str | None = None,
    histories: int | None = None,
    exhaustive: int | None = None,
    max_ops: int | None = None,
    hang_limit: str | None = None,
    save_in: str | os.PathLike[str] | None | EllipsisType = ...,
    ignore: Callable[[Counterexample], bool] | None = None,
    without_known_bugs: bool = True,
    finish_within: str | None = None,
    shard: str | None = None,
    threads: int | None = None,
) -> None:
    """Raises `CheckError` if a law fails or nothing could be tested. `save_in=None` turns files off."""
    __tracebackhide__ = True
    watch = Watch(_seconds_of(os.environ.get("CRDTCHECK_HANG_LIMIT") or hang_limit))
    first = settled("the function that makes a replica", make(0))
    for method in ("edit", "apply", "value"):
        if not callable(getattr(first, method, None)):
            raise Misuse(f"a replica needs the method {method}; pass a function from an id to a replica")
    name = name or type(first).__name__
    left = time_left()
    given = {
        "name": name,
        "laws": laws,
        "delivery": delivery,
        "buffersEarlyOps": buffers_early_ops,
        "undoScope": undo_scope,
        "observed": observed,
        "replicas": replicas,
        "seed": seed,
        "time": time,
        "histories": histories,
        "exhaustive": exhaustive,
        "maxOps": max_ops,
        "hangLimit": f"{round(2 * watch.limit) + 10}s",
        "ignore": ignore is not None,
        "withoutKnownBugs": without_known_bugs,
        "finishWithin": finish_within or (f"{max(left, 0.001):.3f}s" if left else None),
        "shard": shard,
        "threads": threads,
    }
    settings: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    caller = sys._getframe(1).f_code
    settings["root"] = str(root_of(caller))
    if save_in is ...:
        settings |= folders(caller, name)
    else:
        settings["saveIn"] = None if save_in is None else os.fspath(save_in)
    methods = [
        method.replace("_batch", "Batch") for method in _OPTIONAL_METHODS if callable(getattr(first, method, None))
    ]
    hello = {"protocol": _PROTOCOL, "language": "python", "methods": methods, "settings": settings}
    # An adapter tells of its library.
    if library := getattr(make, "_library", None):
        hello |= {"library": library, "cannotHave": [method for method in _OPTIONAL_METHODS if method not in methods]}

    def ask_engine(copies_ops: bool) -> tuple[dict[str, Any], Session]:
        engine = Engine()
        session = Session(engine, watch, make, first, ignore, copies_ops)
        token = _current.set(session)
        try:
            with watch.running(), virtual(session.present_call):
                message = engine.exchange(hello)
                while "calls" in message:
                    message = engine.exchange(session.answer(message))
            session.ops.demand_unchanged()
            return message, session
        finally:
            _current.reset(token)
            engine.stop()
            session.dispose_of_all()

    try:
        outcome, session = ask_engine(copies_ops=False)
    except OpChanged:
        outcome, session = ask_engine(copies_ops=True)
    finally:
        dispose(first)
    print_lines(outcome)
    for warning in outcome.get("warnings", ()):
        warnings.warn(f"crdtcheck: {warning}", CheckWarning, stacklevel=2)
    if "failed" in outcome:
        found = from_engine(outcome["counterexample"]) if outcome.get("counterexample") else None
        others = [from_engine(other) for other in outcome.get("others", [])]
        error = CheckError(f"\n{outcome['failed']}", outcome["law"], outcome["ops"], found, others)
        raise error from session.cause_of(found)
    if "passed" not in outcome:
        raise Misuse("the engine's answer is not the protocol; check CRDTCHECK_BIN")
    print(f"crdtcheck: {outcome['passed']}", file=sys.stderr)
