"""What a check and its subject raise."""


class Refused(Exception):
    """Raised by `apply` for an op that comes too early."""


class CheckError(AssertionError):
    """A law fails, or nothing could be tested."""

    def __init__(self, message: str, law: str | None, ops: int | None) -> None:
        super().__init__(message)
        self.law = law
        self.ops = ops


class Misuse(Exception):
    """The check cannot go on. It is no counterexample."""


class Skip(BaseException):
    """Ends an edit that asked for an impossible draw."""


class Hang(BaseException):
    """Ends a call that has outlasted the limit."""
