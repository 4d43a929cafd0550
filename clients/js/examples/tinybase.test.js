// TinyBase with its WebSocket synchronizer, and a persister on localStorage.
import { checkNetwork } from "crdtcheck/network";
import { EventEmitter } from "node:events";
import { test } from "node:test";

async function server(node) {
  const { createWsServerSimple } = await node.import("tinybase/synchronizers/synchronizer-ws-server-simple");
  const sockets = new EventEmitter();
  createWsServerSimple(sockets);
  return { websocket: (socket, request) => sockets.emit("connection", socket, request) };
}

async function client(node) {
  const store = (await node.import("tinybase")).createMergeableStore();
  const { createLocalPersister } = await node.import("tinybase/persisters/persister-browser");
  const { createWsSynchronizer } = await node.import("tinybase/synchronizers/synchronizer-ws-client");
  const persister = createLocalPersister(store, "notes");
  await persister.load();
  await persister.startAutoSave();
  // Each connection gets a synchronizer of its own, which has to offer its rows now and then: see docs/findings.md.
  function connect() {
    const socket = new WebSocket("wss://example.com/room");
    const started = createWsSynchronizer(store, socket).then((synchronizer) => synchronizer.startSync()).catch(() => {});
    const offers = setInterval(() => started.then((synchronizer) => synchronizer?.save()), 50_000);
    const close = () => (clearInterval(offers), started.then((synchronizer) => synchronizer?.destroy()));
    socket.addEventListener("close", () => (close(), setTimeout(connect, 1_000)));
  }
  connect();
  return {
    edit(choices) {
      const text = choices.token();
      return store.setRow("notes", crypto.randomUUID(), { text }), `add ${text}`;
    },
    value: () => store.getTable("notes"),
    save: () => persister.save(),
  };
}

test("every row gets everywhere", () => checkNetwork((node) => (node.id === 0 ? server : client)(node), { topology: "star" }));
