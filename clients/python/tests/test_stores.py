"""pycrdt-store's bugs: each is found by a check, and shown without one."""

import asyncio
import time

import pytest
from pycrdt import Doc, Text
from pycrdt.store import SQLiteYStore
from stores import BUGS, finds


@pytest.mark.parametrize("bug", BUGS)
def test_a_check_finds(bug):
    assert finds(bug, seed=1, histories=300, max_ops=6, laws=["no-lost-edit"]).law == "no-lost-edit"


def loaded_after(times, path, monkeypatch, **settings):
    """Types a letter at each of these times, three at the start and one at the end, and gives what is then loaded."""

    async def write_and_load():
        store, doc, loaded = SQLiteYStore("room"), Doc(), Doc()
        vars(store).update(settings, db_path=str(path / "rooms.db"))
        text = doc.get("text", type=Text)
        async with store:
            for letter, now in zip("abcd", times, strict=False):
                monkeypatch.setattr(time, "time", lambda now=now: now)
                before = doc.get_state()
                text.insert(3 if letter == "d" else 0, letter)
                await store.write(doc.get_update(before))
            await store.apply_updates(loaded)
        return str(loaded.get("text", type=Text))

    return asyncio.run(write_and_load())


@pytest.mark.parametrize(
    ("times", "settings", "loaded"),
    [
        ([100, 110, 120, 130], {}, "cbad"),
        ([100, 130, 110, 120], {}, "bad"),
        ([100, 110], {"squash_after_inactivity_of": 5}, ""),
        ([100, 110, 120], {"checkpoint_interval": 2}, "cba"),
        ([100, 110, 105], {"checkpoint_interval": 2}, "ba"),
    ],
)
def test_without_the_harness(times, settings, loaded, tmp_path, monkeypatch):
    assert loaded_after(times, tmp_path, monkeypatch, **settings) == loaded


def test_a_room_shows_an_update_after_a_gap_and_leaves_it_out_of_its_answer():
    author, room, updates = Doc(), Doc(), []
    text = author.get("text", type=Text)
    for at, letter in [(0, "a"), (1, "b"), (0, "c")]:
        before = author.get_state()
        text.insert(at, letter)
        updates.append(author.get_update(before))
    other = Doc()
    for doc, update in [(room, updates[0]), (other, updates[0]), (room, updates[2])]:
        doc.apply_update(update)
    other.apply_update(room.get_update(other.get_state()))
    assert [str(doc.get("text", type=Text)) for doc in (room, other)] == ["ca", "a"]
