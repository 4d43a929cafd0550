// `checkNetwork` beside a bare simulator on the same peers: `clients/bench`. Each has a process of its own.

import { checkNetwork } from "./src/network.js";

import { execFileSync } from "node:child_process";
import FakeTimers from "@sinonjs/fake-timers";

import { RIGHT } from "./test/network/setups.js";

const SECONDS = 5;
/** The two take turns, since a machine's speed drifts. */
const TURNS = 2;
const NODES = 3;
/** The histories of the two differ in length, so both are counted in histories of this many edits and deliveries. */
const STEPS = 40;

const [realImmediate, realTime] = [setImmediate, process.hrtime.bigint];
const drain = () => new Promise((resolve) => realImmediate(resolve));
const below = (bound) => Math.floor(Math.random() * bound);

let steps = 0;

const counted = (start) => async (node) => {
  const peer = await start(node);
  const count = (method) => method && ((...parts) => (steps++, method(...parts)));
  return { ...peer, edit: count(peer.edit), receive: count(peer.receive) };
};

/** Edits, deliveries, disk calls and time in a random order, and a comparison at the end. It has no faults, and records nothing. */
async function bareHistory(start, isStar, clock) {
  const ids = [...Array(NODES).keys()];
  const links = ids.flatMap((from) => ids.filter((to) => to !== from && (!isStar || !from || !to)).map((to) => [from, to]));
  const [peers, queues] = [[], new Map()];
  const enqueue = (name, work) => (queues.get(name) ?? queues.set(name, []).get(name)).push(work);
  const busy = () => [...queues.values()].filter((queue) => queue.length > 0);
  const takeOne = () => (((all) => all[below(all.length)])(busy())?.shift()(), drain());
  const settle = async () => {
    for (await drain(); busy().length > 0; ) await takeOne();
  };
  for (const id of ids) {
    const files = new Map();
    const later = (work) => (...parts) => new Promise((resolve) => enqueue(`disk ${id}`, () => resolve(work(...parts))));
    const disk = { get: later((key) => files.get(key)), put: later((key, value) => files.set(key, value)), remove: later((key) => files.delete(key)), keys: later(() => [...files.keys()]) };
    const send = (to, message, copy = structuredClone(message)) => enqueue(`${id} ${to}`, () => peers[to].receive(id, copy));
    start({ id, life: 0, disk, send }).then((peer) => (peers[id] = peer));
  }
  await settle();
  links.forEach(([from, to]) => peers[from].connected(to));
  let letter = 0x4e00;
  const choices = { below, pick: (items) => items[below(items.length)], token: () => String.fromCharCode(letter++), discards() {} };
  for (let left = STEPS; left > 0; left--) {
    const [kind, peer] = [below(10), peers[below(NODES)]];
    if (kind < 2) await Promise.resolve().then(() => peer.edit?.(choices)).catch(() => {});
    else if (kind < 3) clock.tick(50);
    await takeOne();
  }
  await settle();
  const values = peers.map((peer) => peer.value());
  await settle();
  await Promise.all(values);
  clock.reset();
  process.removeAllListeners("exit");
}

async function measure(who, name) {
  const [start, { topology }] = RIGHT[name];
  const began = realTime();
  const elapsed = () => Number(realTime() - began) / 1e9;
  if (who === "ours") {
    await checkNetwork(counted(start), { topology, laws: ["convergence", "quiescence"], seed: 1, time: `${SECONDS}s`, maxOps: 8, saveIn: null });
  } else {
    const clock = FakeTimers.install({ toFake: ["setTimeout", "clearTimeout", "setInterval", "clearInterval", "Date"] });
    while (elapsed() < SECONDS) await bareHistory(counted(start), topology === "star", clock);
  }
  console.log(steps / STEPS / elapsed());
}

function row(name) {
  const rate = (who) => Number(execFileSync(process.execPath, [process.argv[1], who, name], { stdio: ["ignore", "pipe", "ignore"] }));
  let [ours, bare] = [0, 0];
  for (let turn = 0; turn < TURNS; turn++) [ours, bare] = [ours + rate("ours") / TURNS, bare + rate("bare") / TURNS];
  console.log(`| Network histories of ${STEPS} steps a second, ${name} | bare simulator: ${bare.toFixed()} | ${ours.toFixed()} | ${(ours / bare).toFixed(2)} of the bare simulator |`);
}

if (process.argv.length > 2) await measure(process.argv[2], process.argv[3]);
else ["y-websocket", "automerge-repo"].forEach(row);
