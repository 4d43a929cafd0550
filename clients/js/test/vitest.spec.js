import { expect, test, vi } from "vitest";

import { check } from "../src/index.js";
import { checkNetwork } from "../src/network.js";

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

/** It sends its highest number after a delay. */
function delayed(fault) {
  return (node) => {
    const linked = new Set();
    let held = 0;
    const take = (number) => number > held && ((held = number), linked.forEach(tell));
    const tell = (to) => setTimeout(() => node.send(to, held), 1000);
    return {
      edit: () => (take(held + 1), fault?.(), "count"),
      connected: (to) => (linked.add(to), tell(to)),
      receive: (_from, number) => take(number),
      value: () => held,
    };
  };
}

test("a network runs beside vitest's fake timers, and its rejections are its own", async () => {
  const options = { seed: 1, histories: 10, maxOps: 3, saveIn: null };
  vi.useFakeTimers();
  try {
    await checkNetwork(delayed(), options);
    await expect(checkNetwork(delayed(() => Promise.reject(new Error("lost"))), { ...options, laws: ["convergence"] })).rejects.toThrow(/lost/);
    expect(vi.getTimerCount()).toBe(0);
  } finally {
    vi.useRealTimers();
  }
});
