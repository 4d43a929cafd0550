// The shapes of history by which a library's known bugs are recognised. `docs/findings.md` lists the bugs.

/** @typedef {import("./index.js").Counterexample} Counterexample */

export const [UNDO, REDO, ARRIVAL] = [["undo"], ["redo"], ["receive", "merge"]];

/**
 * Whether only the library can be at fault. The other laws judge what the app has made of it.
 * @param {Counterexample} found
 */
export function isAboutTheLibrary(found) {
  return found.kind === "difference" && !["invariant", "specification", "no-lost-edit", "no-duplicate"].includes(found.law);
}

/**
 * Whether one replica takes a step of each of these sorts, in this order.
 * @param {Counterexample} found
 * @param {string[][]} sorts
 */
export function oneReplicaTakes({ steps }, ...sorts) {
  return steps.some(({ replica }) => {
    const taken = steps.reduce((count, step) => count + Number(step.replica === replica && (sorts[count]?.includes(step.kind) ?? false)), 0);
    return taken === sorts.length;
  });
}

/** @param {Counterexample} found */
export function undoDependsOnMerging(found) {
  const matches = ["merge", "reload"].includes(found.law) && oneReplicaTakes(found, ["merge"], [...UNDO, ...REDO]);
  return matches ? "what an undo restores depends on whether others' edits came as updates or in a whole state" : null;
}
