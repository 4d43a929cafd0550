"""One check, from the first line to the outcome."""

import sys
from collections.abc import Callable, Sequence
from typing import Any

from ._answers import Ignore, current
from ._engine import Engine
from ._errors import Misuse, OpChanged
from ._globals import virtual
from ._hello import CLIENT, SaveIn, report, settings_of, watch_for
from ._session import Session, dispose, settled
from ._types import Replica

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


def now() -> int:
    """The wall clock of the replica being driven, in milliseconds."""
    answers = current.get()
    time = answers.now() if answers else None
    return _EPOCH if time is None else time


def excuse(token: str) -> None:
    """From now on no law follows this token, in the present history. Outside a check it does nothing."""
    if not isinstance(token, str):
        raise Misuse(f"excuse needs a token, as choices.token() gave it, and got {token!r}")
    if answers := current.get():
        answers.excused.add(token)


def sometimes(label: str, condition: object) -> None:
    """A check fails if `label` was reached and its condition was never true. Outside a check it does nothing."""
    if not isinstance(label, str):
        raise Misuse(f"sometimes needs a label and then a condition, and got {label!r} first")
    if answers := current.get():
        answers.note_label(label, bool(condition))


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
    save_in: SaveIn = ...,
    ignore: Ignore = None,
    without_known_bugs: bool = True,
    finish_within: str | None = None,
    shard: str | None = None,
    threads: int | None = None,
) -> None:
    """Raises `CheckError` if a law fails or nothing could be tested. `save_in=None` turns files off."""
    __tracebackhide__ = True
    watch = watch_for(hang_limit)
    first = settled("the function that makes a replica", make(0))
    for method in ("edit", "apply", "value"):
        if not callable(getattr(first, method, None)):
            raise Misuse(f"a replica needs the method {method}; pass a function from an id to a replica")
    settings = settings_of(
        sys._getframe(1).f_code,
        watch,
        name or type(first).__name__,
        save_in,
        finish_within,
        laws=laws,
        delivery=delivery,
        buffers_early_ops=buffers_early_ops,
        undo_scope=undo_scope,
        observed=observed,
        replicas=replicas,
        seed=seed,
        time=time,
        histories=histories,
        exhaustive=exhaustive,
        max_ops=max_ops,
        ignore=ignore is not None,
        without_known_bugs=without_known_bugs,
        shard=shard,
        threads=threads,
    )
    methods = [
        method.replace("_batch", "Batch") for method in _OPTIONAL_METHODS if callable(getattr(first, method, None))
    ]
    hello = CLIENT | {"methods": methods, "settings": settings}
    # An adapter tells of its library.
    if library := getattr(make, "_library", None):
        hello |= {"library": library, "cannotHave": [method for method in _OPTIONAL_METHODS if method not in methods]}

    def ask_engine(copies_ops: bool) -> tuple[dict[str, Any], Session]:
        engine = Engine()
        session = Session(engine, watch, make, first, ignore, copies_ops)
        try:
            with watch.running(), virtual(session.present_call):
                message = session.converse(hello)
            session.ops.demand_unchanged()
            return message, session
        finally:
            engine.stop()
            session.dispose_of_all()

    try:
        outcome, session = ask_engine(copies_ops=False)
    except OpChanged:
        outcome, session = ask_engine(copies_ops=True)
    finally:
        dispose(first)
    report(outcome, session)
