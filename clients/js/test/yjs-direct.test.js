// What search finds in yjs, without the harness.

import assert from "node:assert/strict";
import { test } from "node:test";

import * as Y from "yjs";

function peer(id, type) {
  const doc = new Y.Doc();
  doc.clientID = id;
  const root = doc.get("root", type);
  const manager = new Y.UndoManager(root, { captureTimeout: 0 });
  return { doc, root, manager };
}

function send(from, to) {
  Y.applyUpdate(to.doc, Y.encodeStateAsUpdate(from.doc), "remote");
}

test("an undo leaves a letter of a text that was restored and split", () => {
  const { root, manager } = peer(1, Y.Text);
  root.insert(0, "abc");
  root.delete(1, 2);
  manager.undo();
  root.delete(1, 1);
  manager.undo();
  manager.undo();
  assert.equal(root.toString(), "c");
});

const containers = [
  [Y.Map, (map) => map.set("k", 1), (map) => map.delete("k"), { k: 1 }, { k: 1 }],
  [Y.Array, (array) => array.push([1]), (array) => array.delete(0), [1], [1, 1]],
  [Y.Text, (text) => text.insert(0, "a"), (text) => text.delete(0, 1), "a", "aa"],
];

for (const [type, add, remove, afterOneUndo, afterBoth] of containers) {
  test(`a removal that was undone beats a concurrent one in a ${type.name}`, () => {
    const [first, second] = [peer(1, type), peer(2, type)];
    add(first.root);
    send(first, second);
    remove(first.root);
    remove(second.root);
    first.manager.undo();
    send(second, first);
    assert.deepEqual(first.root.toJSON(), afterOneUndo);
    second.manager.undo();
    send(second, first);
    assert.deepEqual(first.root.toJSON(), afterBoth);
  });
}

test("an undo of a removal does nothing after two later writes were undone", () => {
  const { root, manager } = peer(1, Y.Map);
  root.set("k", 1);
  root.delete("k");
  for (const value of [2, 3]) {
    root.set("k", value);
    manager.undo();
  }
  manager.undo();
  assert.equal(root.has("k"), false);
});

test("a text that is got after its load does not go on in bold", () => {
  const [author, loaded] = [peer(1, Y.Text), { doc: new Y.Doc() }];
  author.root.insert(0, "a");
  author.root.format(0, 1, { bold: true });
  send(author, loaded);
  const texts = [author.root, loaded.doc.getText("root")];
  texts.forEach((text) => text.insert(1, "b"));
  assert.deepEqual(texts.map((text) => text.toDelta().length), [1, 2]);
});

test("an update that overtook others stays pending after they have come", () => {
  const [first, second, third] = [1, 2, 3].map((id) => peer(id, Y.Map));
  const updates = [first, first, second, first, first].map((author, value) => {
    send(author === first ? second : first, author);
    let update;
    author.doc.once("update", (made) => (update = made));
    author.root.set("k", value);
    return update;
  });
  [2, 4, 0, 1, 3].forEach((index) => Y.applyUpdate(third.doc, updates[index]));
  assert.deepEqual([first.root.get("k"), third.root.get("k")], [4, undefined]);
  assert.notEqual(third.doc.store.pendingStructs, null);
});

test("an undo throws in a restored map that a peer has overwritten", () => {
  const [{ root, manager, ...first }, second] = [peer(1, Y.Map), peer(2, Y.Map)];
  const inner = root.set("j", new Y.Map());
  inner.set("k", 1);
  inner.delete("k");
  inner.set("j", 2);
  root.set("j", 1);
  manager.undo();
  manager.undo();
  root.get("j").set("k", 1);
  second.root.set("j", 1);
  send(second, first);
  assert.throws(() => manager.undo(), /_map/);
});

test("a mark outlasts its letter if the undo and the redo come in one state, and not if they come one by one", () => {
  const formatsAfter = (arrive, isConcurrent) => {
    const [first, second, updates] = [peer(1, Y.Text), peer(2, Y.Text), []];
    first.root.insert(0, "a");
    send(first, second);
    second.root.format(0, 1, { bold: true });
    first.doc.on("update", (update, origin) => origin !== "remote" && updates.push(update));
    if (!isConcurrent) send(second, first);
    first.manager.undo();
    if (isConcurrent) send(second, first);
    first.manager.redo();
    arrive(updates).forEach((update) => Y.applyUpdate(second.doc, update, "remote"));
    return second.root.toDelta();
  };
  for (const isConcurrent of [true, false]) {
    assert.deepEqual(formatsAfter((updates) => [Y.mergeUpdates(updates)], isConcurrent), [{ insert: "a", attributes: { bold: true } }]);
    assert.deepEqual(formatsAfter((updates) => updates, isConcurrent), [{ insert: "a" }]);
  }
});
