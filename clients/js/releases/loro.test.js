// Marks in Loro's package, held to what the Peritext essay expects. No release has mended these.

import assert from "node:assert/strict";
import { test } from "node:test";

import { LoroDoc } from "loro-crdt";

import { check } from "../src/index.js";

/** A text with one mark. `expand` says at which of its ends it grows. */
function textWith(mark, expand) {
  const grows = { before: ["before", "both"].includes(expand), after: ["after", "both"].includes(expand) };

  class Text {
    doc = new LoroDoc();
    text = this.doc.getText("text");

    constructor(id) {
      this.next = 0x61 + id * 0x400;
      this.doc.setPeerId(id + 1);
      this.doc.configTextStyle({ [mark]: { expand } });
    }

    edit(choices) {
      const [from, { length }] = [this.doc.oplogVersion(), this.text];
      const op = length > 0 && choices.flip() ? this.#mark(length, choices) : this.#type(choices.below(length + 1));
      return { ...op, update: this.doc.export({ mode: "update", from }) };
    }

    #mark(length, choices) {
      const start = choices.below(length);
      const [range, isOn] = [{ start, end: start + 1 + choices.below(length - start) }, !choices.flip()];
      if (isOn) this.text.mark(range, mark, true);
      else this.text.unmark(range, mark);
      return { label: `${isOn ? "" : "un"}${mark} ${start}..${range.end}`, range, isOn };
    }

    #type(index) {
      const letter = String.fromCodePoint(this.next++);
      this.text.insert(index, letter);
      return { label: `type ${letter} at ${index}`, letter, index };
    }

    apply(op) {
      this.doc.import(op.update);
    }

    /** Each letter, in brackets if it is marked. */
    value() {
      return this.text.toDelta().flatMap((run) => Array.from(run.insert, (letter) => (run.attributes?.[mark] ? `[${letter}]` : letter)));
    }

    specification(seen, value) {
      for (const typing of seen.filter(({ op }) => op.letter)) {
        const place = value.findIndex((item) => item.includes(typing.op.letter));
        const later = seen.filter((other) => other.op.range && !typing.saw.includes(other));
        const reaches = ({ op, readBefore }) => value.findIndex((item) => bare(item) === bare(readBefore[op.range.start])) <= place;
        const isAlone = later.every((other) => other.op.isOn && !grows.before && !reaches(other));
        const expected = asTyped(typing.readBefore, typing.op.index, grows);
        if (isAlone && expected === !isMarked(value[place])) {
          throw new Error(`${typing.op.letter} should ${expected ? "be" : "not be"} marked${later.length > 0 ? ", before a concurrent mark" : ""}`);
        }
      }
    }
  }
  return (id) => new Text(id);
}

const isMarked = (item) => item?.length > 2;
const bare = (item) => (isMarked(item) ? item.slice(1, -1) : item);

/** Whether a letter that is typed at `index` is marked. Editors differ on one at the very start. */
function asTyped(before, index, grows) {
  const [left, right] = [isMarked(before[index - 1]), isMarked(before[index])];
  if (index === 0 && right && grows.after) return undefined;
  return (left && right) || (left && grows.after) || (right && grows.before);
}

const rows = [
  ["issue 1240: a letter before a highlight that was taken off is highlighted", "highlight", "both", /should not be marked/, 1, 4],
  ["issue 1009: a letter before an unlinked one is linked", "link", "none", /should not be marked/, 1, 5],
  ["a letter between two links is not linked", "link", "none", /should be marked/, 1, 5],
  ["a letter that is typed before a concurrent bold is bold", "bold", "after", /not be marked, before a concurrent/, 2, 3],
];

for (const [title, mark, expand, complaint, replicas, mostOps] of rows) {
  test(title, async () => {
    const ignore = (found) => !complaint.test(found.text.replace(/\s+/g, " "));
    const options = { laws: ["specification"], replicas, seed: 0, exhaustive: 0, histories: 2_000, maxOps: 8, saveIn: null, ignore };
    const found = await check(textWith(mark, expand), options).catch((error) => error);
    console.log(found?.message);
    assert(found?.ops <= mostOps);
  });
}
