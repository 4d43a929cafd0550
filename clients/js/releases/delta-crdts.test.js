import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { mock, test } from "node:test";

import { check, now } from "../src/index.js";
import { foundAndMended } from "./mended.js";

const require = createRequire(import.meta.url);

function listOn(crdts) {
  class List {
    written = 0;

    constructor(id) {
      this.id = id;
      this.list = crdts("rga")(`r${id}`);
    }

    edit(choices) {
      const asked = this.value();
      const isRemoval = asked.length > 0 && choices.flip();
      const index = choices.below(asked.length + (isRemoval ? 0 : 1));
      const item = this.id * 100 + ++this.written;
      const delta = this.withSteadyInputs(() => (isRemoval ? this.list.removeAt(index) : this.list.insertAt(index, item)));
      this.asked = isRemoval ? asked.toSpliced(index, 1) : asked.toSpliced(index, 0, item);
      return { label: isRemoval ? `remove ${index}` : `insert ${item} at ${index}`, delta };
    }

    /** The library reads the system's clock and dice. */
    withSteadyInputs(edit) {
      mock.method(Date, "now", now);
      mock.method(Math, "random", () => this.written / 1e9);
      try {
        return edit();
      } finally {
        mock.reset();
      }
    }

    apply(op) {
      this.asked = undefined;
      this.list.apply(op.delta);
    }

    value() {
      return [...this.list.value()];
    }

    invariant() {
      if (this.asked && `${this.asked}` !== `${this.value()}`) throw new Error(`the edit asked for [${this.asked}]`);
    }
  }
  return (id) => new List(id);
}

test("issue 33: an insert at 0 lands at 1", async () => {
  const [broken, mended] = ["delta-crdts-0-7-1", "delta-crdts-0-8-2"].map((name) => listOn(require(name)));
  const options = { laws: ["invariant"], histories: 1_000, maxOps: 8 };
  const found = await foundAndMended(broken, mended, options);
  assert(found.ops <= 2);
  // The mended release reads no clock, so the saved history may not be possible there.
  await check(mended, { ...options, seed: 0, exhaustive: 0, saveIn: null });
});
