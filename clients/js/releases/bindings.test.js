// Public bugs of bindings that do their work in microtasks.

import { check } from "../src/index.js";

import assert from "node:assert/strict";
import { createRequire } from "node:module";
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
globalThis.navigator ??= window.navigator;

const QUICK = { seed: 1, histories: 60, maxOps: 4, exhaustive: 0, saveIn: null };
const RUNS = Number(process.env.RUNS ?? 0);
const outcome = (app, options) => check(app, { ...QUICK, ...options }).catch((error) => error);

/** The app breaks this law in so many ops. With RUNS it counts default checks instead. */
async function breaks(app, law, ops, options) {
  const laws = [];
  for (let run = 0; run < RUNS; run++) laws.push((await check(app, { saveIn: null, replicas: options?.replicas }).catch((error) => error))?.law);
  if (RUNS > 0) return console.log(`found in ${laws.filter(Boolean).length} of ${RUNS}: ${[...new Set(laws)]}`);
  const found = await outcome(app, options);
  assert.deepEqual([found?.law, found?.ops], [law, ops], found?.message);
  console.log(found.message);
}

test("loro-codemirror issue 22: the first edit after opening never reaches the document", async () => {
  const [{ EditorView }, { LoroSyncPlugin }] = [await import("@codemirror/view"), await import("loro-codemirror")];
  await breaks(loroApp(Loro, {
    start: (doc) => doc.getText("codemirror").insert(0, "ab"),
    setup: (doc) => new EditorView({ doc: doc.getText("codemirror").toString(), extensions: LoroSyncPlugin(doc) }),
    teardown: (view) => view.destroy(),
    edit: (_doc, choices, view) => (view.dispatch({ changes: { from: choices.below(view.state.doc.length + 1), insert: choices.token() } }), "type"),
    value: (_doc, view) => view.state.doc.toString(),
    undo: false,
  }), "convergence", 1);
});

test("loro-prosemirror issue 77: an edit before the binding's timer wipes the saved text", async () => {
  const [{ Schema }, { EditorState }, { EditorView }] = await Promise.all(["model", "state", "view"].map((name) => import(`prosemirror-${name}`)));
  const { LoroSyncPlugin, updateLoroToPmState } = await import("loro-prosemirror");
  const schema = new Schema({ nodes: { doc: { content: "paragraph+" }, paragraph: { content: "text*", toDOM: () => ["p", 0] }, text: {} } });
  const open = (doc) => new EditorView(null, { state: EditorState.create({ schema, plugins: [LoroSyncPlugin({ doc })] }) });
  const editor = (waits) => loroApp(Loro, {
    start: (doc) => updateLoroToPmState(doc, new Map(), EditorState.create({ doc: schema.node("doc", null, schema.node("paragraph", null, schema.text("ab"))) })),
    setup: (doc) => ({ view: open(doc) }),
    teardown: ({ view }) => view.destroy(),
    async edit(doc, choices, pane) {
      const [letter, reopens] = [choices.token(), choices.flip()];
      if (reopens) pane.view.destroy();
      if (reopens) pane.view = open(doc);
      if (waits) await new Promise((resolve) => setTimeout(resolve));
      pane.view.dispatch(pane.view.state.tr.insertText(letter, 1));
      return reopens ? `reopen, and type ${letter}` : `type ${letter}`;
    },
    value: (_doc, { view }) => view.state.doc.textContent,
    invariant: (_doc, { view }) => assert.match(view.state.doc.textContent, /ab$/),
    undo: false,
  });
  await breaks(editor(false), "invariant", 1, { laws: ["invariant"] });
  assert.equal(await outcome(editor(true)), undefined);
});

test("lexical pull 5693: one retypes a word while another types before it, and the editors differ", async () => {
  const [{ default: lexical }, { default: headless }, { default: collab }] = await Promise.all(["lexical", "@lexical/headless", "@lexical/yjs"].map((name) => import(name)));
  // It is a CommonJS package, so it has that copy of yjs.
  const Y = createRequire(import.meta.url)("yjs");
  const provider = { awareness: { getLocalState: () => null, getStates: () => new Map() } };
  function open(doc) {
    const editor = headless.createHeadlessEditor({ onError: assert.ifError });
    const binding = collab.createBinding(editor, provider, "note", doc, new Map());
    editor.registerUpdateListener(({ prevEditorState, editorState, dirtyElements, dirtyLeaves, normalizedNodes, tags }) => {
      collab.syncLexicalUpdateToYjs(binding, provider, prevEditorState, editorState, dirtyElements, dirtyLeaves, normalizedNodes, tags);
    });
    const root = binding.root.getSharedType();
    root.observeDeep((events, { origin }) => origin === binding || collab.syncYjsChangesToLexical(binding, provider, events, false));
    const load = () => (binding.root.applyChildrenYjsDelta(binding, root.toDelta()), binding.root.syncChildrenFromYjs(binding));
    editor.update(load, { tag: "collaboration", discrete: true });
    return editor;
  }
  const word = (text) => lexical.$createTextNode(text);
  await breaks(yjsApp(Y, {
    start: (doc) => open(doc).update(() => lexical.$getRoot().append(lexical.$createParagraphNode().append(word("abc"))), { discrete: true }),
    setup: open,
    async edit(_doc, choices, editor) {
      const [letter, retypes] = [choices.token(), choices.flip()];
      const change = (edit) => new Promise((onUpdate) => editor.update(() => edit(lexical.$getRoot().getFirstChild()), { onUpdate }));
      if (retypes) await change((paragraph) => paragraph.clear());
      await change((paragraph) => paragraph.getFirstChild()?.spliceText(0, 0, letter) ?? paragraph.append(word(letter)));
      return retypes ? `retype as ${letter}` : `type ${letter}`;
    },
    value: (_doc, editor) => editor.getEditorState().read(() => lexical.$getRoot().getTextContent()),
    undo: false,
  }), "convergence", 2, { laws: ["convergence"] });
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
  await breaks(list(await import("valtio-yjs-0-1-3")), "invariant", 1, alone);
  assert.equal(await outcome(list(await import("valtio-yjs-0-1-7")), alone), undefined);
});
