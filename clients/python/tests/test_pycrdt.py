import pytest
from pycrdt import Array, Map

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
        crdtcheck.check(App(start, edit, lambda doc: len(doc["todo"]) + len(doc["done"]) <= 1), **QUICK)
    assert (caught.value.law, caught.value.ops) == ("invariant", 2)


def test_a_card_whose_column_is_in_a_map_is_not():
    def start(doc):
        doc["columns"] = Map({"card": "todo"})

    def edit(doc, choices):
        doc["columns"]["card"] = column = choices.pick(["todo", "done"])
        return f"move to {column}"

    crdtcheck.check(App(start, edit, lambda doc: len(doc["columns"]) == 1), **QUICK)
