"""Subjects whose verdict a client could get wrong. Each has a right twin."""

import time
from collections import Counter, OrderedDict
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction

import pytest

from crdtcheck import CheckError, Misuse, Refused, Step, check
from crdtcheck._hello import watch_for
from crdtcheck._text import canonical, label

QUICK = {"seed": 1, "histories": 60, "exhaustive": 2, "max_ops": 8, "save_in": None}
RANDOM = {**QUICK, "laws": ["convergence"], "exhaustive": 0}


class Tally:
    def __init__(self, replica):
        self.replica, self.made, self.amounts = replica, 0, {}

    def edit(self, choices):
        op = (f"{self.replica}.{self.made}", choices.pick([1, 2]))
        self.made += 1
        self.apply(op)
        return op

    def apply(self, op):
        self.amounts.update([op])

    def value(self):
        return sum(self.amounts.values())


def tally(**methods):
    return type("Tally", (Tally,), methods)


def failure(make, **options):
    with pytest.raises(CheckError) as caught:
        check(make, **{**QUICK, **options})
    return caught.value.counterexample


def test_a_replica_may_send_an_object_of_its_own_and_change_one_that_it_has_got():
    def edit(self, _):
        self.amounts[f"{self.replica}.{len(self.amounts)}"] = 1
        return self.amounts

    def take_over(self, theirs):
        theirs.update(self.amounts)
        self.amounts = theirs

    check(tally(edit=edit, apply=take_over), **QUICK)
    overwriting = tally(edit=edit, apply=lambda self, theirs: setattr(self, "amounts", theirs))
    assert failure(overwriting).law == "convergence"


def test_the_order_of_an_ordered_dict_counts():
    check(tally(value=lambda self: OrderedDict(sorted(self.amounts.items()))), **RANDOM)
    assert failure(tally(value=lambda self: OrderedDict(self.amounts))).ops == 2


def test_values_that_are_equal_are_one_however_they_print():
    noon = datetime(2020, 1, 1, 12, tzinfo=timezone.utc)
    groups = [
        [Decimal("1.5"), Decimal("1.50"), 1.5, Fraction(3, 2)],
        [Decimal("0.1"), Decimal("0.100"), Fraction(1, 10)],
        [0.1],
        [100, 100.0, Decimal("1E+2")],
        [Decimal("0." + "3" * 40)],
        [Fraction(1, 3)],
        [noon, noon.astimezone(timezone(timedelta(hours=2)))],
        [Counter(a=1, b=0), Counter(a=1)],
    ]
    texts = [{canonical([value]) for value in group} for group in groups]
    assert all(len(text) == 1 for text in texts) and len(set.union(*texts)) == len(groups)
    # Saved files know an op by its text.
    assert label((Decimal("1.50"), 1.0)) == "(Decimal('1.50'), 1.0)"


def test_a_method_that_is_there_is_never_taken_to_be_missing():
    def merging(most):
        def merge(self, other):
            size = len(self.amounts)
            self.amounts.update(list(other.amounts.items())[:most])
            return len(self.amounts) > size

        return tally(merge=merge)

    check(merging(None), **QUICK, replicas=2, laws=["merge"])
    assert failure(merging(1), **QUICK, replicas=2).law == "merge"
    with pytest.raises(Misuse, match="reload must return a new replica"):
        check(tally(reload=lambda self: None), **QUICK)
    check(tally(invariant=lambda self: ""), **QUICK)
    assert "too much" in failure(tally(invariant=lambda self: "too much" if self.value() > 1 else None)).message


def test_two_exceptions_are_told_apart_by_where_they_come_from():
    def value(self):
        if list(self.amounts.values()) == [2]:
            raise ValueError("no good")
        if Tally.value(self) == 5:
            raise ValueError("no good")
        return Tally.value(self)

    first = failure(tally(value=value))
    assert (first.kind, first.message) == ("panic", "ValueError: no good")
    assert first.origin.startswith("test_verdicts.py:")
    assert first.steps == (Step(0, "edit", ("('0.0', 2)",), (), None, None, True),)
    assert failure(tally(value=value), **RANDOM, ignore=lambda found: found.origin == first.origin).ops == 3


def test_an_edit_that_raises_refused_is_reported():
    def edit(self, choices):
        if self.made == 1:
            raise Refused("busy")
        return Tally.edit(self, choices)

    assert "edit raised Refused" in failure(tally(edit=edit)).message


def test_a_slow_call_is_not_taken_for_the_hang_that_it_is_shrunk_from():
    hangs, delays = [], [0.25] * 8

    def edit(self, choices):
        # Nothing was this slow before the hang.
        time.sleep(delays.pop() if hangs and delays and self.made == 0 else 0)
        while self.made == 2:
            hangs.append(time.sleep(0.01))
        return Tally.edit(self, choices)

    found = failure(tally(edit=edit), **RANDOM, replicas=1, hang_limit="600ms")
    assert (found.kind, found.ops) == ("hang", 3)


def test_a_hang_limit_is_written_as_in_rust():
    assert [watch_for(text).limit for text in ("5", "1min", "2M", "500 ms")] == [5, 60, 120, 0.5]
