// A bug is found in one release, and its history passes in the release that mended it.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { check } from "../src/index.js";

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
