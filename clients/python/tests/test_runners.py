"""What a user sees of a check under pytest: its folders, its words, and the end of its replicas."""

import os
import re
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


FAILING = """
def test_it():
    crdtcheck.check(lambda _: Register([1, 2]), seed=1)
"""


def run_in(project, tests, *options, cwd=None, typed="", **more_variables):
    (project / "test_a.py").write_text(REGISTER + tests)
    variables = {name: value for name, value in os.environ.items() if name != "CI"} | more_variables
    command = [sys.executable, "-B", "-m", "pytest", "--quiet", project / "test_a.py", *options]
    done = subprocess.run(
        command, cwd=cwd or project, env=variables, input=typed, capture_output=True, text=True, check=False
    )
    return done.stdout + done.stderr


def test_files_are_found_from_the_root_and_after_the_subject_is_renamed(tmp_path):
    (tmp_path / "pyproject.toml").touch()
    (tests := tmp_path / "tests").mkdir()
    assert f"Saved as {tmp_path}/counterexamples/" in run_in(tests, FAILING)
    renamed = FAILING.replace("seed=1", "seed=1, name='Cell'")
    assert f"Replayed from {tmp_path}/counterexamples/test_a.test_it.Register" in run_in(tests, renamed, cwd="/")


def test_a_stale_file_and_a_pass_on_few_histories_are_in_the_warnings_summary(tmp_path):
    run_in(tmp_path, FAILING)
    printed = run_in(tmp_path, FAILING.replace("[1, 2]), seed=1", "[3]), histories=3"))
    assert re.search("warnings summary.*the file is stale.*too few to trust.*1 passed", printed, re.DOTALL), printed


def test_a_replay_plays_once_and_may_stand_in_pdb_for_longer_than_the_hang_limit(tmp_path):
    tests = """
import os

class Talking(Register):
    def apply(self, op):
        print("log: applies", op)
        if "CRDTCHECK_REPLAY" in os.environ and op == 2:
            breakpoint()
        self.held = op

def test_it():
    crdtcheck.check(lambda _: Talking([1, 2]), seed=1, histories=20, hang_limit="1s")
"""
    report = run_in(tmp_path, tests)
    assert '"r0 logs","log: applies 2"' in next((tmp_path / ".crdtcheck").glob("*.html")).read_text()
    file = re.search(r"CRDTCHECK_REPLAY=(\S+)", report)[1]
    printed = run_in(tmp_path, tests, "--capture=no", typed="p (op, time.sleep(1.5))\nc\n", CRDTCHECK_REPLAY=file)
    steps = (
        r"step 3: r0 gets #2\nlog: applies 2\n.*\(2, None\).*step 4: r1 gets #1\nlog: applies 1\n.*convergence fails"
    )
    assert re.search(steps, printed, re.DOTALL), printed


def test_a_default_check_fits_the_thread_method_of_pytest_timeout(tmp_path):
    tests = """
@pytest.mark.timeout(2.5, method="thread")
def test_it():
    crdtcheck.check(lambda _: Register([1]), max_ops=1000, save_in=None)
"""
    assert "1 passed" in run_in(tmp_path, tests)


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
    assert f"Replayed from {tmp_path}/counterexamples/test_a.test_it.Register" in printed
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
