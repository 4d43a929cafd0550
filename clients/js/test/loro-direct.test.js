// What a check finds in loro's package, shown without the harness.

import assert from "node:assert/strict";
import { test } from "node:test";

import { LoroDoc, LoroMap, LoroText, UndoManager } from "loro-crdt";

/** Two documents with one item, and an undo manager for the second. Each edit is committed as one step. */
function pair() {
  const [first, second] = [1, 2].map((id) => ((doc) => (doc.setPeerId(id), doc))(new LoroDoc()));
  const items = first.getMap("root").setContainer("items", new LoroMap());
  const item = items.setContainer("a", new LoroMap());
  item.setContainer("name", new LoroText());
  item.set("done", 0);
  const manager = new UndoManager(second, { mergeInterval: 0 });
  const send = () => second.import(first.export({ mode: "update" }));
  send();
  const edit = (change) => (change(second.getMap("root").get("items")), second.commit());
  return { items, manager, send, edit, read: () => second.toJSON().root.items };
}

test("an undo does nothing in a container that has been restored twice", () => {
  const { manager, edit, read } = pair();
  edit((items) => items.get("a").get("name").insert(0, "x"));
  edit((items) => items.setContainer("a", new LoroMap()).setContainer("name", new LoroText()).insert(0, "x"));
  ["undo", "redo", "undo", "undo"].forEach((step) => manager[step]());
  assert.deepEqual(read().a, { name: "x", done: 0 });
});

test("a redo passes over an undo that others have made void, and brings back another edit", () => {
  const { items, manager, send, edit, read } = pair();
  edit((own) => own.delete("a"));
  edit((own) => own.setContainer("b", new LoroMap()));
  items.delete("a");
  manager.undo();
  send();
  manager.undo();
  manager.redo();
  assert.deepEqual(Object.keys(read()), ["b"]);
});
