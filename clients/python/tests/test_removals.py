"""The laws about removals, and `excuse`."""

import json

import pytest

import crdtcheck

QUICK = {"seed": 1, "histories": 100, "max_ops": 6, "save_in": None}


def failure(make, **options):
    with pytest.raises(crdtcheck.CheckError) as caught:
        crdtcheck.check(make, **{**QUICK, **options})
    return caught.value


class Items:
    def __init__(self, is_shown):
        self.is_shown, self.removals = is_shown, {}

    def edit(self, choices):
        op = ("remove", choices.pick(self.value())) if choices.flip() else ("add", choices.token())
        self.apply(op)
        return op

    def apply(self, op):
        self.removals[op[1]] = self.removals.get(op[1], -1) + 1

    def value(self):
        return sorted(item for item, count in self.removals.items() if self.is_shown(count))


def test_two_removals_may_not_cancel_out():
    found = failure(lambda _: Items(lambda count: count % 2 == 0))
    assert (found.law, found.ops) == ("no-resurrection", 3) and "`crdtcheck.excuse(token)`" in str(found)
    crdtcheck.check(lambda _: Items(lambda count: count == 0), **QUICK)


class Chat:
    """It shows the last two of all messages."""

    def __init__(self, on_hidden):
        self.on_hidden, self.messages = on_hidden, []

    def edit(self, choices):
        message = (len(self.messages), choices.token())
        self.apply(message)
        return message

    def apply(self, message):
        self.messages = sorted([*self.messages, message])
        for _, text in self.messages[:-2]:
            self.on_hidden(text)

    def value(self):
        return self.messages[-2:]


@pytest.mark.parametrize("search", [{"exhaustive": 0}, {"histories": 0, "exhaustive": 3}])
def test_a_view_of_the_last_messages_excuses_the_others_and_only_those(search):
    crdtcheck.check(lambda _: Chat(crdtcheck.excuse), **{**QUICK, **search})
    found = failure(lambda _: Chat(lambda text: text == "Ⓐ" or crdtcheck.excuse(text)), **search)
    assert (found.law, found.ops) == ("no-lost-edit", 3)


def test_a_value_that_hides_its_tokens_fails_the_check():
    class Dumped(Chat):
        def value(self):
            return json.dumps(self.messages)

    found = failure(lambda _: Dumped(lambda text: None))
    assert found.law is None and "`json.dumps`" in str(found)
