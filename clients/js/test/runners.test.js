// What a user sees of a check in a test runner: its folders, its words, and the end of its replicas.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";

import { check } from "../src/index.js";

const QUICK = { seed: 1, histories: 100, maxOps: 6, exhaustive: 2, saveIn: null };

const counter = (methods) => () => ({
  count: 0,
  edit(choices) {
    const amount = choices.pick([1, 2]);
    this.apply(amount);
    return amount;
  },
  apply(amount) {
    this.count += amount;
  },
  value() {
    return this.count;
  },
  ...methods,
});

const failure = (make, options) => check(make, { ...QUICK, ...options }).then(() => assert.fail("it passed"), (error) => error);

/** Runs a test file in `project`, and gives all that it printed. `register(ops)` in it is a wrong CRDT. */
function runIn(project, tests) {
  const source = `
    import { test } from "node:test";
    import { check } from ${JSON.stringify(new URL("../src/index.js", import.meta.url).href)};
    const register = (ops) => () => ({ edit(choices) { return (this.held = choices.pick(ops)); }, apply(op) { this.held = op; }, value() { return this.held; } });
    ${tests}`;
  writeFileSync(join(project, "a.test.mjs"), source);
  const env = { ...process.env, CI: undefined, NODE_TEST_CONTEXT: undefined };
  const { stdout, stderr } = spawnSync(process.execPath, ["a.test.mjs"], { cwd: project, env, encoding: "utf8" });
  return stdout + stderr;
}

function newProject(context) {
  const project = mkdtempSync(join(tmpdir(), "crdtcheck-"));
  context.after(() => rmSync(project, { recursive: true }));
  return project;
}

test("each test has a folder of its own, and the shared folder of earlier releases is still replayed", (context) => {
  const project = newProject(context);
  const tests = `
    test("numbers", () => check(register([1, 2]), { seed: 1, name: "Register" }));
    test("letters", async () => { await null; await check(register(["x", "y"]), { seed: 1, name: "Register" }); });`;
  assert.match(runIn(project, tests), /Step through it in .*\.crdtcheck/);
  const saved = join(project, "counterexamples");
  const [letters, numbers, ...more] = readdirSync(saved).sort();
  assert.deepEqual([letters.split(".")[2], numbers.split(".")[2], more], ["letters", "numbers", []]);
  assert(existsSync(join(project, ".crdtcheck", `${numbers}.html`)));

  renameSync(join(saved, numbers), join(saved, "a.test.Register"));
  rmSync(join(saved, letters), { recursive: true });
  const printed = runIn(project, tests);
  assert.match(printed, /Replayed from .*a\.test\.Register/);
  assert.doesNotMatch(printed, /stale/);
});

test("a subject that is too slow for its test's time-out is told what to add", (context) => {
  const slow = `
    const pause = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3);
    const make = () => ({ count: 0, edit() { pause(); this.count++; return 1; }, apply() { this.count++; }, value() { return this.count; } });
    test("slow", { timeout: 3000 }, () => check(make, { maxOps: 32 }));`;
  assert.match(runIn(newProject(context), slow), /Give the test a time-out of two minutes/);
});

test("each replica is disposed of once, and is not used afterwards", async () => {
  for (const fault of [{}, { invariant: () => false }]) {
    const open = new Set();
    const make = () => {
      const replica = counter({
        reload() {
          assert(open.has(this));
          return Object.assign(make(), { count: this.count });
        },
        value() {
          assert(open.has(this));
          return this.count;
        },
        dispose() {
          assert(open.delete(this));
        },
        ...fault,
      })();
      open.add(replica);
      return replica;
    };
    const law = await check(make, QUICK).catch((error) => error.law ?? error);
    assert.deepEqual([law, open.size], [fault.invariant && "invariant", 0]);
  }
});

test("a report is in the words of JavaScript", async () => {
  const thrown = await failure(counter({ edit: () => null.length }));
  assert.match(thrown.message, /the subject throws/);
  assert.doesNotMatch(thrown.message, /panic|convergence fails/i);

  const unsteady = await failure(counter({ value: () => performance.now() }));
  assert.match(unsteady.message, /Math\.random/);
  assert.doesNotMatch(unsteady.message, /HashMap|Arc|crdtcheck::/);

  const asserted = await failure(counter({ invariant() { assert.deepEqual({ count: this.count }, { count: 0 }); } }));
  assert.doesNotMatch(asserted.message, /\\n/);
});

test("a report shows the part of a long value that differs", async () => {
  const long = counter({
    apply(amount) {
      this.count = amount;
    },
    value() {
      return `${"a".repeat(3000)} the count is ${this.count} ${"z".repeat(3000)}`;
    },
  });
  const { message } = await failure(long);
  assert(message.includes("count is 1") && message.includes("count is 2"), message);
});

test("threads and shard are options", () => check(counter(), { ...QUICK, threads: 2, shard: "1/2" }));
