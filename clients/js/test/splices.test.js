// `splice`, `intent` and `sometimes`, for replicas, apps and networks.

import { checkNetwork } from "../src/network.js";

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { check, sometimes } from "../src/index.js";

const QUICK = { seed: 1, histories: 120, maxOps: 6, saveIn: null };

/** A text that plays its ops in the order of their times. */
const text = (isByIndex) => (id) => ({
  ops: new Map(),
  edit(choices) {
    const shown = this.value();
    const { at, remove, insert } = choices.splice(shown);
    const op = { time: 10 * (1 + Math.max(0, ...[...this.ops.keys()].map((time) => Math.floor(time / 10)))) + id, at, after: shown[at - 1], removed: shown.slice(at, at + remove), insert };
    this.apply(op);
    return op;
  },
  apply(op) {
    this.ops.set(op.time, op);
  },
  value() {
    const [letters, removed] = [[], new Set()];
    const shown = () => letters.filter((letter) => !removed.has(letter));
    for (const op of [...this.ops.values()].sort((a, b) => a.time - b.time)) {
      letters.splice(letters.indexOf(isByIndex ? shown().slice(0, op.at).at(-1) : op.after) + 1, 0, ...op.insert);
      [...op.removed].forEach((letter) => removed.add(letter));
    }
    return shown().join("");
  },
});

const peer = (isByIndex) => (node) => {
  const [replica, linked] = [text(isByIndex)(node.id), new Set()];
  const tell = (to) => node.send(to, [...replica.ops.values()]);
  function receive(_from, ops) {
    const known = replica.ops.size;
    ops.forEach((op) => replica.apply(op));
    sometimes("nothing is new", replica.ops.size === known);
    if (replica.ops.size > known) linked.forEach(tell);
  }
  const edit = (choices) => (replica.edit(choices), linked.forEach(tell), "splice");
  return { edit, receive, value: () => replica.value(), connected: (to) => (linked.add(to), tell(to)), disconnected: (to) => linked.delete(to) };
};

test("intent finds an insert that is sent by its index, among replicas and among peers", async () => {
  const isOfOrder = (error) => error.law === "intent" && error.message.includes("two items change places");
  await check(text(false), { ...QUICK, exhaustive: 1 });
  await assert.rejects(check(text(true), { ...QUICK, exhaustive: 1 }), isOfOrder);
  await checkNetwork(peer(false), QUICK);
  await assert.rejects(checkNetwork(peer(true), QUICK), isOfOrder);
  await assert.rejects(check(() => ({ ...text(false)(0), edit: (choices) => choices.splice([]) }), QUICK), /needs a string/);
});

test("a label that is never true fails a check, wherever it is reached", async () => {
  sometimes("outside a check", false);
  const asking = (node) => ({ ...peer(false)(node), invariant: () => sometimes("never", false) });
  await assert.rejects(checkNetwork(asking, QUICK), /never true of "never" in 120 random/);
});

function run(program, variables = {}) {
  const env = { PATH: process.env.PATH, CRDTCHECK_BIN: process.env.CRDTCHECK_BIN, CRDTCHECK_DIR: "off", CRDTCHECK_SEED: "1", ...variables };
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "--eval", program], { env, cwd: new URL("..", import.meta.url), encoding: "utf8" });
  return stdout + stderr;
}

test("a pass counts each history's own labels although they share batches, and names a barren pick", () => {
  const printed = run(`import { check, sometimes } from "crdtcheck";
    const counter = (id) => ({
      count: (sometimes("r0 starts", id === 0), sometimes("r2 starts", id === 2), 0),
      edit(choices) { const op = choices.pick(["up", "down"]); return this.apply(op), op; },
      apply(op) { this.count += op === "up" ? 1 : -1; },
      value() { return this.count; },
    });
    await check(counter, { histories: 300, exhaustive: 1 });
    await check((id) => ({ ...counter(id), edit(choices) { if (choices.pick(["count", "reset"]) === "count") return counter(id).edit.call(this, choices); } }), { histories: 100, exhaustive: 1 });`);
  assert.match(printed, /r0 starts\W* in 300 histories; 2 kinds of edit/);
  assert.ok(Number(/r2 starts\W* in (\d+) histories/.exec(printed)[1]) < 300, printed);
  assert.match(printed, /no edit ever came of picking \W?reset/);
});

test("the manual's example passes, and its mistake is found", () => {
  const [, program] = /```js\n([^]*?)```/.exec(readFileSync(new URL("../../../docs/own-fuzzer.md", import.meta.url), "utf8"));
  const few = { CRDTCHECK_HISTORIES: "30", CRDTCHECK_EXHAUSTIVE: "0" };
  const passed = run(program, { ...few, CRDTCHECK_COUNTS: "1", CRDTCHECK_DIR: "" });
  assert.match(passed, /and intent hold[^]*a range is removed/);
  assert.match(readFileSync(/All counts are in (.*)/.exec(passed)[1], "utf8"), /<th>insert<\/th>/);
  assert.match(run(program.replace("text.insert(at,", "text.insert(0,"), few), /intent fails/);
});
