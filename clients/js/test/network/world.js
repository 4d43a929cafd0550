// Mistakes that only a harsh world shows. Each subject takes `isWrong`, and without it is the right twin.

import { webSocketClient, webSocketServer } from "../../src/network.js";

import * as Y from "yjs";

import { letters, sleep } from "./letters.js";

/** Each with the law that it breaks, and the options that it needs. */
export const WORLD = {};

const STAR = { topology: "star" };

/** Node 0 creates the map of items. If the client does so too before it has synced, the higher id wins. */
function defaultMap(node, isWrong) {
  const [doc, linked] = [new Y.Doc(), new Set()];
  const root = doc.getMap();
  if (node.id === 0 || isWrong) root.set("items", new Y.Map());
  doc.on("update", (update) => linked.forEach((to) => node.send(to, update)));
  return {
    edit: node.id === 0 ? undefined : (choices) => root.has("items") ? (root.get("items").set(choices.token(), 1), "add") : null,
    value: () => root.toJSON(),
    connected: (to) => (linked.add(to), node.send(to, Y.encodeStateAsUpdate(doc))),
    disconnected: (to) => linked.delete(to),
    receive: (_from, update) => Y.applyUpdate(doc, update),
  };
}
WORLD.defaultMap = [defaultMap, "no-lost-edit", { ...STAR, replicas: 2 }];

WORLD.saveStoresNothing = [(node, isWrong) => letters(() => (isWrong ? { save() {} } : {}))(node), "no-lost-edit", {}];

/** Node 0 keeps no letters. It passes each message on, and has all clients send theirs again when one connects. */
function relayed(node, isWrong) {
  if (node.id !== 0) return letters((_node, peer) => ({ receive: (from, more) => (more ? peer.receive(from, more) : node.send(0, peer.value())) }))(node);
  const linked = new Set();
  const tell = (message, from) => linked.forEach((to) => to !== from && node.send(to, message));
  return { connected: (to) => (linked.add(to), isWrong || tell(null, to)), disconnected: (to) => linked.delete(to), receive: (from, more) => tell(more, from) };
}
WORLD.relayAsksNobody = [relayed, "convergence", STAR];

function storeAlone(node, isWrong) {
  const alone = (_node, peer) => ({ receive: undefined, save: () => (isWrong ? void peer.save() : peer.save()) });
  return letters(alone)(node);
}
WORLD.storeAlone = [storeAlone, "no-lost-edit", { replicas: 1 }];

/** The server keeps one socket for each user. The close of an old one must not remove the new. */
function socketPerUser(node, isWrong) {
  const set = new Set();
  const take = (data) => [...String(data)].forEach((letter) => set.add(letter));
  const value = () => [...set].sort().join("");
  if (node.id === 0) {
    const sockets = new Map();
    const accept = (socket, { url: user }) => {
      sockets.set(user, socket);
      socket.on("message", (data) => (take(data), sockets.forEach((other) => other.send(value()))));
      socket.on("close", () => (isWrong || sockets.get(user) === socket) && sockets.delete(user));
    };
    return { value, ...webSocketServer(node, accept).link };
  }
  const { WebSocket, link } = webSocketClient(node);
  let socket;
  const tell = () => socket.readyState === WebSocket.OPEN && socket.send(value());
  const dial = () => Object.assign((socket = new WebSocket(`ws://server/${node.id}`)), { onopen: tell, onclose: dial, onmessage: ({ data }) => take(data) });
  dial();
  return { ...link, value, edit: (choices) => (take(choices.token()), tell(), "add") };
}
WORLD.lateClose = [socketPerUser, "convergence", STAR];

/** It shows the server's list, and after that its own letters, which it posts every five seconds until they are in the list. */
function postingClient(node) {
  let list = [];
  const waiting = new Set();
  const post = (letter) => waiting.has(letter) && (node.send(0, letter), setTimeout(post, 5_000, letter));
  return {
    edit: (choices) => ((letter) => (waiting.add(letter), post(letter), `post ${letter}`))(choices.token()),
    receive: (_from, rows) => (list = rows).forEach((letter) => waiting.delete(letter)),
    value: () => [...list, ...waiting],
  };
}

/** The server has to expect a post twice, since its answer may be slow. The wrong one does so only after a cut. */
function postsAgain(node, isWrong) {
  if (node.id !== 0) return postingClient(node);
  const [list, linked] = [[], new Set()];
  let beforeTheCut = [];
  return {
    connected: (to) => (linked.add(to), node.send(to, list)),
    disconnected: (to) => (linked.delete(to), (beforeTheCut = [...list])),
    receive(_from, letter) {
      if (!(isWrong ? beforeTheCut : list).includes(letter)) list.push(letter);
      linked.forEach((to) => node.send(to, list));
    },
    value: () => list,
  };
}
WORLD.postsAgain = [postsAgain, "no-duplicate", STAR];

/** The server numbers each row before it commits it, and a client pulls the rows after the highest that it has. */
function numberedRows(node, isWrong) {
  if (node.id !== 0) {
    const [rows, waiting] = [new Map(), new Set()];
    const pull = () => node.send(0, { after: Math.max(0, ...rows.keys()), letters: [...waiting] });
    setInterval(pull, 1_000);
    return {
      edit: (choices) => (waiting.add(choices.token()), pull(), "post"),
      receive: (_from, more) => more.forEach(([number, letter]) => (rows.set(number, letter), waiting.delete(letter))),
      value: () => new Set([...rows.values(), ...waiting]),
    };
  }
  const [committed, taken] = [new Map(), new Set()];
  let queue = Promise.resolve();
  const commit = async (number, letter) => (await node.disk.put(`${number}`, letter), committed.set(number, letter));
  return {
    receive(from, { after, letters }) {
      for (const letter of letters.filter((letter) => !taken.has(letter))) {
        const number = taken.add(letter).size;
        queue = isWrong ? commit(number, letter) : queue.then(() => commit(number, letter));
      }
      node.send(from, [...committed].filter(([number]) => number > after));
    },
    value: () => new Set(committed.values()),
  };
}
WORLD.numberBeforeCommit = [numberedRows, "convergence", { ...STAR, concurrentDisk: true, crashes: false }];

/** Its letters and their count belong together. */
function twoKeys(node, isWrong) {
  const save = (set) => {
    const entries = [["set", set], ["count", set.size]];
    return isWrong ? Promise.all(entries.map(([key, value]) => node.disk.put(key, value))) : node.disk.write(entries);
  };
  const load = async () => {
    const [set, count] = await Promise.all(["set", "count"].map(node.disk.get));
    return set?.size === count ? set : [];
  };
  return letters((_node, peer) => ({ save: () => save(peer.value()) }), load)(node);
}
WORLD.tornWrite = [twoKeys, "no-lost-edit", {}];

/** A client asks for the rows since its last pull. The time of that has to be the server's. */
function rowsSince(node, isWrong) {
  const rows = new Map();
  const value = () => new Set(rows.keys());
  if (node.id === 0) {
    let latest = 0;
    return {
      receive(from, { letters, since }) {
        // The server's own clock may be set back too.
        latest = Math.max(latest, Date.now());
        letters.forEach((letter) => rows.has(letter) || rows.set(letter, latest));
        node.send(from, { time: latest, letters: [...rows].filter(([, time]) => time >= since).map(([letter]) => letter) });
      },
      value,
    };
  }
  let [since, asked] = [0, 0];
  const pull = () => ((asked = Date.now()), node.send(0, { letters: [...rows.keys()], since }));
  setInterval(pull, 1_000);
  return {
    edit: (choices) => (rows.set(choices.token(), 0), "add"),
    receive(_from, { time, letters }) {
      letters.forEach((letter) => rows.set(letter, 0));
      since = isWrong ? asked : time;
    },
    value,
  };
}
WORLD.rowsSinceOwnClock = [rowsSince, "convergence", STAR];

/** One field, in which the latest write wins. A write has to be later than the one that it replaces. */
function latestWins(node, isWrong) {
  const linked = new Set();
  let field = { time: 0, author: -1, letter: "" };
  const take = (other) => {
    if (other.time < field.time || (other.time === field.time && other.author <= field.author)) return;
    field = other;
    linked.forEach((to) => node.send(to, field));
  };
  return {
    async edit(choices) {
      choices.discards();
      const letter = choices.token();
      // So that a write is later than those before it, if the clocks agree.
      await sleep(1);
      take({ time: isWrong ? Date.now() : Math.max(Date.now(), field.time + 1), author: node.id, letter });
      return `set ${letter}`;
    },
    connected: (to) => (linked.add(to), node.send(to, field)),
    disconnected: (to) => linked.delete(to),
    receive: (_from, other) => take(other),
    value: () => field.letter,
  };
}
WORLD.latestWinsByWallClock = [latestWins, "no-lost-edit", {}];

const swallowing = (isWrong) => (_node, peer) => ({ save: () => peer.save().catch(() => (isWrong ? undefined : false)) });
WORLD.swallowedWriteError = [(node, isWrong) => letters(swallowing(isWrong))(node), "no-lost-edit", {}];

const loading = (isWrong) => (node) => (isWrong ? node.disk.get("set").catch(() => []) : node.disk.get("set"));
WORLD.failedReadIsEmpty = [(node, isWrong) => letters(undefined, loading(isWrong))(node), "no-lost-edit", {}];

/** It writes a while after each change, and has to do so at once when it shuts down. */
function writesLater(node, isWrong) {
  return letters((_node, peer) => {
    setInterval(peer.save, 2_000);
    return { save: undefined, shutdown: () => (isWrong ? sleep(10) : peer.save()) };
  })(node);
}
WORLD.shutdownWithoutFlush = [writesLater, "no-lost-edit", {}];

/** A job clears what has expired, and nothing ever should. A heartbeat makes time costly. */
const nightlyJob = (minutes) => (node, isWrong) => letters((_node, peer) => {
  setInterval(() => {}, 100);
  setInterval(() => isWrong && peer.value().clear(), minutes * 60_000);
  return { save: undefined };
}, () => [])(node);
WORLD.wipesEveryTenMinutes = [nightlyJob(10), "no-lost-edit", {}];
WORLD.wipesEveryHour = [nightlyJob(60), "no-lost-edit", {}];

/** Each node asks the others for their letters every five minutes, or only once. */
function slowPolling(node, isWrong) {
  const [set, linked] = [new Set(), new Set()];
  (isWrong ? setTimeout : setInterval)(() => linked.forEach((to) => node.send(to, null)), 300_000);
  return {
    edit: (choices) => (set.add(choices.token()), "add"),
    connected: (to) => linked.add(to),
    disconnected: (to) => linked.delete(to),
    receive: (from, more) => (more ? more.forEach((letter) => set.add(letter)) : node.send(from, set)),
    value: () => set,
  };
}
WORLD.pollsOnce = [slowPolling, "convergence", {}];

/** It writes a second after a change. That goes for its own edits too. */
function autosaving(node, isWrong) {
  return letters((_node, peer) => {
    const later = (change) => (...parts) => (setTimeout(peer.save, 1_000), change(...parts));
    return { save: undefined, receive: later(peer.receive), edit: isWrong ? peer.edit : later(peer.edit) };
  })(node);
}
WORLD.autosaveMissesEdits = [autosaving, "no-lost-edit", { autosave: "2s" }];
