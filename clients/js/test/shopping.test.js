import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import { check } from "../src/index.js";
import { BUGS, shoppingList } from "./shopping/list.js";
import { stores } from "./shopping/stores.js";

const QUICK = { seed: 1, histories: 300, maxOps: 10, exhaustive: 0, saveIn: null };

for (const [library, store] of Object.entries(stores)) {
  for (const [bug, law] of Object.entries(BUGS)) {
    test(`on ${library}, ${bug} is found with no invariant`, () => assert.rejects(check(shoppingList(store, bug), { ...QUICK, laws: [law] }), { law, ops: 3 }));
  }
  test(`on ${library}, the right list passes`, () => check(shoppingList(store), { ...QUICK, histories: 60 }));
}

test("a known bug of undo is set aside also when a reload comes just before the edit", async () => {
  const saveIn = fileURLToPath(new URL("saved/shopping", import.meta.url));
  const options = { ...QUICK, laws: ["undo-restores"], histories: 60, saveIn };
  await assert.rejects(check(shoppingList(stores.loro), { ...options, withoutKnownBugs: false }), { ops: 6, message: /restored\s+twice/ });
  await check(shoppingList(stores.loro), options);
});
