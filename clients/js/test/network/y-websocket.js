// Clients of y-websocket, and its server with persistence. Use them in a star.

import { webSocketClient, webSocketServer } from "../../src/network.js";

import { docs, setPersistence, setupWSConnection } from "@y/websocket-server/utils";
import { WebsocketProvider } from "y-websocket";
import * as Y from "yjs";

import { editText } from "./text.js";

function server(node, read) {
  docs.clear();
  let written = 0;
  const load = async (doc) => {
    const updates = await Promise.all((await node.disk.keys()).map(node.disk.get));
    Y.applyUpdate(doc, Y.mergeUpdates([Y.encodeStateAsUpdate(doc), ...updates]), "disk");
    return doc;
  };
  // The server does not wait for `bindState`, so it has to listen before it loads.
  const store = (update, origin) => origin !== "disk" && node.disk.put(`${node.life}.${written++}`, update);
  setPersistence({ bindState: (_name, doc) => (doc.on("update", store), load(doc)), writeState: async () => {} });
  const value = async () => read(docs.get("room") ?? (await load(new Y.Doc())), docs.get("room")?.awareness);
  return { ...webSocketServer(node, setupWSConnection).link, value };
}

function client(node, read) {
  const [doc, { WebSocket, link }] = [new Y.Doc(), webSocketClient(node)];
  const provider = new WebsocketProvider("ws://server", "room", doc, { WebSocketPolyfill: WebSocket, disableBc: true });
  provider.awareness.setLocalState({ name: `r${node.id}` });
  return { ...link, edit: (choices) => editText(doc.getText(), choices), value: () => read(doc, provider.awareness) };
}

const text = (doc) => doc.getText().toString();

/** `read` gives the value, from a document and its awareness. */
export const yWebsocket = (read = text) => (node) => (node.id === 0 ? server : client)(node, read);

export const textAndPresence = (doc, awareness) => [text(doc), new Set([...(awareness?.getStates().values() ?? [])].map((state) => state.name))];
