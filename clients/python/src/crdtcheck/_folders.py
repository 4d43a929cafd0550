"""What the engine needs to name the folder in which a check keeps its counterexamples."""

import os
from pathlib import Path
from types import CodeType

# The files by which pytest and the packaging tools know a project's root.
_MARKS_OF_A_ROOT = ("pyproject.toml", "pytest.ini", "setup.cfg", "setup.py", "tox.ini", ".git")


def root_of(caller: CodeType) -> Path:
    """The nearest folder with such a file, from the caller's upwards. A script that has none keeps the folder it began with."""
    file = Path(os.path.abspath(caller.co_filename))
    for marks in (_MARKS_OF_A_ROOT, ("counterexamples",)):
        for folder in file.parents:
            if any((folder / mark).exists() for mark in marks):
                return folder
    return Path.cwd() if Path.cwd() in file.parents else file.parent


def folders(caller: CodeType, subject: str) -> dict[str, str]:
    """The engine's settings. The folder is named after the calling function, unless several tests may share that."""
    of_caller = f"{Path(caller.co_filename).stem}.{caller.co_name}"
    shared = {"replayUnder": f"{of_caller}.{subject}", "testFile": os.path.abspath(caller.co_filename)}
    # Such as "tests/test_set.py::TestSet::test_adds[large] (call)".
    test = os.environ.get("PYTEST_CURRENT_TEST", "").rpartition(" ")[0]
    file, _, names = test.partition("::")
    if not test or names == caller.co_name:
        return shared | {"saveUnder": f"{of_caller}.{subject}", "testName": of_caller}
    own = f"{Path(file).stem}.{names.replace('::', '.')}"
    # Saved folders are found by the id, so it must stay as it is.
    return shared | {"saveUnder": f"{own}.{subject}", "testId": f"{test} {subject}", "testName": own}
