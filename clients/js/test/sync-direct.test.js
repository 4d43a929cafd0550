// What `checkNetwork` found in sync libraries, confirmed without crdtcheck and with real timers.

import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { NetworkAdapter, Repo } from "@automerge/automerge-repo";
import { HocuspocusProvider } from "@hocuspocus/provider";
import { Hocuspocus, Server } from "@hocuspocus/server";
import { docs, setupWSConnection } from "@y/websocket-server/utils";
import { WebsocketProvider } from "y-websocket";
import * as Y from "yjs";

/** Longer than automerge-repo waits before it sends a change. */
const THROTTLE_MS = 150;

/** Repos in a line. Messages wait in `inFlight` until `deliver` is called. */
async function repoLine(count) {
  const inFlight = [];
  class Adapter extends NetworkAdapter {
    isReady = () => true;
    whenReady = async () => {};
    connect() {}
    disconnect() {}
    send = (message) => inFlight.push(message);
  }
  const adapters = Array.from({ length: count }, () => new Adapter());
  const repos = adapters.map((adapter, id) => new Repo({ network: [adapter], peerId: String(id) }));
  await sleep(0);
  adapters.forEach((adapter, id) => [id - 1, id + 1].filter((next) => adapters[next]).forEach((next) => adapter.emit("peer-candidate", { peerId: String(next), peerMetadata: {} })));

  /** Gives the number of messages, which is `most` if they have not stopped by then. */
  async function deliver(most = 100) {
    for (let delivered = 0; delivered < most; delivered++) {
      await sleep(0);
      if (inFlight.length === 0) await sleep(THROTTLE_MS);
      const message = inFlight.shift();
      if (!message) return delivered;
      adapters[Number(message.targetId)].emit("message", message);
    }
    return most;
  }
  const { url } = repos[0].create({ key: 1 });
  await deliver();
  return { handles: await Promise.all(repos.map((repo) => repo.find(url))), inFlight, deliver };
}

test("automerge-repo does not pass on a change that leaves the value as it is", async () => {
  const { handles, inFlight, deliver } = await repoLine(3);
  const [near, middle, far] = handles;
  near.change((doc) => delete doc.key);
  await sleep(THROTTLE_MS);
  const late = inFlight.splice(0);
  middle.change((doc) => delete doc.key);
  // The far end hears of the middle's change before the middle hears of the near end's.
  await sleep(THROTTLE_MS);
  late.push(...inFlight.splice(inFlight.findIndex((message) => message.targetId === "0"), 1));
  await deliver();
  inFlight.push(...late);
  await deliver();
  assert.deepEqual([far.doc(), far.heads().length, middle.heads().length], [{}, 1, 2]);
});

test("automerge-repo sends messages without end after one was lost on a live link", async () => {
  const { handles, inFlight, deliver } = await repoLine(2);
  handles[0].change((doc) => (doc.a = 1));
  await sleep(THROTTLE_MS);
  inFlight.length = 0;
  handles[1].change((doc) => (doc.b = 1));
  await sleep(THROTTLE_MS);
  inFlight.length = 0;
  handles[0].change((doc) => (doc.c = 1));
  assert.equal(await deliver(300), 300);
});

test("automerge-repo never connects, and says nothing, if the read of its storage's id fails", async () => {
  const connections = async (load) => {
    let count = 0;
    const adapter = Object.assign(new EventEmitter(), { isReady: () => true, whenReady: async () => {}, connect: () => count++ });
    new Repo({ network: [adapter], storage: { load, save: async () => {} } });
    await sleep(THROTTLE_MS);
    return count;
  };
  assert.deepEqual([await connections(async () => undefined), await connections(() => Promise.reject(new Error("EIO")))], [1, 0]);
});

test("hocuspocus drops a document that is in use, if an earlier copy of it has just been stored and unloaded", async () => {
  const server = new Hocuspocus({ onStoreDocument: async () => {} });
  await (await server.openDirectConnection("room")).disconnect();
  const first = await server.openDirectConnection("room");
  await sleep(20);
  const second = await server.openDirectConnection("room");
  second.document.getText().insert(0, "a");
  const documents = [first.document, second.document];
  const texts = documents.map((document) => document.getText().toString());
  await Promise.all([first, second].map((connection) => connection.disconnect()));
  // Each has a timer, and the server has lost track of one.
  documents.forEach((document) => document.destroy());
  assert.deepEqual(texts, ["", "a"]);
});

test("hocuspocus unloads a document whose store has failed, when its last client leaves", async (context) => {
  const promised = new Promise((resolve) => context.mock.method(console, "error", (text) => /stays in memory to avoid data loss/.test(text) && resolve()));
  const onStoreDocument = context.mock.fn(async () => {}, () => Promise.reject(new Error("the database is down")), { times: 1 });
  let afterUnloadDocument;
  const unloaded = new Promise((resolve) => (afterUnloadDocument = async () => resolve()));
  const server = new Server({ address: "127.0.0.1", port: 0, quiet: true, stopOnSignals: false, debounce: 1, onStoreDocument, afterUnloadDocument });
  await server.listen();
  context.after(() => server.destroy());
  const { WebSocket } = await import("ws");
  const client = new HocuspocusProvider({ url: `ws://127.0.0.1:${server.address.port}`, name: "room", WebSocketPolyfill: WebSocket });
  client.document.getText().insert(0, "a");
  await promised;
  client.destroy();
  await unloaded;
  assert.deepEqual([server.hocuspocus.documents.size, onStoreDocument.mock.callCount()], [0, 1]);
});

/** The class of a browser's WebSocket, whose other end is y-websocket's server in this process. */
class LocalSocket {
  OPEN = 1;
  readyState = 1;
  #server = Object.assign(new EventEmitter(), { readyState: 1, ping() {}, close() {} });
  constructor() {
    this.#server.send = (data) => setImmediate(() => this.onmessage({ data }));
    setImmediate(() => (this.onopen(), setupWSConnection(this.#server, { url: "/room" })));
  }
  send = (data) => setImmediate(() => this.#server.emit("message", data));
  close = () => this.#server.emit("close");
}

test("y-websocket's server does not show the presence of a client that has reconnected", async () => {
  const doc = new Y.Doc();
  const provider = new WebsocketProvider("ws://server", "room", doc, { WebSocketPolyfill: LocalSocket, disableBc: true });
  const isPresent = () => docs.get("room").awareness.getStates().has(doc.clientID);
  provider.awareness.setLocalState({ name: "a" });
  await sleep(50);
  const before = isPresent();
  provider.ws.close();
  provider.ws.onclose();
  await sleep(500);
  const [isConnected, after] = [provider.wsconnected, isPresent()];
  provider.destroy();
  doc.destroy();
  docs.get("room").destroy();
  assert.deepEqual([before, isConnected, after], [true, true, false]);
});

test("y-websocket: a tab does not pass on an edit that it has heard from another tab", async (context) => {
  const [{ setupWSConnection, docs }, { WebsocketProvider }, { WebSocket, WebSocketServer }] = await Promise.all(["@y/websocket-server/utils", "y-websocket", "ws"].map((name) => import(name)));
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 }).on("connection", setupWSConnection);
  await new Promise((resolve) => server.on("listening", resolve));
  const open = (connect) => new WebsocketProvider(`ws://127.0.0.1:${server.address().port}`, "tabs", new Y.Doc(), { connect, WebSocketPolyfill: WebSocket });
  const [online, offline] = [open(true), open(false)];
  context.after(() => (online.destroy(), online.doc.destroy(), docs.get("tabs")?.destroy(), server.close()));
  await new Promise((resolve) => online.once("sync", resolve));
  offline.connectBc();
  offline.doc.getText().insert(0, "lost");
  offline.destroy();
  offline.doc.destroy();
  // Messages keep their order, so once the server has this one it has all that the tab has sent.
  online.doc.getText("later").insert(0, "sent");
  await new Promise((resolve) => docs.get("tabs").once("update", resolve));
  assert.deepEqual([online.doc, docs.get("tabs")].map((doc) => [doc.getText().toString(), doc.getText("later").toString()]), [["lost", "sent"], ["", "sent"]]);
});
