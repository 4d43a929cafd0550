// The laws about removals, and `excuse`, for replicas and for networks.

import { checkNetwork } from "../src/network.js";

import assert from "node:assert/strict";
import { test } from "node:test";

import { check, excuse } from "../src/index.js";
import { CHECKLIST_MISTAKES, checklist } from "./network/checklist.js";

const QUICK = { seed: 1, histories: 100, maxOps: 6, saveIn: null };

/** `isShown` says from the number of its removals whether an item is there. */
const items = (isShown) => () => ({
  removals: new Map(),
  edit(choices) {
    const op = choices.flip() ? { remove: choices.pick(this.value()) } : { add: choices.token() };
    this.apply(op);
    return op;
  },
  apply({ add, remove }) {
    this.removals.set(add ?? remove, add ? 0 : this.removals.get(remove) + 1);
  },
  value() {
    return [...this.removals].filter(([, count]) => isShown(count)).map(([item]) => item).sort();
  },
});

test("two removals may not cancel out", async () => {
  await assert.rejects(check(items((count) => count % 2 === 0), QUICK), { law: "no-resurrection", ops: 3, message: /`excuse\(token\)`/ });
  await check(items((count) => count === 0), QUICK);
});

/** It shows the last two of all messages. */
const chat = (onHidden) => () => ({
  messages: [],
  edit(choices) {
    const message = [this.messages.length, choices.token()];
    this.apply(message);
    return message;
  },
  apply(message) {
    this.messages = [...this.messages, message].sort();
  },
  value() {
    this.messages.slice(0, -2).forEach(([, text]) => onHidden(text));
    return this.messages.slice(-2);
  },
});

test("a view of the last messages excuses the others, and only those", async () => {
  for (const search of [{ exhaustive: 0 }, { histories: 0, exhaustive: 3 }]) {
    await check(chat(excuse), { ...QUICK, ...search });
    await assert.rejects(check(chat((text) => text === "Ⓐ" || excuse(text)), { ...QUICK, ...search }), { law: "no-lost-edit", ops: 3 });
  }
  assert.throws(() => excuse(undefined), /needs a token/);
});

test("a value that hides its tokens fails the check", async () => {
  const encoded = () => ({
    ...chat()(),
    value() {
      return encodeURIComponent(this.messages);
    },
  });
  await assert.rejects(check(encoded, QUICK), { law: null, message: /never\s+saw\s+a\s+token[^]*URL-encoded/ });
});

/** The server takes one letter from each client, and refuses the rest. */
const moderated = (onRefusal) => (node) => {
  const [taken, asked, linked] = [new Map(), new Set(), new Set()];
  const tell = (to) => node.send(to, node.id === 0 ? [...taken] : [...asked]);
  return {
    edit: node.id === 0 ? undefined : (choices) => (asked.add(choices.token()), tell(0), "ask"),
    connected: (to) => (linked.add(to), tell(to)),
    receive(from, message) {
      if (node.id !== 0) return message.forEach(([client, letter]) => taken.set(client, letter));
      message.slice(1).forEach((letter) => onRefusal(letter));
      if (message.length > 0) taken.set(from, message[0]);
      linked.forEach(tell);
    },
    value: () => [...taken.values()].sort(),
  };
};

test("an edit that a server refuses is lost, unless that is excused", async () => {
  const options = { ...QUICK, topology: "star", settleTime: "3s" };
  await assert.rejects(checkNetwork(moderated(() => {}), options), { law: "no-lost-edit", ops: 2 });
  await checkNetwork(moderated(excuse), options);
});

test("a checklist that is synced and saved whole passes", () => checkNetwork(checklist(), { ...QUICK, crashes: true }));

for (const [mistake, law] of Object.entries(CHECKLIST_MISTAKES)) {
  test(`${mistake} breaks ${law}`, () => assert.rejects(checkNetwork(checklist(mistake), { ...QUICK, histories: 1_000, crashes: true, laws: [law] }), { law, ops: 2 }));
}
