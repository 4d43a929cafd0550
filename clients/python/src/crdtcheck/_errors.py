"""What a check and its subject raise."""

from collections.abc import Sequence
from pathlib import Path

from ._counterexample import Counterexample


class Refused(Exception):
    """Raised by `apply` for an op that comes too early."""


class CheckError(AssertionError):
    """A law fails, or nothing could be tested."""

    def __init__(
        self,
        message: str,
        law: str | None,
        ops: int | None,
        counterexample: Counterexample | None = None,
        others: Sequence[Counterexample] = (),
    ) -> None:
        super().__init__(message)
        self.law = law
        self.ops = ops
        self.counterexample = counterexample
        # The failures that look like other bugs.
        self.others = list(others)


class CheckWarning(UserWarning):
    """A check has passed, and guards less than it seems to, as when a saved file is stale."""


class Misuse(Exception):
    """The check cannot go on. It is no counterexample."""


class Skip(BaseException):
    """Ends an edit that asked for an impossible draw."""


class Hang(BaseException):
    """Ends a call that has outlasted the limit."""


class Interrupted(BaseException):
    """The test's own time-out has come. Its cause is what the test runner raised, which is none of the subject's doing."""


class OpChanged(BaseException):
    """An op was changed after it was sent, so the check has to begin again, and copy them."""


def origin_of(error: BaseException) -> str:
    """The file and the line at which it was raised, by which two failures are told apart."""
    origin, trace = "", error.__traceback__
    # A stack overflows at any of the places that it goes through.
    while trace and not isinstance(error, RecursionError | Hang):
        file = Path(trace.tb_frame.f_code.co_filename)
        if Path(__file__).parent not in file.parents:
            origin = f"{file.name}:{trace.tb_lineno}"
        trace = trace.tb_next
    return origin
