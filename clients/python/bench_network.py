"""`check_network` beside a bare loop that runs the same peers on one event loop: `clients/bench`."""

import asyncio
import random
import time

import pycrdt

import crdtcheck

SECONDS = 4
# The two take turns, since a machine's speed drifts.
TURNS = 3
PEERS = 3
MOST_EDITS = 16


class Provider:
    """A pycrdt text, with a task that applies what arrives."""

    steps = 0

    def __init__(self, node):
        self.node, self.linked, self.inbox, self.doc = node, set(), asyncio.Queue(), pycrdt.Doc(client_id=node.id + 1)
        self.text = self.doc.get("text", type=pycrdt.Text)
        self.task = asyncio.create_task(self.serve())

    async def serve(self):
        while True:
            sender, (is_question, data) = await self.inbox.get()
            Provider.steps += 1
            if is_question:
                self.node.send(sender, (False, self.doc.get_update(data)))
            else:
                self.doc.apply_update(data)

    def edit(self, choices):
        Provider.steps += 1
        before, at = self.doc.get_state(), choices.below(len(self.text) + 1)
        self.text.insert(at, choices.pick("ab"))
        for to in self.linked:
            self.node.send(to, (False, self.doc.get_update(before)))
        return f"insert at {at}"

    def connected(self, to):
        self.linked.add(to)
        self.node.send(to, (True, self.doc.get_state()))

    def disconnected(self, to):
        self.linked.discard(to)

    def receive(self, sender, message):
        self.inbox.put_nowait((sender, message))

    def value(self):
        return str(self.text)


class BareNode:
    below = staticmethod(random.randrange)
    pick = staticmethod(random.choice)

    def __init__(self, id, peers):
        self.id, self.send = id, lambda to, message: peers[to].receive(id, message)


async def bare_history():
    """Edits on links that stay up, with the tasks running in between. It records nothing."""
    peers = []
    peers += [Provider(BareNode(id, peers)) for id in range(PEERS)]
    for peer in peers:
        for other in set(range(PEERS)) - {peer.node.id}:
            peer.connected(other)
    for _ in range(1 + random.randrange(MOST_EDITS * 2 // 3)):
        random.choice(peers).edit(BareNode)
        if random.randrange(2):
            await asyncio.sleep(0)
    while any(peer.inbox.qsize() for peer in peers):
        await asyncio.sleep(0)
    assert len({peer.value() for peer in peers}) == 1


def bare_loop():
    end = time.monotonic() + SECONDS
    while time.monotonic() < end:
        asyncio.run(bare_history())


def search():
    laws = ["convergence", "quiescence"]
    crdtcheck.check_network(Provider, laws=laws, seed=1, time=f"{SECONDS}s", max_ops=MOST_EDITS, save_in=None)


def steps_per_second(run):
    Provider.steps, began = 0, time.monotonic()
    run()
    return Provider.steps / (time.monotonic() - began)


if __name__ == "__main__":
    ours, bare = 0.0, 0.0
    for _ in range(TURNS):
        ours += steps_per_second(search) / TURNS
        bare += steps_per_second(bare_loop) / TURNS
    ratio = f"{ours / bare:.2f} of the bare loop"
    print(f"| A network on asyncio, edits and deliveries a second | bare loop: {bare:.0f} | {ours:.0f} | {ratio} |")
