// Subjects whose verdict a client could get wrong. Each has a right twin.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { test } from "node:test";

import { Refused, check } from "../src/index.js";
import { hangLimitOf } from "../src/hello.js";

const QUICK = { seed: 1, histories: 60, exhaustive: 2, maxOps: 8, saveIn: null };
const RANDOM = { ...QUICK, laws: ["convergence"], exhaustive: 0 };

const sleep = (time) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, time);

/** The amounts that were added, by their ids. */
const tally = (methods) => (id) => ({
  id,
  made: 0,
  amounts: new Map(),
  edit(choices) {
    const op = [`${this.id}.${this.made++}`, choices.pick([1, 2])];
    this.amounts.set(...op);
    return op;
  },
  apply(op) {
    this.amounts.set(...op);
  },
  sum() {
    return [...this.amounts.values()].reduce((sum, amount) => sum + amount, 0);
  },
  value() {
    return this.sum();
  },
  ...methods,
});

test("a replica may send an object of its own, and change one that it has got", async () => {
  const sharing = (merge) => (id) => ({
    seen: new Set(),
    edit() {
      return this.seen.add(`${id}.${this.seen.size}`);
    },
    apply(theirs) {
      this.seen = merge(this.seen, theirs);
    },
    value() {
      return this.seen;
    },
  });
  await check(sharing((mine, theirs) => (mine.forEach((item) => theirs.add(item)), theirs)), QUICK);
  // With one object for all, this one would seem to converge.
  await assert.rejects(check(sharing((_, theirs) => theirs), QUICK), { law: "convergence", ops: 2 });
});

test("every part of a value is compared, or the value is refused", async () => {
  const last = (replica) => [...replica.amounts.keys()].at(-1);
  const KEY = Symbol("key");
  const wrappers = [(part) => Object.assign([], { part }), (part) => Object.assign(new Map(), { part }), (part) => ({ [KEY]: part })];
  for (const wrap of wrappers) {
    const reading = (read) => tally({ value() { return [this.sum(), wrap(read(this))]; } });
    await check(reading(() => 1), RANDOM);
    await assert.rejects(check(reading(last), RANDOM), { law: "convergence", ops: 2 });
  }
  class Secret {
    #last;
    constructor(sum, last) {
      [this.sum, this.#last] = [sum, last];
    }
    get last() {
      return this.#last;
    }
  }
  await assert.rejects(check(tally({ value() { return new Secret(this.sum(), last(this)); } }), RANDOM), /Secret with private fields/);
});

test("a specification gets values of their own class", async () => {
  class Total {
    constructor(sum) {
      this.sum = sum;
    }
    is(sum) {
      return this.sum === sum;
    }
  }
  const judged = (slip) => tally({
    value() {
      return new Total(this.sum());
    },
    specification: (seen, total) => total.is(seen.reduce((sum, { op }) => sum + op[1] + slip, 0)),
  });
  await check(judged(0), QUICK);
  await assert.rejects(check(judged(1), QUICK), { law: "specification", ops: 1 });
});

test("a method that is there is never taken to be missing", async () => {
  const merging = (most) => tally({
    merge(other) {
      const size = this.amounts.size;
      [...other.amounts].slice(0, most).forEach((entry) => this.apply(entry));
      return this.amounts.size > size;
    },
  });
  await check(merging(Infinity), { ...QUICK, replicas: 2, laws: ["merge"] });
  await assert.rejects(check(merging(1), { ...QUICK, replicas: 2 }), { law: "merge", ops: 2 });
  await assert.rejects(check(tally({ reload() {} }), QUICK), /reload must return a new replica/);
  const complaining = (most) => tally({ invariant() { return this.sum() > most ? "too much" : ""; } });
  await check(complaining(Infinity), QUICK);
  await assert.rejects(check(complaining(1), QUICK), { law: "invariant", message: /too much/ });
  await assert.rejects(check(tally({ invariant: () => ({ ok: false }) }), QUICK), /no verdict/);
});

test("two throws are told apart by where they come from", async () => {
  const make = tally({
    value() {
      if (this.amounts.size === 1 && this.sum() === 2) throw new Error("no good");
      if (this.sum() === 5) throw new Error("no good");
      return this.sum();
    },
  });
  const { counterexample: first, cause } = await check(make, QUICK).catch((error) => error);
  assert.deepEqual([first.kind, first.message, cause.message], ["panic", "Error: no good", "no good"]);
  assert.deepEqual(first.steps, [{ replica: 0, kind: "edit", made: ["[ '0.0', 2 ]"], about: [], peer: null, value: null, marked: true }]);
  assert.match(first.origin, /^verdicts\.test\.js:\d+$/);
  await assert.rejects(check(make, { ...RANDOM, ignore: ({ origin }) => origin === first.origin }), { ops: 3 });
});

test("an edit that throws Refused is reported", async () => {
  const { edit } = tally()(0);
  const make = tally({
    edit(choices) {
      if (this.made === 1) throw new Refused("busy");
      return edit.call(this, choices);
    },
  });
  await assert.rejects(check(make, QUICK), { ops: 2, message: /edit threw Refused/ });
});

test("a slow call is not taken for the hang that it is shrunk from", async () => {
  const { edit } = tally()(0);
  let hasHung = false;
  let slowCalls = 8;
  const make = tally({
    edit(choices) {
      // Nothing was this slow before the hang.
      if (hasHung && this.made === 0 && slowCalls-- > 0) sleep(250);
      return edit.call(this, choices);
    },
    value() {
      hasHung ||= this.amounts.size === 3;
      while (this.amounts.size === 3);
      return this.sum();
    },
  });
  const found = await check(make, { ...RANDOM, replicas: 1, hangLimit: "600ms" }).catch((error) => error.counterexample);
  assert.deepEqual([found.kind, found.ops], ["hang", 3]);
});

test("fake timers do not upset a check", async (context) => {
  context.mock.timers.enable({ apis: ["Date", "setTimeout", "setImmediate"] });
  context.mock.method(performance, "now", () => 0);
  await check(tally(), { time: "1s", hangLimit: "200ms", saveIn: null });
});

test("nor does a pause of the process", async () => {
  const program = `import { check } from ${JSON.stringify(new URL("../src/index.js", import.meta.url).href)};
    console.log("ready");
    await check((${tally})(), { time: "1500ms", hangLimit: "200ms", saveIn: null });`;
  const child = spawn(process.execPath, ["--input-type=module", "--eval", program], { stdio: ["ignore", "pipe", "inherit"] });
  await once(child.stdout, "data");
  for (let pauses = 0; pauses < 3; pauses++) {
    sleep(250);
    child.kill("SIGSTOP");
    sleep(400);
    child.kill("SIGCONT");
  }
  assert.deepEqual(await once(child, "exit"), [0, null]);
});

test("a hang limit is written as in Rust", async () => {
  const limits = await Promise.all(["5", "1min", "2M", "500 ms", "1d"].map((hangLimit) => hangLimitOf({ hangLimit })));
  assert.deepEqual(limits, [5000, 60_000, 120_000, 500, 86_400_000]);
  await assert.rejects(hangLimitOf({ hangLimit: "soon" }), /the hang limit "soon" is no time; write/);
});
