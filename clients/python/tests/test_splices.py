"""`splice`, `intent` and `sometimes`."""

import pytest
from networks import Letters
from pycrdt import Text

from crdtcheck import CheckError, check, check_network, sometimes
from crdtcheck.pycrdt import App

QUICK = {"seed": 1, "histories": 100, "max_ops": 6, "save_in": None}


def editor(offset_of):
    def edit(doc, choices):
        text = doc["text"]
        shown = str(text)
        splice = choices.splice(shown)
        sometimes("a range is removed", splice.remove > 1)
        if choices.pick(["make", "make", "hesitate"]) == "hesitate":
            return None
        start, end = offset_of(shown[: splice.at]), offset_of(shown[: splice.at + splice.remove])
        del text[start:end]
        text.insert(start, splice.insert)
        return str(splice)

    return App(start=lambda doc: doc.get("text", type=Text), edit=edit, undo=False)


def test_a_pass_tells_what_it_has_met(capsys):
    check(editor(lambda letters: len(letters.encode())), **QUICK, exhaustive=0)
    line = "".join(capsys.readouterr())
    assert all(words in line for words in ["and intent hold", "a range is removed", "3 kinds of edit", "hesitate"])


def test_intent_finds_an_edit_that_misses_its_place():
    with pytest.raises(CheckError) as caught:
        check(editor(lambda letters: len(letters[1:].encode())), **QUICK, laws=["intent"], exhaustive=0)
    assert (caught.value.law, caught.value.counterexample.ops) == ("intent", 2)


def test_a_label_that_is_never_true_fails_a_network():
    class Asking(Letters):
        def receive(self, sender, letters):
            sometimes("it hears itself", sender == self.node.id)
            super().receive(sender, letters)

    sometimes("outside a check", False)
    with pytest.raises(CheckError, match='never true of "it hears itself" in 100'):
        check_network(Asking.start, **QUICK)
