// Maps and lists on any release of automerge from 2.1 on. A past version must read what was read then.

import assert from "node:assert/strict";

const KEYS = ["j", "k"];
const ITEMS = { 1: () => 1, 2: () => 2, "a map": () => ({}), "a list": () => [], "a long value": () => "x".repeat(200) };

function write(part, choices) {
  const isList = Array.isArray(part);
  const slot = isList ? choices.below(part.length + 1) : choices.pick(KEYS);
  const action = choices.below(part[slot] === undefined ? 1 : typeof part[slot] === "object" ? 4 : 2);
  if (action > 1) return `in ${slot} ${write(part[slot], choices)}`;
  if (action === 1) {
    if (isList) part.splice(slot, 1);
    else delete part[slot];
    return `remove ${slot}`;
  }
  const name = choices.pick(Object.keys(ITEMS));
  if (isList) part.splice(slot, 0, ITEMS[name]());
  else part[slot] = ITEMS[name]();
  return `put ${name} at ${slot}`;
}

const plain = (doc) => JSON.parse(JSON.stringify(doc));

export function versionsOn(Automerge) {
  class Versions {
    past = [];

    constructor(id) {
      this.advanceTo(Automerge.init({ actor: `0${id}` }));
    }

    advanceTo(doc) {
      this.doc = doc;
      this.past.push({ heads: Automerge.getHeads(doc), read: plain(doc) });
    }

    edit(choices) {
      const [before, words] = [Automerge.getHeads(this.doc), []];
      const writes = choices.pick([1, 1, 2, 3]);
      this.advanceTo(
        Automerge.change(this.doc, { time: 0 }, (draft) => {
          while (words.length < writes) words.push(write(draft, choices));
        }),
      );
      return { label: words.join(", "), update: Automerge.saveSince(this.doc, before) };
    }

    apply(op) {
      this.advanceTo(Automerge.loadIncremental(this.doc, op.update));
    }

    value() {
      return plain(this.doc);
    }

    /** All versions would cost too much, so it takes the one before and one from halfway. */
    invariant() {
      const last = this.past.length - 1;
      for (const { heads, read } of [this.past[Math.max(0, last - 1)], this.past[last >> 1]]) {
        const view = Automerge.view(this.doc, heads);
        assert.deepEqual(plain(view), read);
        assert.deepEqual(plain(Automerge.toJS(view)), read);
      }
    }

    dispose() {
      Automerge.free(this.doc);
    }
  }
  return (id) => new Versions(id);
}
