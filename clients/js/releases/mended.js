// A bug is found in one release, and its history passes in the release that mended it.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { check } from "../src/index.js";
import { checkNetwork } from "../src/network.js";

// Where CI is set, the engine saves no file.
delete process.env.CI;

/** Gives the counterexample. */
export async function foundAndMended(broken, mended, options) {
  const saveIn = mkdtempSync(join(tmpdir(), "crdtcheck-"));
  try {
    const found = await check(broken, { name: "release", seed: 0, exhaustive: 0, saveIn, ...options }).catch((error) => error);
    assert(found?.law, `nothing was found: ${found}`);
    console.log(found.message);
    const replayed = await check(mended, { name: "release", seed: 0, exhaustive: 0, saveIn, ...options, histories: 50 }).catch((error) => error);
    assert.doesNotMatch(replayed?.message ?? "", /Replayed from/);
    return found;
  } finally {
    rmSync(saveIn, { recursive: true });
  }
}

const RUNS = Number(process.env.RUNS ?? 0);

/** One of `laws` fails in the first release, and none in the second. With RUNS it counts default checks of the first instead. */
export async function foundInNetwork(setup, releases, laws, options) {
  const [broken, mended] = await Promise.all(releases.map(async (name) => setup(await import(name))));
  const outcome = (start, more) => checkNetwork(start, { ...options, saveIn: null, ...more }).catch((error) => error);
  if (RUNS > 0) {
    let found = 0;
    for (let run = 0; run < RUNS; run++) found += Number(laws.includes((await outcome(broken))?.law));
    return console.log(`${releases[0]}: found in ${found} of ${RUNS}`);
  }
  const found = await outcome(broken, { seed: 0, time: "2m", laws });
  assert(laws.includes(found?.law), found?.message);
  console.log(found.message);
  assert.equal(await outcome(mended, { seed: 0, time: "20s", laws }), undefined);
}
