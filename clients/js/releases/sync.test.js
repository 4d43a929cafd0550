// Faults in the sync code of past releases. `node sync.test.js` with RUNS=20 counts how often a default check finds them.

import "../src/network.js";

import { test } from "node:test";

import { editText } from "../test/network/text.js";
import { foundInNetwork } from "./mended.js";

/** automerge's sync protocol, with a new state for each connection. */
const automerge = (Automerge) => (node) => {
  let doc = Automerge.init(`0${node.id}`);
  const states = new Map();
  return {
    edit(choices) {
      const [key, number] = [choices.token(), choices.below(10_000)];
      doc = Automerge.change(doc, { time: 0 }, (map) => (map[key] = number));
      return `put ${key} = ${number}`;
    },
    connected: (to) => states.set(to, Automerge.initSyncState()),
    poll(to) {
      const [state, message] = Automerge.generateSyncMessage(doc, states.get(to));
      states.set(to, state);
      return message;
    },
    receive(from, message) {
      const [next, state] = Automerge.receiveSyncMessage(doc, states.get(from), message);
      doc = next;
      states.set(from, state);
    },
    value: () => ({ ...doc }),
    dispose: () => Automerge.free(doc),
  };
};

/** A server that keeps only merged updates, and clients that send their edits at once and sync each second. */
const yjs = (Y) => (node) => {
  const [doc, linked] = [new Y.Doc(), new Set()];
  let merged = Y.encodeStateAsUpdate(doc);
  const greet = (to) => node.send(to, { has: node.id === 0 ? Y.encodeStateVectorFromUpdate(merged) : Y.encodeStateVector(doc) });
  setInterval(() => linked.forEach(greet), 1000);
  const links = { connected: (to) => (linked.add(to), greet(to)), disconnected: (to) => linked.delete(to) };
  if (node.id === 0) {
    return {
      ...links,
      receive: (from, { has, update }) => (has ? node.send(from, { update: Y.diffUpdate(merged, has) }) : (merged = Y.mergeUpdates([merged, update]))),
      value: (loaded = new Y.Doc()) => (Y.applyUpdate(loaded, merged), loaded.getText().toString()),
    };
  }
  doc.on("update", (update, origin) => origin !== "server" && node.send(0, { update }));
  return {
    ...links,
    edit: (choices) => editText(doc.getText(), choices),
    receive: (from, { has, update }) => (has ? node.send(from, { update: Y.encodeStateAsUpdate(doc, has) }) : Y.applyUpdate(doc, update, "server")),
    value: () => doc.getText().toString(),
  };
};

test("automerge issue 702: the peers fall silent with different heads", () => foundInNetwork(automerge, ["automerge-2-0-3", "automerge-2-1-1"], ["convergence"], {}));

// 13.5.10 mends this fault but has the next one, so 13.5.11 is the first release that passes.
test("yjs issue 308: a gap in merged updates is never filled", () => foundInNetwork(yjs, ["yjs-13-5-9", "yjs-13-5-11"], ["convergence"], { topology: "star" }));

test("yjs: a merged update gives one client the clock of another", () => foundInNetwork(yjs, ["yjs-13-5-10", "yjs-13-5-11"], ["convergence"], { topology: "star" }));
