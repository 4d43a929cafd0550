// A small provider for yjs, with storage. Leave out each line that names a mistake, and what remains is right.

import "../../src/network.js";

import * as Y from "yjs";

import { editText } from "./text.js";

/** Each with the law that it breaks, and the faults that it needs. */
export const MISTAKES = {
  oneWayHandshake: ["convergence", {}],
  noHandshakeOnReconnect: ["convergence", {}],
  echoesUpdates: ["quiescence", {}],
  racingWrites: ["no-lost-edit", { crashes: true }],
  debouncedSave: ["no-lost-edit", { crashes: true }],
  compactionRemovesFirst: ["no-lost-edit", { crashes: true }],
  deletesNotStored: ["durability", { crashes: true }],
  rebuiltFromText: ["no-duplicate", { crashes: true }],
  reusedClientId: ["convergence", { crashes: true }],
};

const DEBOUNCE = 100;

/** Keeps a log of updates under one key, and now and then replaces that with a snapshot. */
function store(disk, doc, mistake) {
  let [queue, unwritten, timer] = [Promise.resolve(), [], undefined];
  const write = async (updates) => {
    const log = [...((await disk.get("log")) ?? []), ...updates];
    if (log.length < 2) return disk.put("log", log);
    if (mistake === "compactionRemovesFirst") await disk.remove("log");
    return disk.put("log", [Y.mergeUpdates(log)]);
  };
  const flush = () => {
    const updates = unwritten.splice(0);
    if (updates.length === 0) return queue;
    queue = mistake === "racingWrites" ? Promise.all([queue, write(updates)]) : queue.then(() => write(updates));
    return queue;
  };
  doc.on("update", (update) => {
    // A delete leaves the state vector as it is.
    if (mistake === "deletesNotStored" && Y.parseUpdateMeta(update).to.size === 0) return;
    unwritten.push(update);
    clearTimeout(timer);
    timer = setTimeout(flush, DEBOUNCE);
  });
  return { save: () => (mistake === "debouncedSave" ? queue : flush()) };
}

async function load(node, mistake) {
  const [doc, stored] = [new Y.Doc(), new Y.Doc()];
  for (const update of (await node.disk.get("log")) ?? []) Y.applyUpdate(stored, update);
  if (mistake === "rebuiltFromText") doc.getText().insert(0, stored.getText().toString());
  else Y.applyUpdate(doc, Y.encodeStateAsUpdate(stored));
  if (mistake === "reusedClientId") doc.clientID = node.id + 1;
  return doc;
}

export const provider = (mistake) => async (node) => {
  const doc = await load(node, mistake);
  const [linked, met] = [new Set(), new Set()];
  doc.on("update", (update) => linked.forEach((to) => node.send(to, { update })));
  return {
    ...store(node.disk, doc, mistake),
    edit: (choices) => editText(doc.getText(), choices),
    value: () => doc.getText().toString(),
    connected(to) {
      const isSilent = (mistake === "oneWayHandshake" && to > node.id) || (mistake === "noHandshakeOnReconnect" && met.has(to));
      if (!isSilent) node.send(to, { has: Y.encodeStateVector(doc) });
      linked.add(to);
      met.add(to);
    },
    disconnected: (to) => linked.delete(to),
    receive(from, { has, update }) {
      if (has) return node.send(from, { update: Y.encodeStateAsUpdate(doc, has) });
      Y.applyUpdate(doc, update);
      if (mistake === "echoesUpdates") linked.forEach((to) => to !== from && node.send(to, { update }));
    },
  };
};
