"""Random ids and the time are seeded and virtual in a replica's calls, and as they were everywhere else."""

import itertools
import pickle
import secrets
import time
from datetime import datetime, timezone
from random import choice, random
from uuid import uuid4

import pytest
from pycrdt import Map

import crdtcheck
from crdtcheck.pycrdt import App

QUICK = {"seed": 1, "histories": 40, "max_ops": 6, "exhaustive": 0, "save_in": None}


def notes(new_id):
    def start(doc):
        doc["notes"] = Map({str(new_id()): {"at": 0}})

    def edit(doc, choices):
        assert time.time() > max(note["at"] for note in doc["notes"].values())
        at = pickle.loads(pickle.dumps(datetime.now(timezone.utc))).timestamp()
        doc["notes"][str(new_id())] = {"text": choices.token(), "at": at}
        return "add a note"

    return App(start, edit)


IDS = {
    "uuid": lambda: uuid4(),
    "fraction": lambda: random(),
    "letters": lambda: "".join(choice("abcdefgh") for _ in range(20)),
    "secret": lambda: secrets.token_hex(),
    "time": lambda: time.time_ns(),
    "date": lambda: datetime.now().isoformat(),
}


@pytest.mark.parametrize("kind", IDS)
def test_an_app_with_random_ids_holds_and_starts_alike_each_time(kind):
    crdtcheck.check(notes(IDS[kind]), **QUICK)
    assert notes(IDS[kind])(0).value() == notes(IDS[kind])(0).value()


def test_any_other_non_determinism_is_named_first():
    with pytest.raises(crdtcheck.CheckError) as caught:
        crdtcheck.check(notes(itertools.count().__next__), **QUICK)
    assert str(caught.value).startswith("\nThe subject is non-deterministic") and "Proven" not in str(caught.value)


def test_outside_a_check_they_are_real():
    before = (time.time, random, vars(datetime)["now"])
    crdtcheck.check(notes(uuid4), **{**QUICK, "exhaustive": 1})
    assert (time.time, random, vars(datetime)["now"]) == before
    assert datetime.now().year > 2024 and uuid4() != uuid4()
