"""fe55b5c saved the folders in `counterexamples/` for these tests. Run them from the folder above this one."""

import crdtcheck
import pytest


class Register:
    def __init__(self, writes):
        self.writes, self.held = writes, None

    def edit(self, choices):
        self.held = choices.pick(self.writes)
        return self.held

    def apply(self, write):
        self.held = write

    def value(self):
        return self.held


def replays():
    return pytest.raises(crdtcheck.CheckError, match="Replayed from")


def check_in_a_helper(writes):
    crdtcheck.check(lambda _: Register(writes), seed=1)


def test_the_register_converges():
    with replays():
        crdtcheck.check(lambda _: Register([1, 2]), seed=1)


@pytest.mark.parametrize("first", [3, -3])
def test_each_case(first):
    with replays():
        crdtcheck.check(lambda _: Register([first, 2 * first]), seed=1)


class TestRegister:
    def test_größer(self):
        with replays():
            check_in_a_helper([7, 8])
