// A view that keeps a copy of a yjs type from its events alone, as an editor binding or a store does.

import assert from "node:assert/strict";

const plain = (item) => (typeof item?.toJSON === "function" ? item.toJSON() : item);

function afterDelta(items, delta) {
  let place = 0;
  for (const { retain, insert, delete: removed } of delta) {
    const inserted = Array.from(typeof insert === "string" ? insert.split("") : (insert ?? []), plain);
    items.splice(place, removed ?? 0, ...inserted);
    place += retain ?? inserted.length;
  }
  return items;
}

/** Gives `copy` with the event applied to its part at `path`. */
function afterEvent(copy, path, event) {
  assert.ok(copy instanceof Object || typeof copy === "string", `an event's path, [${event.path}], leads to no container`);
  if (path.length > 0) return Object.assign(copy, { [path[0]]: afterEvent(copy[path[0]], path.slice(1), event) });
  if (typeof copy === "string") return afterDelta(copy.split(""), event.delta).join("");
  if (Array.isArray(copy)) return afterDelta(copy, event.delta);
  for (const [key, { action }] of event.keys) {
    if (action === "delete") delete copy[key];
    else copy[key] = plain(event.target.get(key));
  }
  return copy;
}

/** `root` gets the type from a document. */
export const copyFromEvents = (root) => (doc) => {
  let [copy, objection] = [root(doc).toJSON(), undefined];
  root(doc).observeDeep((events) => {
    try {
      for (const event of events) copy = afterEvent(copy, event.path, event);
    } catch (error) {
      objection = error;
    }
  });
  return () => objection ?? assert.deepEqual(copy, root(doc).toJSON());
};
