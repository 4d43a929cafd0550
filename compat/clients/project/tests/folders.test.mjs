// fe55b5c saved the folders in `counterexamples/` for these tests. Run them from the folder above this one.

import { checkNetwork } from "crdtcheck/network";
import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { check } from "crdtcheck";

class Register {
  constructor(writes) {
    this.writes = writes;
  }
  edit(choices) {
    return (this.held = choices.pick(this.writes));
  }
  apply(write) {
    this.held = write;
  }
  value() {
    return this.held;
  }
}

/** A peer that sends only to those who are connected when it edits. */
function forgetful(node) {
  const letters = new Set();
  return {
    edit(choices) {
      const letter = choices.token();
      letters.add(letter);
      node.send(1 - node.id, letter);
      return `add ${letter}`;
    },
    receive: (_, letter) => letters.add(letter),
    value: () => [...letters].sort(),
  };
}

const replays = (checked) => assert.rejects(checked, /Replayed from/);
const register = (...writes) => check(() => new Register(writes), { seed: 1 });

test("the register converges", () => replays(register(1, 2)));

test("one subject twice", async () => {
  await replays(register(3, 4));
  await replays(register(5, 6));
});

describe("signs", () => {
  test("writes +1 (größer)", () => replays(register(7, 8)));
  test("writes -1 (größer)", () => replays(register(9, 10)));
});

test("a network", () => replays(checkNetwork(forgetful, { seed: 1, replicas: 2 })));
