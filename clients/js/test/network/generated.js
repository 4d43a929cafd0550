// Right clients and servers, put together at random from the ways in which real ones wait, retry and store.

import { webSocketClient, webSocketServer } from "../../src/network.js";

import { Random } from "../../src/random.js";
import { sleep } from "./letters.js";

export function anyRecipe(seed) {
  const random = new Random(0, 0, seed);
  const pick = (...items) => items[random.word() % items.length];
  return {
    /** In milliseconds, as are the next four. 0 is never. */
    heartbeat: pick(0, 2_000, 15_000),
    timeOut: pick(300, 5_000, 20_000),
    firstBackoff: pick(50, 1_000),
    pollEvery: pick(0, 0, 10_000, 300_000),
    debounce: pick(0, 100, 2_000),
    /** How many rows the server has at first. It sends one for each request. */
    backlog: pick(0, 0, 0, 120),
    retriesWrites: pick(false, true),
    hasAutosave: pick(false, true),
    concurrentDisk: pick(false, true),
  };
}

const LONGEST_BACKOFF = 20_000;

/** A set that is written whole, by one write at a time. */
async function store(node, { debounce, retriesWrites }) {
  const retrying = (call) => (retriesWrites ? call().catch(() => sleep(500).then(() => retrying(call))) : call());
  const set = new Set(await retrying(() => node.disk.get("set")));
  let [running, next, timer] = [Promise.resolve(), null, null];
  const write = () => ((next = null), (running = retrying(() => node.disk.put("set", set))));
  const save = () => (next ??= running.then(write));
  const add = (letters) => {
    const size = set.size;
    letters.forEach((letter) => set.add(letter));
    if (set.size > size) timer ??= setTimeout(() => ((timer = null), save()), debounce);
    return set.size > size;
  };
  return { set, add, save };
}

const shown = (set, rows) => [new Set(set), rows];

async function server(node, recipe) {
  const [{ set, add, save }, sockets] = [await store(node, recipe), new Set()];
  const accept = (socket) => {
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket));
    socket.on("message", (data) => {
      const { id, letters, rows } = JSON.parse(data);
      if (add(letters) && !recipe.pollEvery) sockets.forEach((other) => other.send(JSON.stringify({ letters: [...set] })));
      socket.send(JSON.stringify({ id, letters: [...set], rows: Math.min(rows + 1, recipe.backlog) }));
    });
  };
  return { ...webSocketServer(node, accept).link, value: () => shown(set, recipe.backlog), shutdown: save };
}

async function client(node, recipe) {
  const [{ set, add, save }, { WebSocket, link }, timeOuts] = [await store(node, recipe), webSocketClient(node), new Map()];
  let [socket, requests, rows, backoff] = [null, 0, 0, recipe.firstBackoff];
  const ask = () => {
    if (socket.readyState !== WebSocket.OPEN) return;
    const [id, asked] = [requests++, socket];
    timeOuts.set(id, setTimeout(() => asked.close(), recipe.timeOut));
    socket.send(JSON.stringify({ id, letters: [...set], rows }));
  };
  const take = (answer) => {
    clearTimeout(timeOuts.get(answer.id));
    add(answer.letters);
    backoff = recipe.firstBackoff;
    if (answer.rows > rows && (rows = answer.rows) < recipe.backlog) ask();
  };
  const dial = () => {
    const onclose = () => setTimeout(dial, (backoff = Math.min(2 * backoff, LONGEST_BACKOFF)) * (0.5 + Math.random()));
    socket = Object.assign(new WebSocket("ws://server"), { onopen: ask, onclose, onmessage: ({ data }) => take(JSON.parse(data)) });
  };
  dial();
  [recipe.heartbeat, recipe.pollEvery].filter(Boolean).forEach((period) => setInterval(ask, period));
  return { ...link, edit: (choices) => (add([choices.token()]), ask(), "add"), value: () => shown(set, rows), save };
}

/** The function that starts a node, and the options. */
export function networkOf(recipe) {
  // A write may have to wait for the one before it.
  const autosave = recipe.hasAutosave ? recipe.debounce + 500 : undefined;
  return [(node) => (node.id === 0 ? server : client)(node, recipe), { topology: "star", autosave, concurrentDisk: recipe.concurrentDisk }];
}
