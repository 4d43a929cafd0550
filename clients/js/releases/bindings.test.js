// Public bugs of bindings that do their work in microtasks.

import { check } from "../src/index.js";

import assert from "node:assert/strict";
import { test } from "node:test";

import { JSDOM } from "jsdom";
import * as Loro from "loro-crdt";
import { proxy } from "valtio/vanilla";
import * as Y from "yjs";

import { loroApp } from "../src/loro.js";
import { yjsApp } from "../src/yjs.js";

const { window } = new JSDOM();
Object.assign(window, { requestAnimationFrame() {}, cancelAnimationFrame() {} });
Object.assign(globalThis, { window, document: window.document, MutationObserver: window.MutationObserver });

const QUICK = { seed: 1, histories: 60, maxOps: 4, exhaustive: 0, saveIn: null };
const outcome = (app, options) => check(app, { ...QUICK, ...options }).catch((error) => error);

test("loro-codemirror issue 22: the first edit after opening never reaches the document", async () => {
  const [{ EditorView }, { LoroSyncPlugin }] = [await import("@codemirror/view"), await import("loro-codemirror")];
  const found = await outcome(loroApp(Loro, {
    start: (doc) => doc.getText("codemirror").insert(0, "ab"),
    setup: (doc) => new EditorView({ doc: doc.getText("codemirror").toString(), extensions: LoroSyncPlugin(doc) }),
    teardown: (view) => view.destroy(),
    edit: (_doc, choices, view) => (view.dispatch({ changes: { from: choices.below(view.state.doc.length + 1), insert: choices.token() } }), "type"),
    value: (_doc, view) => view.state.doc.toString(),
    undo: false,
  }));
  assert.deepEqual([found?.law, found?.ops], ["convergence", 1], found?.message);
  console.log(found.message);
});

const list = ({ bindProxyAndYMap }) => yjsApp(Y, {
  start: (doc) => doc.getMap().set("items", Y.Array.from(["a", "b", "c"])),
  setup: (doc) => ((state) => (bindProxyAndYMap(state, doc.getMap()), state))(proxy({})),
  edit(_doc, choices, { items }) {
    const [item] = items.splice(choices.below(items.length), 1);
    items.splice(choices.below(items.length + 1), 0, item);
    return `move ${item}`;
  },
  invariant: (doc) => assert.deepEqual(doc.getMap().get("items").toArray().sort(), ["a", "b", "c"]),
  value: (_doc, { items }) => [...items],
  undo: false,
});

test("valtio-yjs issue 7: a reordered list is wrong in the document", async () => {
  // Two who move one item at once double it in any release.
  const alone = { replicas: 1, laws: ["invariant"] };
  const found = await outcome(list(await import("valtio-yjs-0-1-3")), alone);
  assert.deepEqual([found?.law, found?.ops], ["invariant", 1], found?.message);
  console.log(found.message);
  assert.equal(await outcome(list(await import("valtio-yjs-0-1-7")), alone), undefined);
});
