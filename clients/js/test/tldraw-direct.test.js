// Two behaviours of tldraw's sync, confirmed without crdtcheck.

import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { atom } from "@tldraw/state";
import { Store } from "@tldraw/store";
import { ClientWebSocketAdapter, TLSocketRoom, TLSyncClient } from "@tldraw/sync-core";
import { PageRecordType, createTLSchema } from "@tldraw/tlschema";
import { WebSocket, WebSocketServer } from "ws";

/** In milliseconds: enough for all that is going to arrive over loopback, and for a reconnect. */
const A_WHILE = 1_500;

/** Two stores in sync over loopback, and the server's socket for each. */
async function inSync(context, beforeEachMessage = () => {}) {
  const window = Object.assign(new EventTarget(), { devicePixelRatio: 1 });
  const frames = { requestAnimationFrame: (draw) => setTimeout(draw), cancelAnimationFrame: clearTimeout };
  Object.assign(globalThis, { window, document: new EventTarget(), WebSocket, ...frames });
  globalThis.navigator ??= {};
  const [room, server, accepted] = [new TLSocketRoom({}), new WebSocketServer({ host: "127.0.0.1", port: 0 }), {}];
  await once(server, "listening");
  const { port } = server.address();
  server.on("connection", (socket, { url }) => room.handleSocketConnect({ sessionId: url, socket: (accepted[url] = socket) }));
  const closers = [() => (room.close(), server.close())];
  const [author, remover] = ["author", "remover"].map((name) => {
    const store = new Store({ schema: createTLSchema(), props: { defaultName: "" } });
    const socket = new ClientWebSocketAdapter(() => `ws://127.0.0.1:${port}/${name}`);
    socket.onReceiveMessage((message) => beforeEachMessage(message));
    const client = new TLSyncClient({ store, socket, presence: atom("presence", null), onLoad() {}, onSyncError: assert.fail });
    closers.unshift(() => (client.close(), socket.close()));
    return store;
  });
  context.after(() => closers.forEach((close) => close()));
  await sleep(A_WHILE);
  return { author, remover, accepted };
}

const page = PageRecordType.create({ name: "new", index: "a1" });

test("a page that its author removes just before a reconnect stays there, and only there", async (context) => {
  let onConnect = () => {};
  const { author, remover, accepted } = await inSync(context, ({ type }) => type === "connect" && onConnect());
  accepted["/author"].terminate();
  author.put([page]);
  onConnect = () => author.remove([page.id]);
  await sleep(2 * A_WHILE);
  assert.deepEqual([author.has(page.id), remover.has(page.id)], [true, false]);
});

test("a page that another has removed comes back if its author has missed the acknowledgement", async (context) => {
  const [{ author, remover, accepted }, hasPage] = [await inSync(context), []];
  const steps = [() => ((accepted["/author"].send = () => {}), author.put([page])), () => remover.remove([page.id]), () => accepted["/author"].terminate()];
  for (const step of steps) {
    step();
    await sleep(A_WHILE);
    hasPage.push(remover.has(page.id));
  }
  assert.deepEqual(hasPage, [true, false, true]);
});
