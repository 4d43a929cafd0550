"""pycrdt-store's SQLite store alone, on one node. `python stores.py RUNS` counts how often default checks find its bugs."""

import asyncio
import sys
from contextlib import suppress

from pycrdt import Doc, Text
from pycrdt.store import SQLiteYStore, YDocNotFound

import crdtcheck

# The settings of the store, and those of the check, under which each bug shows.
BUGS = {
    "squashing": ({"squash_after_inactivity_of": 5}, {"clock_skew": 0}),
    "order of loading": ({}, {}),
    "checkpoint": ({"checkpoint_interval": 2}, {}),
}


class Editor:
    def __init__(self, store, doc):
        self.store, self.doc, self.text = store, doc, doc.get("text", type=Text)

    async def edit(self, choices):
        at, letter, before = choices.below(len(self.value()) + 1), choices.token(), self.doc.get_state()
        self.text.insert(len(self.value()[:at].encode()), letter)
        await self.store.write(self.doc.get_update(before))
        return f"type {letter} at {at}"

    def save(self):
        """Each edit has written itself."""

    def value(self):
        return str(self.text)


def on_store(settings):
    async def start(node):
        store, doc = SQLiteYStore("room"), Doc(client_id=1 + node.life)
        vars(store).update(settings, db_path=str(node.dir / "rooms.db"))
        running = asyncio.create_task(store.start())
        await store.started.wait()
        with suppress(YDocNotFound):
            await store.apply_updates(doc)
        editor = Editor(store, doc)
        editor.running = running
        return editor

    return start


def finds(bug, **options):
    settings, of_the_check = BUGS[bug]
    try:
        crdtcheck.check_network(on_store(settings), replicas=1, save_in=None, **of_the_check | options)
    except crdtcheck.CheckError as error:
        return error
    return None


if __name__ == "__main__":
    runs = int(sys.argv[1])
    for bug in sys.argv[2:] or BUGS:
        found = [error for _ in range(runs) if (error := finds(bug))]
        print(*found[:1], f"{bug}: found in {len(found)} of {runs}: {[error.law for error in found]}", flush=True)
