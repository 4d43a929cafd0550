// Faults in the sync code of past releases. `node sync.test.js` with RUNS=20 counts how often a default check finds them.

import { checkNetwork } from "../src/network.js";

import assert from "node:assert/strict";
import { test } from "node:test";

import { editText } from "../test/network/text.js";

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

const RUNS = Number(process.env.RUNS ?? 0);

async function foundAndMended(setup, releases, options) {
  const [broken, mended] = await Promise.all(releases.map(async (name) => setup(await import(name))));
  const outcome = (start, more) => checkNetwork(start, { ...options, saveIn: null, ...more }).catch((error) => error);
  if (RUNS > 0) {
    let found = 0;
    for (let run = 0; run < RUNS; run++) found += Number((await outcome(broken))?.law === "convergence");
    return console.log(`${releases[0]}: found in ${found} of ${RUNS}`);
  }
  const found = await outcome(broken, { seed: 0, time: "2m", laws: ["convergence"] });
  assert.equal(found?.law, "convergence", found?.message);
  console.log(found.message);
  assert.equal(await outcome(mended, { seed: 0, time: "20s", laws: ["convergence"] }), undefined);
}

test("automerge issue 702: the peers fall silent with different heads", () => foundAndMended(automerge, ["automerge-2-0-3", "automerge-2-1-1"], {}));

// 13.5.10 mends this fault but has the next one, so 13.5.11 is the first release that passes.
test("yjs issue 308: a gap in merged updates is never filled", () => foundAndMended(yjs, ["yjs-13-5-9", "yjs-13-5-11"], { topology: "star" }));

test("yjs: a merged update gives one client the clock of another", () => foundAndMended(yjs, ["yjs-13-5-10", "yjs-13-5-11"], { topology: "star" }));
