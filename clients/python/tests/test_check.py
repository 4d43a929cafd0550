import json
import os
import subprocess

import pytest

import crdtcheck
from crdtcheck._text import canonical

QUICK = {"seed": 1, "histories": 60, "exhaustive": 2, "save_in": None}


class Counter:
    def __init__(self, replica):
        self.count = 0

    def edit(self, choices):
        amount = choices.pick([1, -1])
        self.apply(amount)
        return amount

    def apply(self, amount):
        self.count += amount

    def value(self):
        return self.count


class Overwriting(Counter):
    def apply(self, amount):
        self.count = amount


def failure(make, **settings):
    with pytest.raises(AssertionError) as caught:
        crdtcheck.check(make, **QUICK | settings)
    return caught.value


def test_a_right_crdt_passes_with_every_optional_method(capfd):
    class Full(Counter):
        def apply_batch(self, amounts):
            self.count += sum(amounts)

        def undo(self, amount):
            self.apply(-amount)
            return [-amount]

        def redo(self, amount):
            self.apply(amount)
            return [amount]

        def invariant(self):
            assert isinstance(self.count, int)

        def specification(self, seen, count):
            assert sum(one.op for one in seen) == count
            assert all(one.undoes is None or one.undoes.op == -one.op for one in seen)

        def reload(self):
            return self.join(0)

        def join(self, replica):
            print("printing does no harm")
            joiner = Full(replica)
            joiner.count = self.count
            return joiner

        def compact(self, stable):
            pass

        def replies(self):
            return []

    crdtcheck.check(Full, **QUICK | {"exhaustive": 1})
    assert "specification" in capfd.readouterr().err


def test_a_failure_names_its_law_and_size_and_is_replayed(tmp_path, monkeypatch):
    # Where CI is set, the engine saves no file.
    monkeypatch.delenv("CI", raising=False)
    found = failure(Overwriting, save_in=tmp_path)
    assert (found.law, found.ops) == ("convergence", 2)
    assert "Replayed from" in str(failure(Overwriting, save_in=tmp_path))


def test_a_known_failure_can_be_set_aside():
    asked = []
    crdtcheck.check(
        Overwriting, **QUICK | {"histories": 5}, laws=["convergence"], ignore=lambda found: not asked.append(found)
    )
    assert asked[0].law == "convergence"


def test_an_exception_is_a_counterexample_and_its_cause():
    class Dividing(Counter):
        def value(self):
            return self.count / (self.count - 2)

    found = failure(Dividing)
    assert found.ops == 2 and isinstance(found.__cause__, ZeroDivisionError)


def test_the_clock_is_part_of_the_history():
    class Stamped(Counter):
        went_back = False

        def edit(self, choices):
            self.went_back = crdtcheck.now() < self.count
            self.apply(crdtcheck.now())
            return crdtcheck.now()

        def apply(self, time):
            self.count = max(self.count, time)

        def invariant(self):
            return not self.went_back

    found = failure(Stamped, histories=300)
    assert found.law == "invariant" and "clock" in str(found)


def test_a_hang_is_reported_with_its_history():
    class Looping(Counter):
        def value(self):
            while self.count == -1:
                pass
            return self.count

    found = failure(Looping, laws=["convergence"], histories=0, hang_limit="200ms")
    assert found.ops == 1 and "it hangs" in str(found)


def test_misuse_gets_a_message_that_names_the_cure(monkeypatch, tmp_path):
    class Awaiting(Counter):
        async def value(self):
            return 0

    class Opaque(Counter):
        def value(self):
            return object()

    for make, cure in [(Awaiting, "make it synchronous"), (Opaque, "plain data")]:
        with pytest.raises(crdtcheck.Misuse, match=cure):
            crdtcheck.check(make, **QUICK)
    monkeypatch.setenv("CRDTCHECK_BIN", str(tmp_path / "missing"))
    with pytest.raises(crdtcheck.Misuse, match="set CRDTCHECK_BIN"):
        crdtcheck.check(Counter, **QUICK)


@pytest.mark.parametrize(
    ("lines", "cure"),
    [
        ('{"protocol": 99}', "protocol 99"),
        ("hello", "not JSON"),
        ('{"protocol": 1}\n[]', "protocol.md"),
        ('{"protocol": 1}', "has gone"),
    ],
)
def test_the_engine_ends_on_a_wrong_client(lines, cure):
    ended = subprocess.run(
        [os.environ["CRDTCHECK_BIN"], "serve"],
        input=lines + "\n",
        capture_output=True,
        text=True,
        timeout=30,
        check=False,
    )
    assert ended.returncode == 2 and cure in json.loads(ended.stdout.splitlines()[-1])["error"]


def test_values_are_compared_by_structure_and_nothing_is_flattened():
    assert canonical({"a": 1, "b": {1, 9}}) == canonical({"b": {9, 1}, "a": 1})
    values = [None, float("nan"), "nan", 1, True, "1", b"1", [1], (1,), {1}, {1: None}, {}, set(), 2**70, 2**70 + 1]
    assert len({canonical(value) for value in values}) == len(values)
