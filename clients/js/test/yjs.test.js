import assert from "node:assert/strict";
import { test } from "node:test";

import * as Y from "yjs";

import { check } from "../src/index.js";
import { yjsApp } from "../src/yjs.js";
import { menus } from "./menus.js";

const QUICK = { seed: 1, histories: 200, exhaustive: 0, saveIn: null };

test("a card that is moved by a delete and an insert is duplicated", async () => {
  const board = yjsApp(Y, {
    start(doc) {
      doc.getArray("todo").push(["card"]);
      doc.getArray("done");
    },
    edit(doc, choices) {
      const [from, to] = choices.flip() ? ["done", "todo"] : ["todo", "done"];
      doc.getArray(from).delete(choices.below(doc.getArray(from).length));
      doc.getArray(to).push(["card"]);
      return `move to ${to}`;
    },
    invariant: (doc) => assert(doc.getArray("todo").length + doc.getArray("done").length <= 1),
  });
  await assert.rejects(check(board, { ...QUICK, laws: ["invariant"] }), { law: "invariant", ops: 2 });
});

test("a card whose column is in a map is not", async () => {
  const board = yjsApp(Y, {
    start: (doc) => doc.getMap("columns").set("card", "todo"),
    edit: (doc, choices) => `move to ${doc.getMap("columns").set("card", choices.pick(["todo", "done"]))}`,
    invariant: (doc) => assert.equal(doc.getMap("columns").size, 1),
    undo: false,
  });
  await check(board, QUICK);
});

test("an app without undo has no manager, which would keep what was removed", async () => {
  const saved = (doc) => Buffer.from(Y.encodeStateAsUpdate(doc)).toString();
  const app = {
    start: (doc) => doc.getMap("root").set("key", "secret"),
    edit(doc) {
      doc.getMap("root").delete("key");
      return "remove the key";
    },
    invariant: (doc) => assert.equal(saved(doc).includes("secret"), doc.getMap("root").has("key")),
  };
  const options = { ...QUICK, laws: ["invariant"] };
  await assert.rejects(check(yjsApp(Y, app), options), { law: "invariant", ops: 1 });
  await check(yjsApp(Y, { ...app, undo: false }), options);
});

test("an undo of text that was restored and split leaves a letter", async () => {
  const options = { ...QUICK, laws: ["undo-restores"], histories: 3_000, withoutKnownBugs: false };
  await assert.rejects(check(menus.text(Y), options), (found) => found.law === "undo-restores" && found.ops <= 6);
});

for (const name of ["map", "array", "text"]) {
  test(`an undo in a ${name} leaves a trace, as in the paper's figure 1`, async () => {
    const options = { ...QUICK, laws: ["undo-neutrality"], histories: 1_000 };
    await assert.rejects(check(menus[name](Y), options), (found) => found.law === "undo-neutrality" && found.ops <= 4);
  });
}
