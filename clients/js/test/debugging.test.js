// From a failure to its cause: one replay, and what the page keeps of the subject's logs.

import assert from "node:assert/strict";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import { inFull } from "../src/network/messages.js";
import { newProject, node, runIn, sourceOf, write } from "./project.js";

const REPLICAS = `
  test("other", () => check(() => ({ n: 0, edit() { return ++this.n && 1; }, apply() { this.n++; }, value() { return this.n; } }), { seed: 1, histories: 100, exhaustive: 0 }));
  const apply = function (op) {
    console.log("log: applies", op);
    // As at a breakpoint, for longer than the hang limit.
    if (process.env.CRDTCHECK_REPLAY) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500);
    this.held = op;
  };
  test("it", () => check(() => ({ ...register([1, 2])(), apply }), { seed: 1, histories: 20, hangLimit: "1s" }));`;

const NETWORK = `
  function peer(node) {
    const [letters, linked] = [new Set(), new Set()];
    console.log("log: starts", node.id);
    const send = function flush(letter) { console.log("log: flushes"); linked.forEach((to) => node.send(to, JSON.stringify({ letter }))); };
    return {
      edit: (choices) => ((letter) => (letters.add(letter), setTimeout(send, 100, letter), "add"))(choices.token()),
      connected: (to) => linked.add(to),
      receive: function decode(_from, text) { letters.add(JSON.parse(text).letters.at(0)); },
      value: () => letters,
    };
  }
  test("it", () => checkNetwork(peer, { seed: 1, histories: 1, replicas: 2, laws: ["no-duplicate"] }));`;

function reportAndReplay(context, tests) {
  const project = newProject(context);
  const report = runIn(project, tests);
  const page = readFileSync(/Step through it in (\S+\.html)/.exec(report)[1], "utf8");
  return { page, replay: runIn(project, tests, { variables: { CRDTCHECK_REPLAY: /CRDTCHECK_REPLAY=(\S+\.toml)/.exec(report)[1] } }) };
}

test("replicas are played once, with their logs in place and no hang limit, and other checks are skipped", (context) => {
  const { page, replay } = reportAndReplay(context, REPLICAS);
  assert.match(replay, /step 3: r0 gets #2\nlog: applies 2\n +r0 now reads: 2\nstep 4: r1 gets #1\nlog: applies 1\n/);
  assert.equal(replay.match(/log: applies/g).length, 2);
  assert.match(replay, /skipped, since CRDTCHECK_REPLAY/);
  assert.match(replay, /convergence fails/);
  assert.match(page, /"r0 logs","log: applies 2".*<b>3<\/b> r0 gets #2/);
});

test("a network's timers are printed before they run, its messages in full, and an exception with its stack", (context) => {
  const { page, replay } = reportAndReplay(context, NETWORK);
  assert.equal(replay.match(/log: starts/g).length, 2);
  assert.match(replay, /r\d runs its setTimeout of 100 ms from a\.test\.mjs:\d+\nlog: flushes\n/);
  assert.match(replay, /gets m1 from r\d: \{"letter":"."\}[^]*at Object\.decode/);
  assert.match(page, /runs its setTimeout of 100 ms.*"log: flushes"/);
});

test("a message in full shows the text in its bytes, and JSON without escapes", () => {
  const message = { label: "update", data: Buffer.concat([Buffer.of(0, 1), Buffer.from("abcⒶ"), Buffer.of(255)]), json: '{"a":1}' };
  assert.equal(inFull(message), `update {data: <9 bytes> 00 01 "abcⒶ" ff, json: '{"a":1}'}`);
});

test("the manual's page on debugging shows what its reader will see", (context) => {
  const [project, near] = [newProject(context), (path) => fileURLToPath(new URL(path, import.meta.url))];
  const [tutorial, page] = ["sync-js", "debugging"].map((name) => readFileSync(near(`../../../docs/${name}.md`), "utf8"));
  const [, right, wrong] = /change\s`(.*?)` to `(.*?)`/.exec(page);
  symlinkSync(near("../node_modules"), join(project, "node_modules"));
  write(join(project, "sync.test.mjs"), /```js\n([^]*?)```/.exec(tutorial.slice(tutorial.indexOf("## A protocol")))[1].replace('"crdtcheck/network"', sourceOf("network")).replace(right, wrong));
  const run = (variables) => node(project, ["--test-reporter=spec", "sync.test.mjs"], variables);
  const report = run({ CRDTCHECK_SEED: "1", CRDTCHECK_HISTORIES: "20" });
  const printed = (report + run({ CRDTCHECK_REPLAY: /CRDTCHECK_REPLAY=(\S+)/.exec(report)[1] })).replace(/\s+/g, " ");
  const blocks = [...page.matchAll(/```text\n([^]*?)```/g)].map(([, block]) => block.trim().replace(/\s+/g, " "));
  assert.equal(blocks.filter((block) => printed.includes(block)).length, 3, printed);
});
