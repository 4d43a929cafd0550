"""Random search on a pycrdt text, beside a bare loop on the same replica: `clients/bench`."""

import random
import time

import pycrdt

import crdtcheck

SECONDS = 4
# The two take turns, since a machine's speed drifts.
TURNS = 3
REPLICAS = 3
MOST_OPS = 32


class Text:
    edits = 0

    def __init__(self, replica):
        self.doc = pycrdt.Doc(client_id=replica + 1)
        self.text = self.doc.get("text", type=pycrdt.Text)

    def edit(self, choices):
        Text.edits += 1
        before, length = self.doc.get_state(), len(self.text)
        is_removal = length > 0 and choices.below(3) == 2
        index = choices.below(length + (not is_removal))
        if is_removal:
            del self.text[index]
        else:
            self.text.insert(index, choices.pick("ab"))
        return crdtcheck.Labelled(f"{'remove' if is_removal else 'insert'} at {index}", self.doc.get_update(before))

    def apply(self, op):
        self.doc.apply_update(op.op)

    def value(self):
        return str(self.text)


class Dice:
    below = staticmethod(random.randrange)
    pick = staticmethod(random.choice)


def bare_history():
    """Replicas edit and catch up at random, and are compared at the end. It neither records nor shrinks."""
    replicas = [Text(replica) for replica in range(REPLICAS)]
    inboxes = [[] for _ in replicas]

    def catch_up(replica):
        for op in inboxes[replica]:
            replicas[replica].apply(op)
        inboxes[replica].clear()

    for _ in range(1 + random.randrange(MOST_OPS)):
        author = random.randrange(REPLICAS)
        if random.randrange(2):
            catch_up(author)
        op = replicas[author].edit(Dice)
        for other in range(REPLICAS):
            if other != author:
                inboxes[other].append(op)
    for replica in range(REPLICAS):
        catch_up(replica)
    assert len({replica.value() for replica in replicas}) == 1


def bare_loop():
    end = time.monotonic() + SECONDS
    while time.monotonic() < end:
        bare_history()


def search():
    crdtcheck.check(
        Text, laws=["convergence"], seed=1, time=f"{SECONDS}s", exhaustive=0, max_ops=MOST_OPS, save_in=None
    )


def edits_per_second(run):
    Text.edits, began = 0, time.monotonic()
    run()
    return Text.edits / (time.monotonic() - began)


if __name__ == "__main__":
    ours, bare = 0.0, 0.0
    for _ in range(TURNS):
        ours += edits_per_second(search) / TURNS
        bare += edits_per_second(bare_loop) / TURNS
    ratio = f"{ours / bare:.2f} of the bare loop"
    print(f"| Random histories, edits a second, pycrdt | bare loop: {bare:.0f} | {ours:.0f} | {ratio} |")
