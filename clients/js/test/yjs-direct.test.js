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
