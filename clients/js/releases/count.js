// `node count.js RUNS` prints how often a default check finds two faults that need a wide menu, and how far it shrinks them.

import { createRequire } from "node:module";

import { check } from "../src/index.js";
import { menus } from "../test/menus.js";
import { versionsOn } from "../test/versions.js";

const runs = Number(process.argv[2] ?? 20);
const subjects = {
  "automerge 2.2.8, issue 532": versionsOn(createRequire(import.meta.url)("automerge-2-2-8")),
  "yjs 13.6.15, issue 457": menus.wide(await import("yjs-13-6-15"), { undo: false }),
};

for (const [name, subject] of Object.entries(subjects)) {
  const sizes = [];
  for (let run = 0; run < runs; run++) {
    const error = await check(subject, { name, saveIn: null }).catch((error) => error);
    const found = [error?.counterexample, ...(error?.others ?? [])].find((failure) => failure?.law === "invariant");
    if (found) sizes.push(found.ops);
  }
  console.log(`${name}: found in ${sizes.length} of ${runs}, with these numbers of ops: ${sizes.join(" ")}`);
}
