"""A set of letters that is sent whole and stored, to vary in tests."""

import asyncio
import time

QUICK = {"seed": 1, "histories": 60, "max_ops": 4, "save_in": None}


class Letters:
    def __init__(self, node, stored=()):
        self.node, self.letters, self.linked = node, set(stored), set()

    @classmethod
    async def start(cls, node):
        return cls(node, await node.disk.get("letters") or ())

    def take(self, letters):
        if not self.letters.issuperset(letters):
            self.letters.update(letters)
            for to in self.linked:
                self.node.send(to, self.letters)

    def edit(self, choices):
        self.take(letter := choices.token())
        return f"add {letter}"

    def connected(self, to):
        self.linked.add(to)
        self.node.send(to, self.letters)

    def disconnected(self, to):
        self.linked.discard(to)

    def receive(self, sender, letters):
        self.take(letters)

    async def save(self):
        await self.node.disk.put("letters", self.letters)

    def value(self):
        return self.letters


class Unhurried(Letters):
    """It waits in each method that may."""

    async def edit(self, choices):
        letter = choices.token()
        began = time.monotonic()
        await asyncio.sleep(0.03)
        assert time.monotonic() - began >= 0.029
        self.take(letter)
        return f"add {letter}"

    async def receive(self, sender, letters):
        await asyncio.sleep(0.5)
        self.take(await asyncio.to_thread(sorted, letters))

    async def value(self):
        await self.node.disk.keys()
        return self.letters

    async def invariant(self):
        assert await self.node.disk.keys() in ([], ["letters"])
