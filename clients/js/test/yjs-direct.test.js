// What the suite has found in yjs, confirmed without crdtcheck.

import assert from "node:assert/strict";
import { test } from "node:test";

import * as Y from "yjs";

test("two merged updates that wait for each other both stay pending", () => {
  const [one, two, receiver] = [1, 2, 3].map((clientID) => Object.assign(new Y.Doc(), { clientID }));
  const updates = [[one, 0, "a"], [two, 0, "b"], [one, 0, "c"], [one, 1, "d"]].map(([author, at, letter]) => {
    const before = Y.encodeStateVector(author);
    author.getText().insert(at, letter);
    const update = Y.encodeStateAsUpdate(author, before);
    [one, two].forEach((doc) => Y.applyUpdate(doc, update));
    return update;
  });
  for (const places of [[1, 3], [0, 2]]) Y.applyUpdate(receiver, Y.mergeUpdates(places.map((place) => updates[place])));
  assert.deepEqual([one.getText().toString(), receiver.getText().toString()], ["cdba", "a"]);
});

test("applyDelta writes to its attributes, so steps that share them take other styles away", () => {
  const endOf = (first, second) => {
    const text = new Y.Doc().getText();
    text.insert(0, "ab", { bold: true });
    text.applyDelta([{ retain: 1 }, { insert: "x", attributes: first }, { retain: 1, attributes: second }]);
    return text.toDelta().at(-1).attributes;
  };
  const shared = { color: "red" };
  assert.deepEqual([endOf({ color: "red" }, { color: "red" }), endOf(shared, shared)], [{ bold: true, color: "red" }, { color: "red" }]);
});

test("the clone of a text cannot be inserted with a type that is embedded in it", (context) => {
  const logged = context.mock.method(console, "error", () => {});
  const doc = new Y.Doc();
  doc.getText("text").insertEmbed(0, new Y.Map());
  new Y.Doc().getMap().set("copy", doc.getText("text").clone());
  assert.match(String(logged.mock.calls[0].arguments[0]), /TypeError/);
});

test("a manager of a whole document can undo right after it was cleared", () => {
  const doc = new Y.Doc();
  const manager = new Y.UndoManager(doc);
  doc.getText().insert(0, "a");
  manager.clear();
  assert.equal(manager.canUndo(), true);
});
