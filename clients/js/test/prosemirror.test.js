// A ProseMirror editor on y-prosemirror, under jsdom. People type tokens into one paragraph.

import assert from "node:assert/strict";
import { test } from "node:test";

import { JSDOM } from "jsdom";
import * as Y from "yjs";

import { check } from "../src/index.js";
import { yjsApp } from "../src/yjs.js";

// ProseMirror looks for a page as it is imported.
const { window } = new JSDOM();
Object.assign(globalThis, { window, document: window.document });
const { Schema } = await import("prosemirror-model");
const { EditorState } = await import("prosemirror-state");
const { EditorView } = await import("prosemirror-view");

const schema = new Schema({ nodes: { doc: { content: "paragraph+" }, paragraph: { content: "text*", toDOM: () => ["p", 0] }, text: {} } });

/** `greeting` is what the paragraph has at first. */
function start(doc, greeting) {
  const paragraph = new Y.XmlElement("paragraph");
  doc.getXmlFragment("prosemirror").push([paragraph]);
  if (greeting) paragraph.push([new Y.XmlText(greeting)]);
}

function open({ ySyncPlugin }, doc) {
  return new EditorView(null, { state: EditorState.create({ schema, plugins: [ySyncPlugin(doc.getXmlFragment("prosemirror"))] }) });
}

const type = (view, letter, index) => view.dispatch(view.state.tr.insertText(letter, 1 + index));

function editor(binding, greeting, removes = false) {
  return yjsApp(Y, {
    start: (doc) => start(doc, greeting),
    setup: (doc) => open(binding, doc),
    teardown: (view) => view.destroy(),
    edit(doc, choices, view) {
      if (removes && choices.flip()) {
        const index = choices.below(view.state.doc.firstChild.content.size);
        view.dispatch(view.state.tr.delete(1 + index, 2 + index));
        return `remove at ${index}`;
      }
      const [index, letter] = [choices.below(view.state.doc.firstChild.content.size + 1), choices.token()];
      type(view, letter, index);
      return `type ${letter} at ${index}`;
    },
    undo: false,
  });
}

const QUICK = { seed: 1, histories: 100, maxOps: 6, exhaustive: 0, saveIn: null, laws: ["no-lost-edit", "no-duplicate"] };

for (const release of ["y-prosemirror-1-2-9", "y-prosemirror"]) {
  const binding = await import(release);

  test(`${release} doubles a letter when two type into an empty paragraph`, async () => {
    const found = await check(editor(binding), { ...QUICK, histories: 500, maxOps: 8, replicas: 2, laws: ["no-duplicate"] }).catch((error) => error);
    assert(found?.law === "no-duplicate" && found.ops <= 4, found);
  });

  test(`${release} does so without the harness`, async () => {
    const [first, second] = [1, 2].map((clientID) => Object.assign(new Y.Doc(), { clientID }));
    const send = (from, to) => Y.applyUpdate(to, Y.encodeStateAsUpdate(from));
    start(first);
    send(first, second);
    const views = [first, second].map((doc) => open(binding, doc));
    // Older releases show the document only after a timer.
    await new Promise((resolve) => setTimeout(resolve));
    for (const letters of ["ab", "cd"]) {
      views.forEach((view, author) => type(view, letters[author], 0));
      const states = [first, second].map((doc) => Y.encodeStateAsUpdate(doc));
      [second, first].forEach((doc, author) => Y.applyUpdate(doc, states[author]));
    }
    assert.match(views[0].state.doc.textContent, /b.*b/);
    views.forEach((view) => view.destroy());
  });
}

test("y-prosemirror keeps a letter in the document if the first edit empties the editor", async () => {
  const [doc, { ySyncPlugin }] = [new Y.Doc(), await import("y-prosemirror")];
  start(doc, "a");
  const view = new EditorView(null, { state: EditorState.create({ schema, plugins: [ySyncPlugin(doc.getXmlFragment("prosemirror"))] }) });
  const shown = view.state.doc.textContent;
  view.dispatch(view.state.tr.delete(1, 2));
  assert.deepEqual([shown, view.state.doc.textContent, doc.getXmlFragment("prosemirror").toString()], ["a", "", "<paragraph>a</paragraph>"]);
  view.destroy();
});

test("it does not double a letter when the paragraph has text", async () => check(editor(await import("y-prosemirror"), "x"), QUICK));

test("up to 1.0.19, whoever empties a paragraph takes the letter that another types in it (issue 108)", async () => {
  // With more ops, two who type into an empty paragraph meet the bug above, which both releases have.
  const options = { ...QUICK, laws: ["no-lost-edit"], histories: 300, maxOps: 3, replicas: 2 };
  await assert.rejects(check(editor(await import("y-prosemirror-1-0-19"), "", true), options), { law: "no-lost-edit", ops: 3 });
  await check(editor(await import("y-prosemirror-1-0-20"), "", true), options);
});
