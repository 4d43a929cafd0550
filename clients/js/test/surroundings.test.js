// Random ids and the time are seeded and virtual in a replica's calls, and as they were everywhere else.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";

import { check } from "../src/index.js";
import { yjsApp } from "../src/yjs.js";

const Y = await import("yjs");

const QUICK = { seed: 1, histories: 60, maxOps: 8, exhaustive: 0, saveIn: null };

/** `newId` makes the key of each note, and of one in the starting document. */
const notes = (newId) => yjsApp(Y, {
  start: (doc) => doc.getMap("notes").set(String(newId()), "first"),
  edit(doc, choices) {
    const latest = Math.max(0, ...Array.from(doc.getMap("notes").values(), (note) => note.time ?? 0));
    assert.ok(Date.now() > latest && new Date().constructor === Date);
    doc.getMap("notes").set(String(newId()), { text: choices.token(), time: new Date().getTime() });
    return "add a note";
  },
});

const IDS = { uuid: () => crypto.randomUUID(), fraction: () => Math.random(), bytes: () => randomBytes(8).toString("hex"), time: () => Date.now() };

for (const [name, newId] of Object.entries(IDS)) {
  test(`an app whose ids are of the kind "${name}" holds, and starts alike each time`, async () => {
    await check(notes(newId), QUICK);
    assert.deepEqual(notes(newId)(0).value(), notes(newId)(0).value());
  });
}

test("any other non-determinism is named first, and nothing is called proven", async () => {
  let count = 0;
  const error = await check(notes(() => count++), QUICK).catch((error) => error);
  assert.match(error.message, /^\nThe subject is non-deterministic/);
  assert.ok(!error.message.includes("Proven") && !error.counterexample?.deterministic);
});

test("replicas that edit at once read the same time", async () => {
  const register = (isLater) => (id) => ({
    last: { at: 0, id },
    edit() {
      return (this.last = { at: Date.now(), id });
    },
    apply(write) {
      if (isLater(write, this.last)) this.last = write;
    },
    value() {
      return this.last.at && this.last;
    },
  });
  await assert.rejects(check(register((a, b) => a.at > b.at), QUICK), { law: "convergence", ops: 2 });
  await check(register((a, b) => (a.at - b.at || a.id - b.id) > 0), QUICK);
});

test("a call that waits for the clock ends", async () => {
  const waiting = () => ({
    count: 0,
    edit() {
      for (const end = Date.now() + 2; Date.now() < end; );
      return ++this.count;
    },
    apply() {
      this.count++;
    },
    value() {
      return this.count;
    },
  });
  await check(waiting, { ...QUICK, histories: 3, maxOps: 2 });
});

test("outside a check they are real, also once networks are imported", async () => {
  const Before = Date;
  await import("../src/network.js");
  await Promise.all([check(notes(IDS.uuid), QUICK), check(notes(IDS.time), QUICK)]);
  assert.ok(Date === Before && new Date().constructor === Date && Date.now() > Date.UTC(2025, 0));
  assert.notEqual(crypto.randomUUID(), crypto.randomUUID());
});
