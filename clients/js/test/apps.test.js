// An adapter runs the app as it is, and reads all that its users see and nothing else.

import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import * as Automerge from "@automerge/automerge";
import * as Loro from "loro-crdt";
import * as Y from "yjs";

import { automergeApp } from "../src/automerge.js";
import { check } from "../src/index.js";
import { loroApp } from "../src/loro.js";
import { yjsApp } from "../src/yjs.js";
import { menus } from "./menus.js";

const QUICK = { seed: 1, histories: 60, maxOps: 8, exhaustive: 0, saveIn: null };
const only = (law) => ({ ...QUICK, laws: [law] });

/** Each edit adds a card and its id, in two transactions with these origins. */
const cards = (origins, more) => yjsApp(Y, {
  start: (doc) => [doc.getMap("cards"), doc.getArray("order")],
  edit(doc, choices) {
    const id = choices.token();
    doc.transact(() => doc.getMap("cards").set(id, 1n), origins[0]);
    doc.transact(() => doc.getArray("order").push([id]), origins[1]);
    return `add ${id}`;
  },
  ...more,
});

test("an app says which origins are undone, and half an undo is no known bug", async () => {
  const options = only("undo-restores");
  const ownManager = (doc) => new Y.UndoManager([doc.getMap("cards"), doc.getArray("order")], { trackedOrigins: new Set(["user"]) });
  await check(cards(["user", "sync"]), options);
  for (const more of [{ undoOrigins: ["user"] }, { undoManager: ownManager }]) {
    await check(cards(["user", "user"], more), options);
    await assert.rejects(check(cards(["user", "sync"], more), options), { law: "undo-restores", ops: 2 });
  }
});

test("a view is kept up to date by the observers of its document", async () => {
  const screen = (minds) => (doc) => {
    let count = doc.getMap("cards").size;
    doc.getMap("cards").observe((event) => (count += minds(event.transaction) ? event.keysChanged.size : 0));
    return () => assert.equal(count, doc.getMap("cards").size);
  };
  await check(cards([], { undo: false, views: [screen(() => true)] }), only("invariant"));
  await assert.rejects(check(cards([], { undo: false, views: [screen(({ local }) => local)] }), only("invariant")), { ops: 1 });
});

test("an app can give a specification", async () => {
  const app = (more) => cards([], { undo: false, specification: (seen, value) => assert.equal(value.order.length, seen.length + more) });
  await check(app(0), only("specification"));
  await assert.rejects(check(app(1), only("specification")), { law: "specification" });
});

test("a known bug is set aside unless it is asked for", async () => {
  const options = { ...QUICK, laws: ["undo-restores"], histories: 3_000, maxOps: undefined };
  await assert.rejects(check(menus.text(Y), { ...options, withoutKnownBugs: false }), /known\s+bug\s+of\s+the\s+library[^]*withoutKnownBugs/);
  await check(menus.text(Y), options);
});

test("a value of yjs has attributes and subdocuments", () => {
  const start = (doc) => {
    const [root, element, letters] = [doc.getMap("root"), new Y.XmlElement("p"), new Y.XmlText("a")];
    root.set("p", element);
    root.set("page", new Y.Doc());
    element.push([letters]);
    element.setAttribute("style", { indent: 1 });
    letters.setAttribute("lang", "en");
  };
  const root = { p: { "<p>": [{ "<text>": "a", lang: "en" }], style: { indent: 1 } }, page: { subdocument: null } };
  assert.deepEqual(yjsApp(Y, { start, edit: () => null })(0).value(), { root });
});

test("a value of loro has marks and no ids, and setup configures each document", async () => {
  const app = {
    start(doc) {
      doc.getText("text").insert(0, "a");
      doc.getTree("tree").createNode().data.set("title", "b");
    },
    edit(doc) {
      doc.getText("text").mark({ start: 0, end: 1 }, "glow", true);
      return "glow";
    },
  };
  const make = loroApp(Loro, { ...app, setup: (doc) => doc.configTextStyle({ glow: { expand: "after" } }) });
  const replica = make(0);
  replica.edit({});
  assert.deepEqual(replica.value(), { text: [["a", { glow: true }]], tree: [{ meta: { title: "b" }, children: [] }] });
  await check(make, only("reload"));
  await assert.rejects(check(loroApp(Loro, app), only("reload")), /glow/);
});

test("a value of automerge has marks and counters, and an app can bring its undo", async () => {
  const counting = (step) => automergeApp(Automerge, {
    start(doc) {
      Object.assign(doc, { count: new Automerge.Counter(), text: "a" });
      Automerge.mark(doc, ["text"], { start: 0, end: 1 }, "bold", true);
    },
    edit: (doc) => `count to ${doc.count.increment(1)}`,
    undoManager: () => ({ canUndo: () => true, canRedo: () => false, undo: (doc) => doc.count.decrement(step) }),
  });
  assert.deepEqual(counting(1)(0).value(), { count: 0, text: [["a", { bold: true }]] });
  await check(counting(1), only("undo-restores"));
  await assert.rejects(check(counting(2), only("undo-restores")), { ops: 2 });
});

test("a release that an adapter does not know is refused", () => {
  const app = { start() {}, edit() {} };
  assert.throws(() => yjsApp({ ...Y, mergeUpdates: undefined }, app), /from 13\.5 on/);
  assert.throws(() => loroApp(Y, app), /loro-crdt 1/);
  assert.throws(() => automergeApp(Y, app), /automerge 3/);
});

test("any replica can take tokens, and say that it discards", async () => {
  const register = (discards) => () => ({
    letter: "",
    edit(choices) {
      if (discards) choices.discards();
      const letter = choices.token();
      this.apply(letter);
      return letter;
    },
    apply(letter) {
      if (letter > this.letter) this.letter = letter;
    },
    value() {
      return this.letter;
    },
  });
  await assert.rejects(check(register(false), QUICK), { law: "no-lost-edit", ops: 2, message: /token Ⓐ/ });
  await check(register(true), QUICK);
});

test("a board that duplicates its card is reported after few replicas", async () => {
  const board = automergeApp(Automerge, {
    start: (doc) => Object.assign(doc, { todo: ["card"], doing: [], done: [] }),
    edit(doc, choices) {
      const columns = Object.keys(doc).sort();
      const [from, to] = [choices.pick(columns.filter((name) => doc[name].length > 0)), choices.pick(columns)];
      doc[from].pop();
      doc[to].push("card");
      return `move from ${from} to ${to}`;
    },
    invariant: (doc) => assert.equal(Object.values(doc).flat().length, 1),
  });
  let replicas = 0;
  const counted = Object.assign((id) => (replicas++, board(id)), board);
  await assert.rejects(check(counted, { seed: 1, histories: 60, exhaustive: 0, saveIn: null }), { law: "invariant", ops: 2 });
  assert.ok(replicas <= 1500, `${replicas} replicas`);
});

test("a comment counts once, and how yjs cleans up marks is a known bug", async () => {
  const comments = yjsApp(Y, {
    start: (doc) => doc.getText().insert(0, "abc"),
    edit(doc, choices) {
      const [text, verb] = [doc.getText(), choices.pick(["type", "remove", "comment"])];
      const index = choices.below(text.length);
      if (verb === "type") text.insert(index, "x");
      else if (verb === "remove") text.delete(index, 1);
      else text.format(index, 1 + choices.below(text.length - index), { [`comment ${choices.token()}`]: true });
      return `${verb} at ${index}`;
    },
  });
  await check(comments, { ...QUICK, histories: 300 });
  await assert.rejects(check(comments, { ...QUICK, histories: 300, withoutKnownBugs: false }), { law: "merge", message: /known\s+bug/ });
});

test("it is one also where a redo brings the letter back, and nothing is concurrent", async () => {
  const bold = yjsApp(Y, {
    start: (doc) => doc.getText("t"),
    edit(doc, choices) {
      const text = doc.getText("t");
      const isBold = text.length > 0 && choices.flip();
      const index = choices.below(text.length + Number(!isBold));
      if (isBold) text.format(index, 1, { bold: true });
      else text.insert(index, choices.token());
      return `${isBold ? "bold" : "type"} ${index}`;
    },
  });
  const options = { ...only("merge"), saveIn: fileURLToPath(new URL("saved/bold", import.meta.url)) };
  await assert.rejects(check(bold, { ...options, withoutKnownBugs: false }), { ops: 4, message: /known\s+bug/ });
  await check(bold, options);
});

test("no known bug hides the fault of an app's own undo manager", async () => {
  const managing = (change) => cards([], { undoManager: (doc) => change(new Y.UndoManager([doc.getMap("cards"), doc.getArray("order")])) });
  const tracksRemote = (manager) => (manager.addTrackedOrigin("remote"), manager);
  const undoesTwice = (manager) => Object.assign(manager, { undo: () => [1, 2].map(() => Y.UndoManager.prototype.undo.call(manager)) });
  await check(managing((manager) => manager), only("undo-restores"));
  for (const mistake of [tracksRemote, undoesTwice]) {
    await assert.rejects(check(managing(mistake), only("undo-restores")), (error) => error.ops === 3 && !/known\s+bug/.test(error.message));
  }
});

test("nor a first undo that gets a move wrong on loro", async () => {
  const list = (undoManager) => loroApp(Loro, {
    start: (doc) => ["a", "b", "c"].forEach((item) => doc.getMovableList("list").push(item)),
    setup: (doc) => doc.getMovableList("list"),
    edit: (_doc, choices, items) => (items.move(choices.below(2) + 1, 0), "move"),
    undoManager,
  });
  const movesToTheEnd = (_doc, items) => ({ groupStart() {}, groupEnd() {}, canUndo: () => true, canRedo: () => false, undo: () => items.move(0, 2) });
  await check(list(), only("undo-restores"));
  await assert.rejects(check(list(movesToTheEnd), only("undo-restores")), { law: "undo-restores", ops: 2 });
});

/** An editor that shows a letter at once, and leaves the document to `later`. */
const deferring = (later) => yjsApp(Y, {
  start: (doc) => doc.getMap(),
  async setup(doc) {
    await new Promise((resolve) => setTimeout(resolve));
    const shown = new Set(doc.getMap().keys());
    doc.getMap().observe(() => queueMicrotask(() => doc.getMap().forEach((_, key) => shown.add(key))));
    return shown;
  },
  async edit(doc, choices, shown) {
    const letter = choices.token();
    await shown.add(letter);
    later(() => doc.getMap().set(letter, true));
    return `type ${letter}`;
  },
  value: (_doc, shown) => shown,
  undo: false,
});

test("what an app leaves to microtasks and timers of 0 ms is part of its step, and so are their errors and loops", async () => {
  const outcome = (later) => check(deferring(later), { seed: 1, histories: 20, maxOps: 4, exhaustive: 0, saveIn: null }).catch((error) => error);
  for (const later of [queueMicrotask, process.nextTick, (work) => setTimeout(() => Promise.resolve().then(work), 0)]) assert.equal(await outcome(later), undefined);
  const [loop, timers] = [() => Promise.resolve().then(() => void loop()), () => setTimeout(timers)];
  const awaitsForEver = async () => {
    for (;;) await Promise.resolve();
  };
  const faults = [[awaitsForEver, /microtasks of this step never stop/], [(work) => setTimeout(work, 50), /convergence fails/], [() => queueMicrotask(() => null.length), /TypeError/], [loop, /microtasks of this step never stop/], [timers, /timers of this step never stop/]];
  for (const [later, words] of faults) {
    const found = await outcome(later);
    assert.match(found.message, words);
    assert.equal(found.ops, 1, found.message);
  }
});

test("what setup changes is sent, also if a reload is the first step", async () => {
  const stamping = yjsApp(Y, {
    start: (doc) => doc.getMap(),
    setup: (doc) => doc.getMap().has("opened") || doc.getMap().set("opened", true),
    edit: (doc, choices) => (doc.getMap().set(choices.token(), true), "add"),
    undo: false,
  });
  await check(stamping, { ...QUICK, histories: 200, laws: ["convergence", "reload"] });
});

test("a step that only queues a callback is waited for, whichever function it has kept for that", async () => {
  const lateEditor = (later) => yjsApp(Y, {
    start: (doc) => doc.getMap(),
    setup: (doc) => ((editor) => (doc.getMap().observe(() => later(() => (editor.shown = doc.getMap().toJSON()))), editor))({ shown: doc.getMap().toJSON() }),
    edit: (doc, choices) => (doc.getMap().set(choices.token(), true), "add"),
    value: (_doc, editor) => editor.shown,
    undo: false,
  });
  for (const later of [process.nextTick, queueMicrotask, setTimeout]) await check(lateEditor(later), { ...QUICK, histories: 20 });
});
