"""What a user's Python tests did with the second release. They must go on passing unchanged."""

import json
import os
import subprocess
from pathlib import Path

import crdtcheck
import pycrdt
import pytest
from crdtcheck.pycrdt import App

QUICK = {"seed": 1, "histories": 60, "exhaustive": 1, "max_ops": 8, "save_in": None}


class Log:
    def __init__(self, replica):
        self.replica, self.amounts = replica, {}

    def add(self, amount):
        key = (self.replica, len(self.amounts))
        self.amounts[key] = amount
        return crdtcheck.Labelled(f"add {amount}", (key, amount))

    def edit(self, choices):
        return self.add(choices.pick([1, 2]))

    def apply(self, op):
        self.amounts.update([op.op])

    def value(self):
        return sum(self.amounts.values())

    def undo(self, op):
        return [self.add(-op.op[1])]

    def join(self, replica):
        joiner = Log(replica)
        joiner.merge(self)
        return joiner

    def merge(self, other):
        self.amounts.update(other.amounts)

    def specification(self, seen, value):
        assert value == sum(one.op.op[1] for one in seen)


class Overwriting:
    def __init__(self, replica):
        self.last = 0

    def edit(self, choices):
        self.last = choices.pick([1, 2])
        return self.last

    def apply(self, op):
        self.last = op

    def value(self):
        return self.last


def test_a_right_replica_passes():
    crdtcheck.check(Log, delivery="unordered-at-least-once", undo_scope="any-own", hang_limit="20s", **QUICK)


def test_a_wrong_one_raises_unless_its_failure_is_known():
    with pytest.raises(crdtcheck.CheckError) as caught:
        crdtcheck.check(Overwriting, **QUICK)
    assert (caught.value.law, caught.value.ops) == ("convergence", 2)
    known = crdtcheck.Counterexample("convergence", 2, "")
    options = {**QUICK, "histories": 5}
    crdtcheck.check(Overwriting, laws=["convergence"], ignore=lambda found: found.law == known.law, **options)


def test_a_saved_file_is_replayed():
    with pytest.raises(AssertionError, match="Replayed from"):
        crdtcheck.check(Overwriting, **{**QUICK, "save_in": Path(__file__).parent / "saved"})


def test_an_app_on_pycrdt_passes():
    def start(doc):
        doc["root"] = pycrdt.Map()

    def edit(doc, choices):
        doc["root"]["key"] = choices.below(2)
        return "set"

    crdtcheck.check(App(start, edit, None, False), **{**QUICK, "exhaustive": 0})


def test_a_client_of_protocol_1_is_served():
    """It asks for every draw, and its register takes whatever op comes last."""
    command = [os.environ["CRDTCHECK_BIN"], "serve"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as engine:
        kept = {}

        def exchange(message):
            print(json.dumps(message), file=engine.stdin, flush=True)
            return json.loads(engine.stdout.readline())

        def answer(calls):
            results = []
            for name, replica, *rest in calls:
                if name == "edit":
                    drawn = exchange({"below": 2, "drew": [[]]})["number"]
                    if drawn is None:
                        return [*results, None]
                    kept[replica] = kept[rest[0]] = drawn
                elif name != "value":
                    kept[replica] = kept[rest[0]] if name == "apply" else -1
                results.append(str(kept[replica]) if name in ("edit", "value") else None)
            return results

        settings = {"name": "Register", "seed": "1", "saveIn": None, "exhaustive": 0}
        line = exchange({"protocol": 1, "methods": [], "settings": settings})
        while "calls" in line:
            line = exchange({"results": answer(line["calls"]), "drew": []})
    assert (line["law"], line["ops"], engine.returncode) == ("convergence", 2, 1)
