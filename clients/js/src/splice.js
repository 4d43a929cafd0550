// The usual edits of a text or a list, drawn as in Rust.

/** How many shapes of splice there are, how many for an empty sequence, and how many rare ones share the last. */
const [SHAPES, SHAPES_IF_EMPTY, RARE_SHAPES] = [8, 2, 4];
/** The lengths of a short insert and of a paste. */
const [WORD, PASTE] = [3, 20];
/** The lengths of a range that is removed, unless the end comes first. */
const RANGES = [2, 4, Infinity];

/**
 * The place, how many items to remove, and how many to insert.
 * @param {number} length
 * @param {number} lastTyped The place of the author's latest token, or -1.
 * @param {(bound: number) => number} place
 */
export function drawShape(length, lastTyped, place) {
  const shape = place(length === 0 ? SHAPES_IF_EMPTY : SHAPES);
  if (shape === 1) return [place(length + 1), 0, WORD];
  if (shape === 2) return [place(length), 1, 0];
  if (shape === 3) return [lastTyped < 0 ? length : lastTyped + 1, 0, 1];
  if (shape === 4) return [Math.max(lastTyped, 0), 0, 1];
  if (shape === 5 && length > 1) {
    const at = place(length - 1);
    return [at, Math.min(RANGES[place(Math.min(RANGES.length, length - at - 1))], length - at), 0];
  }
  if (shape === 6) {
    const at = place(length);
    return [at, 1 + place(Math.min(2, length - at)), 1];
  }
  if (shape !== 7) return [place(length + 1), 0, 1];
  const rare = place(RARE_SHAPES);
  if (rare === 0) return [0, 0, 1];
  if (rare === 1) return [length - 1, 1, 0];
  return rare === 2 ? [length, 0, 1] : [length >> 1, 0, PASTE];
}
