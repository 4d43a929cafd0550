"""Calls go in batches, on guessed answers. None of that may show in what is checked."""

import copy
import itertools
import time

import crdtcheck
from crdtcheck._draws import NO_ECHO, Author, Draws


class Surprising:
    """Now and then an edit makes no op or draws widely, and an undo is declined or makes any number of ops."""

    def __init__(self, replica):
        self.count = 0

    def add(self, amount):
        self.count += amount
        return amount

    def edit(self, choices):
        kind = choices.below(20)
        if kind == 19:
            return self.add(choices.below(1000))
        return None if kind == 18 else self.add(choices.pick([1, -1]) * (1 + choices.below(3)))

    def apply(self, amount):
        self.count += amount

    def value(self):
        return self.count

    def undo(self, amount):
        if amount == 3:
            return None
        parts = {0: [], 2: [-1, -1]}.get(amount, [-amount])
        return [self.add(part) for part in parts]

    # The law about it plays each history again from the draws that were recorded.
    def reload(self):
        return copy.copy(self)


def judged(pause):
    cases, applies = [], itertools.count(1)

    class Watched(Surprising):
        def apply(self, amount):
            if next(applies) % 200 == 0:
                time.sleep(pause)
            super().apply(amount)

        def specification(self, seen, count):
            assert sum(one.op for one in seen) == count
            cases.append([(one.op, one.replica) for one in seen])

    crdtcheck.check(Watched, seed=1, histories=200, exhaustive=0, max_ops=10, save_in=None)
    return cases


def test_a_seed_gives_the_same_histories_wherever_its_batches_end():
    cases = judged(0)
    assert len(cases) > 1000 and cases == judged(0.02)


def test_a_draw_follows_its_echo_then_its_bias_and_a_wide_one_is_asked_for():
    questions = []
    draws = Draws(lambda question: questions.append(question) or 70)
    draws.begin(Author(0), [9, -32769, 1], NO_ECHO)
    assert [draws.below(bound) for bound in (4, 10, 5)] == [3, 5, 1]
    draws.begin(Author(0), [0, 0, 0, 0], [1, 1, 0b110])
    assert [draws.below(bound) for bound in (4, 3, 5, 100)] == [0, 2, 0, 70]
    assert questions == [{"below": 100, "drew": [[0, 4, 2, 3, 0, 5]]}]
    assert draws.tell()["drew"] == [[3, 4, 5, 10, 1, 5], []]
