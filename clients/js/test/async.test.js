// Plain `check` with methods that return promises.

import assert from "node:assert/strict";
import { test } from "node:test";

import { Refused, check, now } from "../src/index.js";

const QUICK = { seed: 1, histories: 40, exhaustive: 2, maxOps: 6, saveIn: null };

class Counter {
  count = 0;
  async edit(choices) {
    await null;
    const amount = choices.pick([1, 2]);
    await this.apply(amount);
    return amount;
  }
  async apply(amount) {
    await null;
    this.count += amount;
  }
  async value() {
    return this.count;
  }
}

const failure = (Replica, options) => check(async () => new Replica(), { ...QUICK, ...options }).then(() => assert.fail("it passes"), (error) => error);

test("a right replica passes, also where it waits for a real timer", async () => {
  class Reloading extends Counter {
    reload() {
      return new Promise((resolve) => setImmediate(resolve, Object.assign(new Reloading(), this)));
    }
  }
  await check(async () => new Reloading(), QUICK);
});

test("a wrong one fails at its smallest", async () => {
  class Overwriting extends Counter {
    async apply(amount) {
      this.count = await amount;
    }
  }
  assert.equal((await failure(Overwriting)).ops, 2);
});

test("a rejection is a throw, a refusal or an objection, as it would be without the await", async () => {
  const rejecting = (method, error) => class extends Counter {
    async [method]() {
      await null;
      if (method !== "invariant" || this.count > 2) throw error;
    }
  };
  assert.equal((await failure(rejecting("value", new TypeError("no")))).counterexample.kind, "panic");
  assert.equal((await failure(rejecting("invariant", new Error("no")))).counterexample.kind, "objection");
  class Refusing extends rejecting("apply", new Refused("no")) {
    edit = () => ++this.count;
  }
  assert.equal((await failure(Refusing)).counterexample.kind, "refusal");
});

test("the clock is the replica's after an await too", async () => {
  class Clocked extends Counter {
    async invariant() {
      await null;
      return now() >= 1_000_000;
    }
  }
  assert.equal((await failure(Clocked)).law, "invariant");
});

test("a promise that nothing settles is a hang, with its history", async () => {
  class Stuck extends Counter {
    apply(amount) {
      return this.count > 0 ? new Promise(() => {}) : super.apply(amount);
    }
  }
  const { counterexample, message } = await failure(Stuck, { hangLimit: "100ms", laws: ["convergence"], exhaustive: 0 });
  assert.deepEqual([counterexample.kind, counterexample.ops], ["hang", 2]);
  assert.match(message, /returned a promise that did not\s+settle/);
});
