import pytest
from pycrdt import Array, Doc, Map, Text

import crdtcheck
from crdtcheck.pycrdt import App

QUICK = {"seed": 1, "histories": 100, "exhaustive": 0, "save_in": None}


def test_a_card_that_is_moved_by_a_delete_and_an_insert_is_duplicated():
    def start(doc):
        doc["todo"], doc["done"] = Array(["card"]), Array()

    def edit(doc, choices):
        source, target = ("done", "todo") if choices.flip() else ("todo", "done")
        del doc[source][choices.below(len(doc[source]))]
        doc[target].append("card")
        return f"move to {target}"

    with pytest.raises(AssertionError) as caught:
        crdtcheck.check(App(start, edit, lambda doc: len(doc["todo"]) + len(doc["done"]) <= 1, undo=False), **QUICK)
    assert (caught.value.law, caught.value.ops) == ("invariant", 2)


def test_a_card_whose_column_is_in_a_map_is_not():
    def start(doc):
        doc["columns"] = Map({"card": "todo"})

    def edit(doc, choices):
        doc["columns"]["card"] = column = choices.pick(["todo", "done"])
        return f"move to {column}"

    crdtcheck.check(App(start, edit, lambda doc: len(doc["columns"]) == 1, undo=False), **QUICK)


def text_app(edit, **more):
    return App(lambda doc: doc.get("text", type=Text), edit, **more)


def edit_like_a_string(doc, choices):
    text, asked = doc["text"], list(str(doc["text"]))
    if asked and choices.flip():
        index = choices.below(len(asked))
        del text[index], asked[index]
        words = f"remove {index}"
    else:
        index, letter = choices.below(len(asked) + 1), choices.pick("aé🌴")
        text.insert(index, letter)
        asked.insert(index, letter)
        words = f"insert {letter} at {index}"
    assert str(text) == "".join(asked), f"{words} gives {text}"
    return words


def test_issue_308_an_index_counts_bytes_and_not_letters():
    with pytest.raises(crdtcheck.CheckError) as caught:
        crdtcheck.check(text_app(edit_like_a_string, undo=False), **{**QUICK, "exhaustive": 2})
    assert caught.value.ops <= 2


def test_issue_308_without_the_harness():
    text = Doc().get("text", type=Text)
    for index, letter in enumerate("🌴ab"):
        text.insert(index, letter)
    assert str(text) == "🌴ba"


def edit_with_bold(doc, choices):
    text = doc["text"]
    kind = choices.below(4 if len(text) else 1)
    index = choices.below(len(text) + (kind == 0))
    if kind == 0:
        text.insert(index, "a")
    elif kind == 1:
        del text[index]
    else:
        text.format(index, index + 1, {"bold": kind == 2 or None})
    return f"{['insert at', 'remove', 'bold', 'unbold'][kind]} {index}"


def test_marks_are_read_and_converge():
    app = text_app(edit_with_bold, undo=False)
    crdtcheck.check(app, **{**QUICK, "histories": 1000}, laws=["convergence"])
    replica = app(0)
    for draws in ([0, 0], [2, 0]):
        replica.edit(crdtcheck.Choices(lambda _, draws=draws: draws.pop(0)))
    assert replica.value() == {"text": [("a", {"bold": True})]}


def test_an_undo_leaves_a_trace():
    with pytest.raises(crdtcheck.CheckError) as caught:
        crdtcheck.check(text_app(edit_with_bold), **{**QUICK, "histories": 500}, laws=["undo-neutrality"])
    assert caught.value.law == "undo-neutrality" and caught.value.ops <= 4
