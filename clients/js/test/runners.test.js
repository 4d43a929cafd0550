// What a user sees of a check in a test runner: its folders, its words, and the end of its replicas.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import { check } from "../src/index.js";
import { checkNetwork } from "../src/network.js";
import { REGISTER, newProject, node, runIn, sourceOf, write } from "./project.js";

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

test("files are found from the project's root, and after a subject or a test with its folder is renamed", (context) => {
  const project = newProject(context);
  const [saved, file] = [join(project, "counterexamples"), "tests/a.test.mjs"];
  const run = (name, subject, cwd) => runIn(project, `test("${name}", () => check(register([1, 2]), { seed: 1, name: "${subject}" }));`, { file, cwd });
  write(join(project, "package.json"), "{}");
  write(join(project, file), "");
  assert.match(run("old", "Register", join(project, "tests")), /Saved as/);
  assert.match(run("old", "Register", "/"), /Replayed from/);
  const [folder] = readdirSync(saved);
  renameSync(join(saved, folder), join(saved, folder.replace("old", "new")));
  assert.match(run("new", "Cell", project), /Replayed from .*a\.test\.new\.Register/);
});

test("a folder that an earlier release wrote in another working folder is still found", (context) => {
  const project = newProject(context);
  const run = () => runIn(project, `test("it", () => check(register([1, 2]), { seed: 1 }));`, { file: "packages/app/a.test.mjs" });
  write(join(project, "packages/app/package.json"), "{}");
  run();
  renameSync(join(project, "packages/app/counterexamples"), join(project, "counterexamples"));
  assert.ok(run().includes(`Replayed from ${project}/counterexamples/`));
});

test("a stale file and a pass on few histories are warnings on the console", (context) => {
  const project = newProject(context);
  runIn(project, `test("it", () => check(register([1, 2]), { seed: 1 }));`);
  const listening = `console.warn = (text) => console.log("warned", text);
    test("it", () => check(() => ({ n: 0, edit() { this.n++; return "up"; }, apply() { this.n++; }, value() { return this.n; } }), { histories: 3 }));`;
  assert.match(runIn(project, listening), /warned .*the file is stale[^]*warned .*too few to trust/);
});

/** Two concurrent tests, of which the first checks only once the second has begun. */
const concurrently = (imports) => `${imports} ${REGISTER}
  const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
  test.concurrent("numbers", async () => { await pause(50); await check(register([1, 2]), { seed: 1 }); });
  test.concurrent("letters", async () => { await pause(500); await check(register(["x", "y"]), { seed: 1 }); });`;

const MODULES = fileURLToPath(new URL("../node_modules", import.meta.url));

function savedByEachTest(project) {
  const parent = join(project, "counterexamples");
  const firstEdit = (folder) => /edit = "(.*)"/.exec(readFileSync(join(parent, folder, readdirSync(join(parent, folder))[0]), "utf8"))[1];
  return Object.fromEntries(readdirSync(parent).map((folder) => [folder.split(".")[2], firstEdit(folder)]));
}

test("concurrent tests of vitest keep their own folders", (context) => {
  const project = newProject(context);
  symlinkSync(MODULES, join(project, "node_modules"));
  write(join(project, "a.test.mjs"), concurrently(`import { test } from "vitest"; import { check } from ${sourceOf("index")};`));
  node(project, [join(MODULES, "vitest/vitest.mjs"), "run"]);
  assert.deepEqual(savedByEachTest(project), { numbers: "1", letters: "'x'" });
});

test("under stock mocha each test has its own folder, and the time that a check takes", (context) => {
  const project = newProject(context);
  const tests = `import { check } from ${sourceOf("index")}; ${REGISTER}
    it("numbers", () => check(register([1, 2]), { seed: 1 }));
    it("letters", () => check(register(["x", "y"]), { seed: 1 }));
    it("passes", () => check(register([1]), { time: "2.2s" }));`;
  write(join(project, "a.test.mjs"), tests);
  assert.match(node(project, [join(MODULES, "mocha/bin/mocha.js"), "a.test.mjs"]), /1 passing/);
  assert.deepEqual(savedByEachTest(project), { numbers: "1", letters: "'x'" });
});

test("an option that a network lacks is refused with those that it has", () =>
  assert.rejects(checkNetwork(() => ({}), { crash: true }), /unknown field `crash`.*`replicas`.*`crashes`/));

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

test("another runtime than Node is refused as the client loads", () => {
  const source = `process.versions.deno = "2"; await import(${JSON.stringify(new URL("../src/index.js", import.meta.url))});`;
  const { status, stderr } = spawnSync(process.execPath, ["--input-type=module", "--eval", source], { encoding: "utf8" });
  assert.equal(status, 1);
  assert.match(stderr, /runs only on Node/);
});
