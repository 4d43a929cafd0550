import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";

import { Refused, check, now } from "../src/index.js";
import { canonical } from "../src/text.js";

// Where CI is set, the engine saves no file.
delete process.env.CI;

const QUICK = { seed: 1, histories: 60, exhaustive: 2, saveIn: null };

class Counter {
  count = 0;
  edit(choices) {
    const amount = choices.pick([1, -1]);
    this.apply(amount);
    return amount;
  }
  apply(amount) {
    this.count += amount;
  }
  value() {
    return this.count;
  }
}

const counterWith = (methods) => () => Object.assign(new Counter(), methods);
const overwriting = counterWith({
  apply(amount) {
    this.count = amount;
  },
});

test("a right CRDT passes with every optional method", async () => {
  const make = counterWith({
    applyBatch(amounts) {
      amounts.forEach((amount) => this.apply(amount));
    },
    undo(amount) {
      this.apply(-amount);
      return [-amount];
    },
    redo(amount) {
      this.apply(amount);
      return [amount];
    },
    invariant() {
      assert(Number.isInteger(this.count));
    },
    specification(seen, count) {
      assert(seen.reduce((sum, { op }) => sum + op, 0) === count);
      assert(seen.every(({ op, undoes }) => undoes === null || undoes.op === -op));
    },
    reload() {
      return Object.assign(make(), { count: this.count });
    },
    join() {
      return this.reload();
    },
    compact() {},
    replies: () => [],
  });
  await check(make, { ...QUICK, exhaustive: 1 });
});

test("a failure names its law and size, is saved, and is replayed", async () => {
  const saveIn = mkdtempSync(join(tmpdir(), "crdtcheck-"));
  await assert.rejects(check(overwriting, { ...QUICK, saveIn }), { law: "convergence", ops: 2, message: /Proven smallest/ });
  assert.equal(readdirSync(saveIn).length, 1);
  await assert.rejects(check(overwriting, { ...QUICK, saveIn }), { ops: 2, message: /Replayed from/ });
  rmSync(saveIn, { recursive: true });
});

test("guesses that turn out wrong change no verdict", async () => {
  // An op that overtakes its author's last is refused, and an amount of 70 is acknowledged.
  class Ordered extends Counter {
    had = [0, 0, 0];
    owed = 0;
    constructor(id) {
      super();
      this.id = id;
    }
    send(amount) {
      this.count += amount;
      return { amount, author: this.id, seq: ++this.had[this.id] };
    }
    edit(choices) {
      return this.send(choices.flip() ? 1 : choices.below(71));
    }
    apply({ amount, author, seq }) {
      if (seq !== this.had[author] + 1) throw new Refused("too early");
      this.had[author] = seq;
      this.count += amount;
      this.owed += Number(amount === 70);
    }
    replies() {
      return Array.from({ length: this.owed }, () => (this.owed--, this.send(0)));
    }
    specification(seen, count) {
      assert.equal(count, seen.reduce((sum, { op }) => sum + op.amount, 0));
    }
  }
  for (const delivery of ["causal", "unordered"]) await check((id) => new Ordered(id), { ...QUICK, exhaustive: 0, maxOps: 12, histories: 300, delivery });
});

test("a throw in a call that was sent on a guess is blamed on that call", async () => {
  const make = counterWith({
    apply(amount) {
      if (this.count === 3 && amount === -1) throw new Error("it fell over");
      this.count += amount;
    },
    edit(choices) {
      const amount = choices.pick([1, -1]);
      this.count += amount;
      return amount;
    },
  });
  await assert.rejects(check(make, { ...QUICK, exhaustive: 0 }), { ops: 4, message: /gets #\d +ERROR[^]*it fell over/ });
});

test("a known failure can be set aside", async () => {
  await check(overwriting, { ...QUICK, laws: ["convergence"], histories: 5, ignore: (found) => found.law === "convergence" });
});

test("a throw is a counterexample, with the user's stack", async () => {
  function valueBelowTwo() {
    if (this.count === 2) throw new RangeError("too many");
    return this.count;
  }
  await assert.rejects(check(counterWith({ value: valueBelowTwo }), QUICK), { ops: 2, message: /too many[^]*valueBelowTwo/ });
});

test("an invariant fails by throwing or by returning false", async () => {
  const make = counterWith({
    invariant() {
      return this.count >= 0;
    },
  });
  await assert.rejects(check(make, QUICK), { law: "invariant", ops: 1 });
});

test("an op that is refused for good fails convergence", async () => {
  const make = counterWith({
    edit() {
      return ++this.count;
    },
    apply() {
      throw new Refused("not yet");
    },
  });
  await assert.rejects(check(make, QUICK), { law: "convergence", message: /not yet/ });
});

test("the clock is part of the history", async () => {
  const make = counterWith({
    edit() {
      this.wentBack = now() < this.count;
      this.apply(now());
      return now();
    },
    apply(time) {
      this.count = Math.max(this.count, time);
    },
    invariant() {
      assert(!this.wentBack);
    },
  });
  await assert.rejects(check(make, { ...QUICK, histories: 300 }), { law: "invariant", message: /clock/ });
});

test("a hang is reported with its history", async () => {
  const make = counterWith({
    value() {
      while (this.count === -1);
      return this.count;
    },
  });
  const options = { ...QUICK, laws: ["convergence"], histories: 0, hangLimit: "200ms" };
  await assert.rejects(check(make, options), { ops: 1, message: /makes #1 -1[^]*it hangs/ });
});

test("misuse gets a message that names the cure", async () => {
  await assert.rejects(check(counterWith({ value: () => () => 1 }), QUICK), /plain data/);
  await assert.rejects(check(counterWith({ value: () => "x".repeat(17 << 20) }), QUICK), /16 MiB/);
  await assert.rejects(check(counterWith({}), { ...QUICK, laws: ["convergance"] }), /did you mean convergence/);
  await assert.rejects(check(counterWith({}), { ...QUICK, historys: 1 }), /the setting historys: unknown .* `histories`/);
  const engine = process.env.CRDTCHECK_BIN;
  process.env.CRDTCHECK_BIN = join(tmpdir(), "no-such-engine");
  await assert.rejects(check(counterWith({}), QUICK), /set CRDTCHECK_BIN/);
  process.env.CRDTCHECK_BIN = engine;
});

test("values are compared by structure, and nothing is flattened", () => {
  assert.equal(canonical({ a: 1, b: new Set([1, 2]) }), canonical({ b: new Set([2, 1]), a: 1 }));
  const values = [undefined, null, NaN, "NaN", 1, 1n, "1", [1], new Set([1]), new Uint8Array([1]), { 0: 1 }, new Map([[0, 1]]), {}, { a: undefined }];
  assert.equal(new Set(values.map((value) => canonical(value))).size, values.length);
});
