// Random search on a yjs text, beside a bare loop on the same replica: `clients/bench`.

import * as Y from "yjs";

import { check } from "./src/index.js";

const SECONDS = 4;
/** The two take turns, since a machine's speed drifts. */
const TURNS = 3;
const REPLICAS = 3;
const MOST_OPS = 32;

let edits = 0;

class Text {
  doc = new Y.Doc({ guid: "" });
  text = this.doc.getText("text");

  constructor(id) {
    this.doc.clientID = id + 1;
  }

  edit(choices) {
    edits++;
    let update;
    this.doc.once("update", (made) => (update = made));
    const isRemoval = this.text.length > 0 && choices.below(3) === 2;
    const index = choices.below(this.text.length + (isRemoval ? 0 : 1));
    if (isRemoval) this.text.delete(index, 1);
    else this.text.insert(index, choices.pick(["a", "b"]));
    return { label: `${isRemoval ? "remove" : "insert"} at ${index}`, update };
  }

  apply(op) {
    Y.applyUpdate(this.doc, op.update);
  }

  value() {
    return this.text.toString();
  }
}

const below = (bound) => Math.floor(Math.random() * bound);
const dice = { below, pick: (items) => items[below(items.length)] };

/** Replicas edit and catch up at random, and are compared at the end. It neither records nor shrinks. */
function bareHistory() {
  const replicas = Array.from({ length: REPLICAS }, (_, id) => new Text(id));
  const inboxes = replicas.map(() => []);
  const catchUp = (id) => inboxes[id].splice(0).forEach((op) => replicas[id].apply(op));
  for (let left = 1 + below(MOST_OPS); left > 0; left--) {
    const author = below(REPLICAS);
    if (below(2) === 1) catchUp(author);
    const op = replicas[author].edit(dice);
    inboxes.forEach((inbox, id) => id !== author && inbox.push(op));
  }
  replicas.forEach((_, id) => catchUp(id));
  if (new Set(replicas.map((replica) => replica.value())).size > 1) throw new Error("yjs diverges");
}

async function editsPerSecond(run) {
  const began = performance.now();
  edits = 0;
  await run();
  return edits / ((performance.now() - began) / 1000);
}

function bareLoop() {
  for (const end = performance.now() + SECONDS * 1000; performance.now() < end; ) bareHistory();
}

function search() {
  const options = { laws: ["convergence"], seed: 1, time: `${SECONDS}s`, exhaustive: 0, maxOps: MOST_OPS, saveIn: null };
  return check((id) => new Text(id), options);
}

// The first run warms the compiler for both.
await editsPerSecond(bareLoop);
let [ours, bare] = [0, 0];
for (let turn = 0; turn < TURNS; turn++) {
  ours += (await editsPerSecond(search)) / TURNS;
  bare += (await editsPerSecond(bareLoop)) / TURNS;
}
console.log(`| Random histories, edits a second, yjs | bare loop: ${bare.toFixed()} | ${ours.toFixed()} | ${(ours / bare).toFixed(2)} of the bare loop |`);
