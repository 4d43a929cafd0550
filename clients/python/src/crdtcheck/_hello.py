"""The settings in a check's first line, and what its last line becomes."""

import os
import sys
import warnings
from datetime import timedelta
from types import CodeType, EllipsisType
from typing import Any

from ._answers import Answers
from ._counterexample import from_engine
from ._engine import Engine
from ._errors import CheckError, CheckWarning, Misuse
from ._folders import folders, root_of
from ._hangs import Watch, time_left
from ._transcript import print_lines

CLIENT = {"protocol": 5, "language": "python"}
_DEFAULT_HANG_LIMIT = 10.0

SaveIn = str | os.PathLike[str] | None | EllipsisType


def watch_for(hang_limit: str | None) -> Watch:
    """The engine reads the text, so that a time is written alike in every language."""
    hang_limit = os.environ.get("CRDTCHECK_HANG_LIMIT") or hang_limit
    if hang_limit is None:
        return Watch(_DEFAULT_HANG_LIMIT)
    engine = Engine()
    try:
        return Watch(timedelta(milliseconds=engine.exchange({"hangLimit": str(hang_limit)})["number"]).total_seconds())
    finally:
        engine.stop()


def for_engine(**options: Any) -> dict[str, Any]:
    """Those that are given, under the names of the protocol."""
    return {_camel_case(name): value for name, value in options.items() if value is not None}


def _camel_case(name: str) -> str:
    first, *others = name.split("_")
    return first + "".join(word.capitalize() for word in others)


def settings_of(
    caller: CodeType, watch: Watch, name: str, save_in: SaveIn, finish_within: str | None, **options: Any
) -> dict[str, Any]:
    left = time_left()
    finish_within = finish_within or (f"{max(left, 0.001):.3f}s" if left else None)
    hang_limit, root = f"{round(2 * watch.limit) + 10}s", str(root_of(caller))
    settings = for_engine(name=name, hang_limit=hang_limit, finish_within=finish_within, root=root, **options)
    if save_in is ...:
        return settings | folders(caller, name)
    return settings | {"saveIn": None if save_in is None else os.fspath(save_in)}


def report(outcome: dict[str, Any], answers: Answers) -> None:
    __tracebackhide__ = True
    print_lines(outcome)
    for warning in outcome.get("warnings", ()):
        warnings.warn(f"crdtcheck: {warning}", CheckWarning, stacklevel=3)
    if "failed" in outcome:
        found = from_engine(outcome["counterexample"]) if outcome.get("counterexample") else None
        others = [from_engine(other) for other in outcome.get("others", [])]
        error = CheckError(f"\n{outcome['failed']}", outcome["law"], outcome["ops"], found, others)
        raise error from answers.cause_of(found)
    if "passed" not in outcome:
        raise Misuse("the engine's answer is not the protocol; check CRDTCHECK_BIN")
    print(f"crdtcheck: {outcome['passed']}", file=sys.stderr)
