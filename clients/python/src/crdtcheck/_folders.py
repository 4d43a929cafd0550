"""The name of the folder in which a check keeps its counterexamples."""

import hashlib
import os
import re
from pathlib import Path
from types import CodeType

# The most characters of a folder's name, and the digits of the hash that tells two alike apart.
_LONGEST_NAME = 120
_HASH_DIGITS = 6


def _plain(text: str) -> str:
    return re.sub(r"[^\w.]+", "-", text)


def folders(caller: CodeType, subject: str) -> dict[str, str]:
    """The engine's settings. The folder is named after the calling function, unless several tests may share that."""
    of_caller = _plain(f"{Path(caller.co_filename).stem}.{caller.co_name}.{subject}")
    # Such as "tests/test_set.py::TestSet::test_adds[large] (call)".
    test = os.environ.get("PYTEST_CURRENT_TEST", "").rpartition(" ")[0]
    file, _, names = test.partition("::")
    if not test or names == caller.co_name:
        return {"saveUnder": of_caller}
    digest = hashlib.sha256(f"{test} {subject}".encode(errors="replace")).hexdigest()[:_HASH_DIGITS]
    readable = _plain(f"{Path(file).stem}.{names.replace('::', '.')}.{subject}")
    own = readable.encode()[:_LONGEST_NAME].decode(errors="ignore")
    return {"saveUnder": f"{own}.{digest}", "replayUnder": of_caller}
