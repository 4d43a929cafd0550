// Bugs of current releases, confirmed without crdtcheck.

import assert from "node:assert/strict";
import { test } from "node:test";

import * as Automerge from "@automerge/automerge";
import collabs from "@collabs/collabs";

test("automerge shows a deleted value if the deletion comes in one call with another write", () => {
  const change = (doc, edit) => Automerge.change(doc, { time: 0 }, edit);
  const write = (actor, number) => change(Automerge.init({ actor }), (doc) => (doc.j = number));
  const [loser, winner] = [write("01", 1), write("02", 2)];
  const deleted = change(Automerge.clone(winner, { actor: "02" }), (doc) => delete doc.j);
  const others = [loser, deleted].map((doc) => Automerge.getLastLocalChange(doc));
  const after = (...calls) => calls.reduce((doc, changes) => Automerge.applyChanges(doc, changes)[0], Automerge.clone(winner, { actor: "03" }));
  const [together, oneByOne] = [after(others), after([others[0]], [others[1]])];
  assert.deepEqual([together.j, oneByOne.j, Automerge.load(Automerge.save(together)).j], [2, 1, 1]);
});

test("collabs never applies a deletion that comes before its letter, if its author has loaded a state", () => {
  const open = (debugReplicaID) => {
    const doc = new collabs.CRuntime({ debugReplicaID });
    const [text, sent] = [doc.registerCollab("text", (init) => new collabs.CText(init)), []];
    doc.on("Send", ({ message }) => sent.push(message));
    return { doc, text, sent };
  };
  const [a, b, early, inOrder] = ["A", "B", "C", "D"].map(open);
  a.doc.transact(() => a.text.insert(0, "x"));
  b.doc.load(a.doc.save());
  b.doc.transact(() => b.text.delete(0, 1));
  [...a.sent, ...b.sent].forEach((message) => inOrder.doc.receive(message));
  [...b.sent, ...a.sent].forEach((message) => early.doc.receive(message));
  assert.deepEqual([inOrder.text.toString(), early.text.toString()], ["", "x"]);
});
