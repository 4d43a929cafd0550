// Calls go in batches, on guessed answers. None of that may show in what is checked.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";

import { Draws } from "../src/choices.js";
import { Engine } from "../src/engine.js";
import { check } from "../src/index.js";

const RANDOM = { seed: 1, histories: 400, exhaustive: 0, maxOps: 10, saveIn: null };

const sleep = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

class Counter {
  count = 0;
  edit(choices) {
    return this.add(choices.pick([1, -1]) * (1 + choices.below(3)));
  }
  add(amount) {
    this.count += amount;
    return amount;
  }
  apply(amount) {
    this.count += amount;
  }
  value() {
    return this.count;
  }
  // The law about it plays each history again from the draws that were recorded.
  reload() {
    return Object.assign(new this.constructor(), this);
  }
}

/** Now and then an edit makes no op or draws widely, and an undo is declined or makes any number of ops. */
class Surprising extends Counter {
  edit(choices) {
    const kind = choices.below(20);
    if (kind === 19) return this.add(choices.below(1000));
    return kind === 18 ? null : super.edit(choices);
  }
  undo(amount) {
    if (amount === 3) return null;
    if (amount === 0) return [];
    return amount === 2 ? [this.add(-1), this.add(-1)] : [this.add(-amount)];
  }
}

/** A digest of every case that the specification was given, by a subject that calls `onApply`. */
async function judged(Subject, onApply) {
  const digest = createHash("sha256");
  class Watched extends Subject {
    apply(amount) {
      onApply();
      super.apply(amount);
    }
    specification(seen, count) {
      assert.equal(count, seen.reduce((sum, { op }) => sum + op, 0));
      digest.update(`${seen.map(({ op, replica }) => [op, replica])};`);
    }
  }
  await check(() => new Watched(), RANDOM);
  return digest.digest("hex");
}

for (const Subject of [Counter, Surprising]) {
  test(`a seed gives ${Subject.name} the same histories wherever its batches end`, async () => {
    let applies = 0;
    const haltingly = () => ++applies % 200 === 0 && sleep(20);
    assert.equal(await judged(Subject, haltingly), await judged(Subject, () => {}));
  });
}

test("a failure deep in a batch of several histories is found and shrunk", async () => {
  class Overflowing extends Counter {
    invariant() {
      assert.ok(this.count < 29);
    }
  }
  await assert.rejects(check(() => new Overflowing(), { ...RANDOM, histories: 5000 }), { law: "invariant", ops: 10 });
});

test("slow calls that only together outlast the hang limit are no hang", async () => {
  let applies = 0;
  class Slow extends Counter {
    apply(amount) {
      if (++applies > 1000 && applies < 1040) sleep(applies < 1030 ? 40 : 250);
      super.apply(amount);
    }
  }
  await check(() => new Slow(), { ...RANDOM, laws: ["convergence"], hangLimit: "1s" });
  assert.ok(applies > 1040);
});

test("values that only together are too long for a line are no fault", async () => {
  const large = "x".repeat(5 << 20);
  let reads = 0;
  class Swelling extends Counter {
    value() {
      return ++reads > 1000 && reads <= 1008 ? large : this.count;
    }
  }
  await check(() => new Swelling(), { ...RANDOM, laws: ["convergence"] });
  assert.ok(reads > 1008);
});

test("a history takes less than one round trip, also where it skips reads", async (context) => {
  const exchange = context.mock.method(Engine.prototype, "exchange");
  await check(() => new Counter(), { ...RANDOM, histories: 3000, laws: ["convergence"] });
  assert.ok(exchange.mock.callCount() < 3000, `${exchange.mock.callCount()} round trips`);
});

/** A reload loses a count of 7. */
class Forgetful extends Surprising {
  reload() {
    return Object.assign(super.reload(), this.count === 7 && { count: 0 });
  }
}

test("a law's twins and the shrinker's tries go in batches too", async (context) => {
  const exchange = context.mock.method(Engine.prototype, "exchange");
  const callsPerTrip = () => exchange.mock.calls.flatMap(({ result }) => result.calls ?? []).length / exchange.mock.callCount();
  await check(() => new Counter(), { ...RANDOM, laws: ["reload"] });
  assert.ok(exchange.mock.callCount() < 2 * RANDOM.histories, `${exchange.mock.callCount()} round trips`);
  exchange.mock.resetCalls();
  await assert.rejects(check(() => Object.assign(new Counter(), { invariant() { assert.ok(this.count < 7); } }), RANDOM), { ops: 3 });
  assert.ok(callsPerTrip() > 5, `${callsPerTrip()} calls in a round trip`);
});

test("a seed gives one report of a twin's difference, wherever its batches end", async () => {
  const reportWith = (onApply) => {
    class Watched extends Forgetful {
      apply(amount) {
        onApply();
        super.apply(amount);
      }
    }
    return check(() => new Watched(), { ...RANDOM, laws: ["reload"] }).catch((error) => error);
  };
  let applies = 0;
  const [halting, steady] = [await reportWith(() => ++applies % 100 === 0 && sleep(20)), await reportWith(() => {})];
  assert.equal(steady?.law, "reload");
  assert.equal(halting.message, steady.message);
});

test("a client that stops answering in the middle of a twin is told so", async (context) => {
  const [exchange, FIRST_OF_A_TWIN] = [Engine.prototype.exchange, 2 ** 40];
  let isMute = false;
  context.mock.method(Engine.prototype, "exchange", function (message) {
    const request = exchange.call(this, isMute ? { results: [] } : message);
    isMute ||= request.calls?.length > 3 && request.calls[0][1] >= FIRST_OF_A_TWIN;
    return request;
  });
  await assert.rejects(check(() => new Counter(), { ...RANDOM, laws: ["reload"] }), /the client gave no result/);
});

test("a draw follows its echo, then its bias, and a wide one is asked for", () => {
  const questions = [];
  const draws = new Draws({ exchange: (question) => (questions.push(question), { number: 70 }) });
  const drawn = (bounds) => bounds.map((bound) => draws.choices.below(bound));
  draws.begin({ id: 0, tokens: 0 }, [9, -32769, 1]);
  assert.deepEqual(drawn([4, 10, 5]), [3, 5, 1]);
  draws.begin({ id: 0, tokens: 0 }, [0, 0, 0, 0], [1, 1, 0b110]);
  assert.deepEqual(drawn([4, 3, 5, 100]), [0, 2, 0, 70]);
  assert.deepEqual(questions, [{ below: 100, drew: [[0, 4, 2, 3, 0, 5]] }]);
  assert.deepEqual(draws.tell().drew, [[3, 4, 5, 10, 1, 5], []]);
});
