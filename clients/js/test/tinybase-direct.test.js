// Bugs of TinyBase, confirmed without crdtcheck.

import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import ReconnectingWebSocket from "reconnecting-websocket";
import { createMergeableStore, createStore } from "tinybase";
import { createCustomPersister } from "tinybase/persisters";
import { Message, createCustomSynchronizer } from "tinybase/synchronizers";
import { createWsSynchronizer } from "tinybase/synchronizers/synchronizer-ws-client";
import { createWsServerSimple } from "tinybase/synchronizers/synchronizer-ws-server-simple";
import { WebSocket, WebSocketServer } from "ws";

/** In milliseconds: enough for all that is going to arrive over loopback. */
const A_WHILE = 500;

test("a row that is added while a custom persister is loading disappears", async () => {
  const store = createStore();
  const stored = () => sleep(10, [{ notes: { old: { text: "a" } } }, {}]);
  const started = createCustomPersister(store, stored, async () => {}, () => 0, () => {}).startAutoPersisting();
  store.setRow("notes", "new", { text: "b" });
  await started;
  assert.deepEqual(store.getRowIds("notes"), ["old"]);
});

test("a row that is added while a synchronizer asks again after a time-out is never sent", async () => {
  const [stores, receivers] = [[createMergeableStore(), createMergeableStore()], []];
  let intercept = () => true;
  const synchronizers = stores.map((store, id) => {
    const send = (_to, request, message, body) => intercept(message) && setImmediate(() => receivers[1 - id](String(id), request, message, body));
    return createCustomSynchronizer(store, send, (receive) => (receivers[id] = receive), () => {}, 0.1);
  });
  await Promise.all(synchronizers.map((synchronizer) => synchronizer.startSync()));
  await synchronizers[1].stopAutoSave();
  stores[1].setRow("notes", "first", { text: "a" });
  const addRow = () => setImmediate(() => stores[1].setRow("notes", "second", { text: "b" }));
  const addAtTheNextRequest = (message) => (message === Message.GetContentHashes && addRow(), true);
  intercept = (message) => message !== Message.GetTableDiff || ((intercept = addAtTheNextRequest), false);
  await synchronizers[1].startAutoSave();
  await sleep(A_WHILE);
  assert.deepEqual(stores.map((store) => store.getRowIds("notes").sort()), [["first"], ["first", "second"]]);
});

test("a synchronizer on reconnecting-websocket hears nothing after one reconnect", async (context) => {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(server, "listening");
  createWsServerSimple(server);
  const url = `ws://127.0.0.1:${server.address().port}/room`;
  const sockets = [new ReconnectingWebSocket(url, [], { WebSocket, minReconnectionDelay: 10 }), new WebSocket(url)];
  context.after(() => (sockets.forEach((socket) => socket.close()), server.close()));
  const stores = [createMergeableStore(), createMergeableStore()];
  const [synchronizer] = await Promise.all(stores.map(async (store, id) => (await createWsSynchronizer(store, sockets[id], 0.1)).startSync()));
  sockets[0].addEventListener("open", () => synchronizer.load().then(() => synchronizer.save()));
  for (const row of ["before", "after"]) {
    stores[1].setRow("notes", row, { text: "a" });
    await sleep(A_WHILE);
    sockets[0].reconnect();
    await sleep(A_WHILE);
  }
  assert.deepEqual([sockets[0].readyState, stores[0].getRowIds("notes")], [WebSocket.OPEN, ["before"]]);
});
