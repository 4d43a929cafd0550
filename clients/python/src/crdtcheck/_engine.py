"""The engine's process, and lines to and from it."""

import contextlib
import json
import os
import subprocess
from functools import cache
from importlib import metadata
from typing import Any

from ._errors import Misuse

_ENCODER = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":"))
_DECODER = json.JSONDecoder()
_PROGRAM = "crdtcheck-engine"


@cache
def _packaged_engine() -> str:
    """The wheel puts the engine among the environment's scripts, which need not be on the PATH."""
    files = (file for package in metadata.distributions(name="crdtcheck") for file in package.files or [])
    return next((str(file.locate()) for file in files if file.name == _PROGRAM), _PROGRAM)


class Engine:
    def __init__(self) -> None:
        path = os.environ.get("CRDTCHECK_BIN") or _packaged_engine()
        # The client watches for hangs itself.
        variables = {name: value for name, value in os.environ.items() if name != "CRDTCHECK_HANG_LIMIT"}
        try:
            self._process = subprocess.Popen(
                [path, "serve"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=variables
            )
        except OSError as error:
            cure = "set CRDTCHECK_BIN to a crdtcheck binary, or install the wheel that brings one"
            raise Misuse(f"cannot start the engine {path}: {error.strerror}; {cure}") from None

    def exchange(self, message: dict[str, Any]) -> dict[str, Any]:
        """Sends one line, and gives the engine's next."""
        assert self._process.stdin and self._process.stdout
        # If it has gone, it may have said why.
        with contextlib.suppress(OSError):
            self._process.stdin.write(_ENCODER.encode(message).encode(errors="replace") + b"\n")
            self._process.stdin.flush()
        line = self._process.stdout.readline()
        if not line:
            raise Misuse("the engine ended without an answer; if CRDTCHECK_BIN is set, check that it has `serve`")
        try:
            answer = _DECODER.raw_decode(line.decode())[0]
        except ValueError:
            answer = None
        if not isinstance(answer, dict):
            raise Misuse(f"the engine said {line[:200]!r}, which is not the protocol; check CRDTCHECK_BIN")
        if "error" in answer:
            raise Misuse(answer["error"])
        return answer

    def stop(self) -> None:
        self._process.kill()
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                if pipe:
                    pipe.close()
        self._process.wait()
