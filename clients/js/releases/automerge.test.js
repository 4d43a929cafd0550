import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";

import { versionsOn } from "../test/versions.js";
import { foundAndMended } from "./mended.js";

const require = createRequire(import.meta.url);

/** A text whose elements may be several letters long. */
function textOn(A) {
  const actor = (id) => `0${id + 1}`;
  const start = A.save(A.change(A.init("ff"), { time: 0 }, (doc) => (doc.text = new A.Text())));

  class Text {
    constructor(id, saved) {
      this.id = id;
      this.doc = A.load(saved, actor(id));
    }

    edit(choices) {
      const length = this.doc.text.length;
      const isRemoval = length > 0 && choices.flip();
      const [index, letters] = [choices.below(length + (isRemoval ? 0 : 1)), isRemoval ? "" : choices.pick(["a", "bcd"])];
      this.doc = A.change(this.doc, { time: 0 }, ({ text }) => void (isRemoval ? text.deleteAt(index) : text.insertAt(index, letters)));
      return { label: isRemoval ? `remove ${index}` : `insert "${letters}" at ${index}`, change: A.getLastLocalChange(this.doc) };
    }

    apply(op) {
      [this.doc] = A.applyChanges(this.doc, [op.change]);
    }

    value() {
      return this.doc.text.toString();
    }

    merge(other) {
      this.doc = A.merge(this.doc, other.doc);
    }

    reload() {
      return new Text(this.id, A.save(this.doc));
    }
  }
  return (id) => new Text(id, start);
}

test("issue 707: elements of several letters are multiplied", async () => {
  const [broken, mended] = ["automerge-2-0-3", "automerge-2-1-1"].map((name) => textOn(require(name)));
  const found = await foundAndMended(broken, mended, { laws: ["reload"], histories: 500, maxOps: 8 });
  assert(found.ops <= 2);
});

test("issue 532: a view of a past version is copied as the present one", async () => {
  const [broken, mended] = ["automerge-2-2-8", "automerge-2-2-9"].map((name) => versionsOn(require(name)));
  const found = await foundAndMended(broken, mended, { laws: ["invariant"], histories: 100, maxOps: 8 });
  assert(found.ops <= 2);
});

test("a key that one change writes twice is read differently after a concurrent write", async () => {
  const [broken, mended] = ["automerge-2-2-9", "automerge-3-0-0"].map((name) => versionsOn(require(name)));
  const found = await foundAndMended(broken, mended, { laws: ["convergence"], histories: 500, maxOps: 8 });
  assert(found.ops <= 2);
});
