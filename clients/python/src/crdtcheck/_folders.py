"""What the engine needs to name the folder in which a check keeps its counterexamples."""

import os
from pathlib import Path
from types import CodeType


def folders(caller: CodeType, subject: str) -> dict[str, str]:
    """The engine's settings. The folder is named after the calling function, unless several tests may share that."""
    of_caller = f"{Path(caller.co_filename).stem}.{caller.co_name}.{subject}"
    # Such as "tests/test_set.py::TestSet::test_adds[large] (call)".
    test = os.environ.get("PYTEST_CURRENT_TEST", "").rpartition(" ")[0]
    file, _, names = test.partition("::")
    if not test or names == caller.co_name:
        return {"saveUnder": of_caller, "replayUnder": of_caller}
    own = f"{Path(file).stem}.{names.replace('::', '.')}.{subject}"
    # Saved folders are found by the id, so it must stay as it is.
    return {"saveUnder": own, "testId": f"{test} {subject}", "replayUnder": of_caller}
