// CodeMirror on yjs, under jsdom. The check compares what the editors show.
import { check } from "crdtcheck";
import { yjsApp } from "crdtcheck/yjs";
import { JSDOM } from "jsdom";
import { test } from "node:test";
import * as Y from "yjs";

// CodeMirror looks for a page as it is imported. Nothing is drawn, so no frame ever comes.
const { window } = new JSDOM();
Object.assign(window, { requestAnimationFrame() {}, cancelAnimationFrame() {} });
Object.assign(globalThis, { window, document: window.document, MutationObserver: window.MutationObserver });
const { EditorView } = await import("@codemirror/view");
const { yCollab } = await import("y-codemirror.next");

const editor = yjsApp(Y, {
  start: (doc) => doc.getText().insert(0, "ab"),
  setup: (doc) => new EditorView({ doc: doc.getText().toString(), extensions: yCollab(doc.getText(), null, { undoManager: false }) }),
  teardown: (view) => view.destroy(),
  edit(_doc, choices, view) {
    const from = choices.below(view.state.doc.length + 1);
    const to = Math.min(from + choices.below(2), view.state.doc.length);
    const insert = from === to || choices.flip() ? choices.token() : "";
    view.dispatch({ changes: { from, to, insert } });
    return `put "${insert}" in place of ${from}..${to}`;
  },
  value: (_doc, view) => view.state.doc.toString(),
});

test("the editors show the same text", () => check(editor));
