import assert from "node:assert/strict";
import { test } from "node:test";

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
