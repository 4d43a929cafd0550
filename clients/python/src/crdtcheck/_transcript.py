"""What a subject prints and logs, while the engine transcribes one history."""

import contextlib
import io
import logging
from collections.abc import Iterator
from typing import Any


def print_lines(message: dict[str, Any]) -> None:
    """Prints those of the engine's line, where they stay in order with the subject's own."""
    for line in message.get("print", ()):
        print(line, flush=True)


@contextlib.contextmanager
def transcribed(request: dict[str, Any], answer: dict[str, Any]) -> Iterator[None]:
    """Adds to `answer` what is printed or logged meanwhile. A replay leaves the streams alone, since a debugger needs them."""
    print_lines(request)
    if "print" in request:
        yield
        return
    text = io.StringIO()
    handler = logging.StreamHandler(text)
    logging.root.addHandler(handler)
    try:
        with contextlib.redirect_stdout(text), contextlib.redirect_stderr(text):
            yield
    finally:
        logging.root.removeHandler(handler)
        answer["output"] = [{"kind": "log", "text": line} for line in text.getvalue().splitlines()]
