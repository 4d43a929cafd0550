// What a user's JavaScript tests did with the second release. They must go on passing unchanged.

import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import { CheckError, Refused, check, now } from "crdtcheck";
import { yjsApp } from "crdtcheck/yjs";
import * as Y from "yjs";

const QUICK = { seed: 1, histories: 60, exhaustive: 1, maxOps: 8, saveIn: null };

/** It knows its ops by identity. */
class Log {
  ops = new Set();
  made = 0;
  constructor(id) {
    this.id = id;
  }
  add(amount) {
    const op = { label: `add ${amount}`, author: this.id, seq: ++this.made, amount, time: now() };
    this.ops.add(op);
    return op;
  }
  edit(choices) {
    return this.add(choices.pick([1, 2]));
  }
  apply(op) {
    if (op.seq > 1 && ![...this.ops].some((had) => had.author === op.author && had.seq === op.seq - 1)) throw new Refused("too early");
    this.ops.add(op);
  }
  value() {
    return [...this.ops].reduce((sum, op) => sum + op.amount, 0);
  }
  undo(op) {
    return this.ops.has(op) ? [this.add(-op.amount)] : null;
  }
  merge(other) {
    other.ops.forEach((op) => this.ops.add(op));
  }
  reload() {
    return null;
  }
  invariant() {
    return Number.isInteger(this.value());
  }
  specification(seen, value) {
    assert.equal(value, seen.reduce((sum, { op }) => sum + op.amount, 0));
  }
}

const overwriting = () => ({
  last: 0,
  edit(choices) {
    return (this.last = choices.pick([1, 2]));
  },
  apply(op) {
    this.last = op;
  },
  value() {
    return this.last;
  },
});

test("a right replica passes", () => check((id) => new Log(id), { ...QUICK, replicas: 2, delivery: "unordered-at-least-once", undoScope: "any-own", hangLimit: "20s" }));

test("a wrong one rejects, unless its failure is known", async () => {
  await assert.rejects(check(overwriting, QUICK), (error) => error instanceof CheckError && error.law === "convergence" && error.ops === 2);
  await check(overwriting, { ...QUICK, histories: 5, laws: ["convergence"], ignore: ({ law, ops, text }) => ops > 0 && text.startsWith(law) });
});

test("a saved file is replayed", async () => {
  const saveIn = fileURLToPath(new URL("saved", import.meta.url));
  await assert.rejects(check(overwriting, { ...QUICK, saveIn }), /Replayed from/);
});

test("an app on yjs passes", () => {
  const edit = (doc, choices) => `set ${doc.getMap("root").set("key", choices.below(2))}`;
  return check(yjsApp(Y, { start: (doc) => doc.getMap("root"), edit, invariant() {}, undo: false }), QUICK);
});
