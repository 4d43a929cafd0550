// The bundled networks: each fault is found, and the right ones pass.

import { checkNetwork } from "../src/network.js";

import assert from "node:assert/strict";
import { test } from "node:test";

import { NOTES_MISTAKES } from "./browser/notes.js";
import { finding } from "./network/automerge-repo.js";
import { anyRecipe, networkOf } from "./network/generated.js";
import { RIGHT, WRONG } from "./network/setups.js";
import { WORLD } from "./network/world.js";

const SEEDED = { seed: 1, maxOps: 6, saveIn: null };
/** The most lines of a counterexample. */
const SHORT_STORY = 14;

for (const [name, [start, options]] of Object.entries(RIGHT)) {
  test(`${name} passes`, () => checkNetwork(start, { ...options, ...SEEDED, name, histories: 25 }));
}

for (const [name, [start, options, law]] of Object.entries(WRONG)) {
  test(`${name} breaks ${law}`, async () => {
    // The counted budget for shrinking would take a minute on so slow a library.
    const budget = /^(automerge|tinybase)/.test(name) ? { time: "20s" } : { histories: name in WORLD || name in NOTES_MISTAKES ? 800 : 5_000 };
    const error = await checkNetwork(start, { ...options, ...SEEDED, ...budget, name, laws: [law] }).catch((error) => error);
    assert.equal(error?.law, law, error?.message);
    assert.ok(error.counterexample.deterministic && error.counterexample.steps.length <= SHORT_STORY, error.message);
  });
}

test("generated right networks pass, however they wait, retry and store", async () => {
  for (let seed = 1; seed <= Number(process.env.RECIPES ?? 12); seed++) {
    const recipe = anyRecipe(seed);
    const [start, options] = networkOf(recipe);
    await checkNetwork(start, { ...options, ...SEEDED, seed, histories: 50, name: JSON.stringify(recipe) });
  }
});

test("a repo waits a second for a peer before it calls a document unavailable", async () => {
  const ends = [];
  await assert.rejects(checkNetwork(finding((end) => ends.push(end)), { ...SEEDED, topology: "star", histories: 300 }), /no value ever changed/);
  // One that has met the server, and is then cut off, gives up at once.
  const waitsAlone = ends.filter(({ hasHeard }) => !hasHeard).map(({ wait }) => wait);
  assert.ok(ends.some(({ isFound }) => isFound) && waitsAlone.length > 0 && waitsAlone.every((wait) => wait >= 1_000), String(waitsAlone));
});
