import { expect, test } from "vitest";

import { check } from "../src/index.js";

const QUICK = { seed: 1, histories: 60, exhaustive: 2, saveIn: null };

function registerThat(combines) {
  return () => ({
    held: 0,
    edit(choices) {
      const number = choices.pick([1, 2]);
      this.apply(number);
      return number;
    },
    apply(number) {
      this.held = combines(this.held, number);
    },
    value() {
      expect(this.held).toBeTypeOf("number");
      return this.held;
    },
  });
}

test("a right CRDT passes under vitest", () => check(registerThat(Math.max), QUICK));

test("a wrong one fails", () => expect(check(registerThat((_, number) => number), QUICK)).rejects.toMatchObject({ law: "convergence", ops: 2 }));
