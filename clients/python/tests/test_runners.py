"""What a user sees of a check under pytest: its folders, its words, and the end of its replicas."""

import os
import subprocess
import sys

import pytest

import crdtcheck

QUICK = {"seed": 1, "histories": 100, "max_ops": 6, "exhaustive": 2, "save_in": None}

REGISTER = """
import time, pytest, crdtcheck

class Register:
    def __init__(self, ops): self.ops, self.held = ops, None
    def edit(self, choices):
        self.held = choices.pick(self.ops)
        return self.held
    def apply(self, op): self.held = op
    def value(self): return self.held
"""


class Counter:
    def __init__(self, replica):
        self.count = 0

    def edit(self, choices):
        self.apply(1)
        return 1

    def apply(self, amount):
        self.count += amount

    def value(self):
        return self.count


def run_in(project, tests):
    (project / "test_a.py").write_text(REGISTER + tests)
    variables = {name: value for name, value in os.environ.items() if name != "CI"}
    command = [sys.executable, "-m", "pytest", "--quiet", "--capture=no"]
    done = subprocess.run(command, cwd=project, env=variables, capture_output=True, text=True, check=False)
    return done.stdout + done.stderr


def test_each_case_has_a_folder_of_its_own_and_the_shared_one_is_still_replayed(tmp_path):
    tests = """
@pytest.mark.parametrize("ops", ["ab", "xy"])
def test_it(ops):
    crdtcheck.check(lambda _: Register(ops), seed=1)
"""
    assert f"Step through it in {tmp_path / '.crdtcheck'}" in run_in(tmp_path, tests)
    first, _second = sorted((tmp_path / "counterexamples").iterdir())
    first.rename(first.with_name("test_a.test_it.Register"))
    printed = run_in(tmp_path, tests)
    assert "Replayed from counterexamples/test_a.test_it.Register" in printed
    assert "stale" not in printed


def test_pytest_timeout_stops_a_check_that_was_given_a_longer_time(tmp_path):
    tests = """
@pytest.mark.timeout(1)
def test_it():
    crdtcheck.check(lambda _: Register([1]), time="1h", max_ops=1000, save_in=None)
"""
    assert "Timeout" in run_in(tmp_path, tests)


def test_each_replica_is_disposed_of_once():
    open_replicas = set()

    class Disposable(Counter):
        def __init__(self, replica):
            super().__init__(replica)
            open_replicas.add(self)

        def value(self):
            assert self in open_replicas
            return self.count

        def dispose(self):
            open_replicas.remove(self)

    crdtcheck.check(Disposable, **QUICK)
    assert not open_replicas


def test_a_report_is_in_the_words_of_python():
    class Raising(Counter):
        def apply(self, amount):
            raise KeyError(amount)

    with pytest.raises(crdtcheck.CheckError, match="the subject raises an exception") as caught:
        crdtcheck.check(Raising, **QUICK)
    assert "panic" not in str(caught.value)
