"""pycrdt-websocket's room, with pycrdt-store's SQLite store, and clients that keep their text in memory."""

import asyncio
from contextlib import suppress

from pycrdt import Doc, Provider, Text
from pycrdt.store import SQLiteYStore, YDocNotFound
from pycrdt.websocket import YRoom

import crdtcheck


class Channel:
    """What pycrdt takes for a WebSocket."""

    path = "room"

    def __init__(self, node, to):
        self.node, self.to, self.inbox = node, to, asyncio.Queue()

    async def send(self, message):
        self.node.send(self.to, message)

    async def __aiter__(self):
        while True:
            yield await self.inbox.get()


class Peer:
    def __init__(self, node, doc, serve):
        self.node, self.text, self.serve, self.links = node, doc.get("text", type=Text), serve, {}

    def connected(self, to):
        channel = Channel(self.node, to)
        self.links[to] = channel, asyncio.create_task(self.serve(channel))

    def disconnected(self, to):
        self.links.pop(to)[1].cancel()

    def receive(self, sender, message):
        self.links[sender][0].inbox.put_nowait(message)

    def value(self):
        return str(self.text)


class Server(Peer):
    def save(self):
        """The room writes each update to its store at once."""


class Client(Peer):
    def edit(self, choices):
        at, letter = choices.below(len(self.value()) + 1), choices.token()
        # pycrdt counts in bytes.
        self.text.insert(len(self.value()[:at].encode()), letter)
        return f"type {letter} at {at}"


async def start(node):
    doc = Doc()
    if node.id != 0:
        return Client(node, doc, lambda channel: Provider(doc, channel).start())
    store = SQLiteYStore("room")
    store.db_path = str(node.dir / "rooms.db")
    room = YRoom(ready=False, ystore=store, ydoc=doc)
    server = Server(node, doc, room.serve)
    server.task = asyncio.create_task(room.start())
    await store.started.wait()
    with suppress(YDocNotFound):
        await store.apply_updates(doc)
    room.ready = True
    return server


def test_the_server_keeps_every_letter():
    # The store loads its updates in the order of their times, so no clock may be set back: see docs/findings.md.
    crdtcheck.check_network(start, topology="star", clock_skew=0)
