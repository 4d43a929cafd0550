// Two ways of using TinyBase that lose rows, each beside its right twin.

import { EventEmitter } from "node:events";

const rowsOf = (store) => ({
  edit: (choices) => ((text) => (store.setRow("notes", crypto.randomUUID(), { text }), `add ${text}`))(choices.token()),
  value: () => store.getTable("notes"),
});

/** A store on a custom persister, which is used before it has loaded, or only afterwards. */
export const persisted = (awaitsLoad) => async (node) => {
  const [{ createStore }, { createCustomPersister }] = [await node.import("tinybase"), await node.import("tinybase/persisters")];
  const store = createStore();
  const fail = (error) => queueMicrotask(() => {
    throw error;
  });
  const persister = createCustomPersister(store, () => node.disk.get("store"), (content) => node.disk.put("store", content()), () => 0, () => {}, fail);
  const started = persister.load().then(() => persister.startAutoSave());
  if (awaitsLoad) await started;
  return rowsOf(store);
};

/** Clients whose one synchronizer is on a socket that reconnects by itself, as TinyBase's guide has it. */
export const reconnecting = (tinybase) => async (node) => {
  if (node.id === 0) {
    const sockets = new EventEmitter();
    (await node.import(`${tinybase}/synchronizers/synchronizer-ws-server-simple`)).createWsServerSimple(sockets);
    return { websocket: (socket, request) => sockets.emit("connection", socket, request) };
  }
  const store = (await node.import(tinybase)).createMergeableStore();
  const { createWsSynchronizer } = await node.import(`${tinybase}/synchronizers/synchronizer-ws-client`);
  const socket = new (await node.import("reconnecting-websocket")).default("wss://example.com/room", [], { maxEnqueuedMessages: 0 });
  socket.onopen = async () => {
    socket.onopen = null;
    const synchronizer = await createWsSynchronizer(store, socket);
    const sync = () => synchronizer.load().then(() => synchronizer.save());
    socket.addEventListener("open", sync);
    setInterval(sync, 50_000);
    await synchronizer.startSync();
  };
  return rowsOf(store);
};
