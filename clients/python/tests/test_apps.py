"""Tokens, and an adapter that runs the app as it is."""

import pytest
from pycrdt import Array, Doc, Map, Text, XmlFragment, XmlText

import crdtcheck
from crdtcheck.pycrdt import App

QUICK = {"seed": 1, "histories": 60, "max_ops": 8, "exhaustive": 0, "save_in": None}


def failure(app, **options):
    with pytest.raises(crdtcheck.CheckError) as caught:
        crdtcheck.check(app, **{**QUICK, **options})
    return caught.value


def tagging(is_lazy, **more):
    def start(doc):
        doc["root"] = Map({} if is_lazy else {"tags": Map()})

    def edit(doc, choices):
        if "tags" not in doc["root"]:
            doc["root"]["tags"] = Map()
        elif choices.flip():
            del doc["root"]["tags"][choices.pick(sorted(doc["root"]["tags"].keys()))]
            return "remove a tag"
        tag = choices.token()
        doc["root"]["tags"][tag] = 1
        return f"tag {tag}"

    return App(start, edit, **more)


def test_a_map_that_each_creates_loses_a_tag():
    crdtcheck.check(tagging(False), **QUICK)
    for app, ops in [(tagging(True), 2), (tagging(False, start_on_each=True), 3)]:
        found = failure(app)
        assert (found.law, found.ops) == ("no-lost-edit", ops)


def test_the_removal_of_a_container_discards_what_others_put_into_it():
    def start(doc):
        doc["root"] = Map({"tags": Array()})

    def edit(doc, choices):
        key = choices.pick(sorted(doc["root"].keys()))
        if choices.flip():
            del doc["root"][key]
            return "remove"
        doc["root"][key].append(choices.token())
        return "add"

    crdtcheck.check(App(start, edit, undo=False), **QUICK, laws=["no-lost-edit"])


def cards(origins, **more):
    def start(doc):
        doc["cards"], doc["order"] = Map(), Array()

    def edit(doc, choices):
        card = choices.token()
        with doc.transaction(origin=origins[0]):
            doc["cards"][card] = 1
        with doc.transaction(origin=origins[1]):
            doc["order"].append(card)
        return f"add {card}"

    return App(start, edit, **more)


def test_an_app_says_which_origins_are_undone_and_half_an_undo_is_no_known_bug():
    options = {"laws": ["undo-restores"]}
    crdtcheck.check(cards(["user", "user"], undo_origins=["user"]), **QUICK, **options)
    assert failure(cards(["user", "sync"], undo_origins=["user"]), **options).ops == 2


def test_setup_runs_on_every_document_and_an_app_can_give_a_specification():
    def setup(doc):
        doc.is_set_up = True

    def specification(seen, value):
        assert len(value["order"]) == len(seen)

    def app(**more):
        return cards([None, None], invariant=lambda doc: hasattr(doc, "is_set_up"), specification=specification, **more)

    crdtcheck.check(app(setup=setup, undo=False), **QUICK)
    assert failure(app(undo=False)).law == "invariant"
    assert failure(app(setup=setup), laws=["specification"]).ops == 2


def test_a_known_bug_is_set_aside_unless_it_is_asked_for():
    def edit(doc, choices):
        if choices.flip():
            del doc["root"][choices.pick(list(doc["root"].keys()))]
            return "remove"
        doc["root"]["key"] = number = choices.pick([1, 2])
        return f"set {number}"

    app = App(lambda doc: doc.get("root", type=Map).update({"key": 0}), edit)
    options = {"laws": ["undo-restores"], "histories": 400}
    assert "`without_known_bugs=True`" in str(failure(app, **options, without_known_bugs=False))
    crdtcheck.check(app, **{**QUICK, **options})


def test_a_value_has_the_attributes_of_texts_and_subdocuments():
    def start(doc):
        doc["xml"], doc["pages"] = XmlFragment([XmlText("a")]), Map({"first": Doc()})
        doc["xml"].children[0].attributes["lang"] = "en"

    value = {"xml": [({"lang": "en"}, "a")], "pages": {"first": "a subdocument"}}
    assert App(start, lambda doc, choices: None)(0).value() == value


def shopping(copies):
    def start(doc):
        doc["root"] = Map({"items": Array()})

    def edit(doc, choices):
        items = doc["root"]["items"]
        if not choices.flip():
            items.insert(0, item := choices.token())
            return f"add {item}"
        item = items[index := choices.below(len(items))]
        if copies:
            doc["root"]["items"] = Array([other for other in items if other != item])
        else:
            del items[index]
        return f"remove {item}"

    return App(start, edit)


def test_a_removal_that_copies_the_list_loses_an_item():
    crdtcheck.check(shopping(False), **QUICK)
    found = failure(shopping(True), laws=["no-lost-edit"])
    assert found.ops == 3 and "a removal takes another edit with it" in str(found)


def test_a_comment_counts_once_whatever_happens_to_the_letters_under_it():
    def start(doc):
        doc["text"] = Text("abc")

    def edit(doc, choices):
        text, verb = doc["text"], choices.pick(["type", "remove", "comment"])
        index = choices.below(len(text))
        if verb == "type":
            text.insert(index, "x")
        elif verb == "remove":
            del text[index]
        else:
            text.format(index, index + 1 + choices.below(len(text) - index), {f"comment {choices.token()}": True})
        return f"{verb} at {index}"

    crdtcheck.check(App(start, edit), **QUICK, laws=["no-lost-edit", "no-duplicate", "no-resurrection"])
