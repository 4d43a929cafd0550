// The globals of a node: requests, storage, tabs and modules.

import { checkNetwork } from "../src/network.js";

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import express from "express";

import { inANode } from "./browser/play.js";
import { REQUESTS, serve } from "./browser/scripts.js";
import { newProject, write } from "./project.js";

const QUICK = { seed: 1, histories: 150, maxOps: 4, saveIn: null, topology: "star" };
const failure = (start, options) => checkNetwork(start, { ...QUICK, ...options }).then(() => assert.fail("it passes"), (error) => error);
const text = (error) => error.message.replace(/[\s│]+/g, " ");

test("requests to an Express app go as over a real connection", async (context) => {
  const server = serve(express()).listen(0, "127.0.0.1");
  context.after(() => server.close().closeAllConnections());
  await once(server, "listening");
  const real = {};
  for (const [name, script] of Object.entries(REQUESTS)) real[name] = await script(`http://127.0.0.1:${server.address().port}`);
  assert.deepEqual(await inANode(REQUESTS, () => ({ fetch: serve(express()), value: () => 0 })), JSON.parse(JSON.stringify(real)));
});

/** A client posts each letter until that succeeds, and shows the list of the last answer that `isLater` lets through. */
const posting = ({ isIdempotent = true, isLater = (list, shown) => list.length >= shown.length }) => (node) => {
  let list = [];
  const append = (letter) => (isIdempotent && list.includes(letter)) || list.push(letter);
  if (node.id === 0) return { fetch: async (request) => (append(await request.text()), Response.json(list)), value: () => list };
  const post = (body) => fetch("https://example.com/push", { method: "POST", body }).then((response) => response.json()).catch(() => new Promise((resolve) => setTimeout(() => resolve(post(body)), 100)));
  return { edit: (choices) => (post(choices.token()).then((answer) => isLater(answer, list) && (list = answer)), "post"), value: () => list };
};

test("a response can be lost after the server has acted, and can overtake another", async () => {
  await checkNetwork(posting({}), { ...QUICK, replicas: 2 });
  const hasACut = (found) => found.steps.some((step) => /cut|stall|silence/.test(step.kind));
  const twice = await failure(posting({ isIdempotent: false }), { replicas: 2, histories: 600, laws: ["no-duplicate"], ignore: hasACut });
  assert.match(text(twice), /gets m1 from r1; r0 sends m2 the response 200 to POST \/push.*never gets m2/);
  assert.match(text(await failure(posting({ isLater: () => true }), { replicas: 2, histories: 600, laws: ["convergence"] })), /out of order/);
});

/** Tabs that keep their letters in one row of IndexedDB. `update` reads and writes that row. */
const tabs = (update) => async (node) => {
  const opening = indexedDB.open("app");
  opening.onupgradeneeded = () => opening.result.createObjectStore("rows");
  await new Promise((resolve) => (opening.onsuccess = resolve));
  const read = () => new Promise((resolve) => (opening.result.transaction("rows").objectStore("rows").get(0).onsuccess = ({ target }) => resolve(target.result ?? "")));
  const put = (row) => new Promise((oncomplete, onabort) => Object.assign(opening.result.transaction("rows", "readwrite"), { oncomplete, onabort }).objectStore("rows").put(row, 0));
  const add = async (letter) => put((await read()) + letter);
  return { edit: (choices) => update(add, choices.token()).then(() => `add by r${node.id}`), value: read, save: () => {} };
};

test("tabs share IndexedDB and locks, and a crash takes back what was not committed", async () => {
  const options = { replicas: 2, devices: [[0, 1]], laws: ["convergence", "no-lost-edit", "no-duplicate"] };
  const locked = (add, letter) => navigator.locks.request("row", () => add(letter));
  await checkNetwork(tabs(locked), { ...QUICK, ...options });
  assert.equal((await failure(tabs((add, letter) => add(letter)), { ...options, laws: ["no-lost-edit"] })).law, "no-lost-edit");
});

test("tabs hear of each other's writes, and other devices do not", async () => {
  const start = () => {
    let shown = Object.keys(localStorage).sort();
    const look = () => (shown = Object.keys(localStorage).sort());
    addEventListener("storage", look);
    return { edit: (choices) => (localStorage.setItem(choices.token(), ""), look(), "set"), value: () => shown, save() {} };
  };
  await checkNetwork(start, { ...QUICK, devices: [[0, 1, 2]] });
  assert.equal((await failure(start, { devices: [[0, 1]] })).law, "convergence");
  await assert.rejects(checkNetwork(start, { devices: [[1, 3]] }), /devices must list/);
});

test("each life has its own modules and globals, and an error names its own file", async (context) => {
  const project = newProject(context);
  write(join(project, "state.js"), "export const state = { uses: 0 };");
  write(join(project, "app.js"), `import { state } from "./state.js";\nexport const use = () => [++state.uses, (globalThis.uses = (globalThis.uses ?? 0) + 1)];\nexport const fail = () => null.length;`);
  const start = (fails) => async (node) => {
    const [{ use, fail }, { state }] = [await node.import(join(project, "app.js")), await node.import(join(project, "state.js"))];
    assert.deepEqual([use(), state.uses], [[1, 1], 1]);
    return { ...posting({})(node), ...(fails && { edit: fail }) };
  };
  await checkNetwork(start(false), { ...QUICK, histories: 20, replicas: 2 });
  assert.equal((await failure(start(true), { histories: 5 })).counterexample.origin, "app.js:3");
  await assert.rejects(checkNetwork((node) => node.import("no-such-package"), QUICK), /cannot bundle no-such-package/);
});

test("outside a node the globals are what they were, during a check and after it", async () => {
  const names = ["fetch", "WebSocket", "indexedDB", "localStorage", "BroadcastChannel", "navigator", "addEventListener"];
  const look = () => names.map((name) => globalThis[name]);
  const [before, keys] = [look(), Object.getOwnPropertyNames(globalThis).sort()];
  const checked = checkNetwork(posting({}), { ...QUICK, histories: 30, replicas: 2 });
  await new Promise((resolve) => setTimeout(resolve, 20));
  assert.deepEqual(look(), before);
  await checked;
  assert.deepEqual([look(), Object.getOwnPropertyNames(globalThis).sort()], [before, keys]);
});

test("the tutorial is the example, and no example of an app is longer than 40 lines", () => {
  const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
  const blocks = [...read("../../../docs/sync-js.md").matchAll(/```js\n([^]*?)```/g)].map(([, block]) => block);
  assert.deepEqual(blocks.slice(0, 3), ["client", "server", "notes.test"].map((name) => read(`../examples/notes/${name}.js`)));
  const examples = readdirSync(new URL("../examples", import.meta.url), { recursive: true }).filter((name) => name.endsWith(".js") && name !== "yjs-suite.js");
  assert.deepEqual(examples.filter((name) => read(`../examples/${name}`).trimEnd().split("\n").length > 40), []);
});
