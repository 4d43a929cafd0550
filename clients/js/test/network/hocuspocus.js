// A hocuspocus server with its store and load hooks, and its clients. Use them in a star.

import { webSocketClient, webSocketServer } from "../../src/network.js";

import { HocuspocusProvider } from "@hocuspocus/provider";
import { Hocuspocus } from "@hocuspocus/server";
import * as Y from "yjs";

import { editText } from "./text.js";

function server(node) {
  const load = async (doc) => Y.applyUpdate(doc, (await node.disk.get("doc")) ?? Y.encodeStateAsUpdate(doc));
  // The server does not try a failed store again before it unloads the document: see docs/findings.md.
  const store = (doc) => node.disk.put("doc", Y.encodeStateAsUpdate(doc)).catch(() => store(doc));
  const hocuspocus = new Hocuspocus({
    onLoadDocument: ({ document }) => load(document),
    onStoreDocument: ({ document }) => store(document),
    // Else a late timer of an earlier copy unloads the present one: see docs/findings.md.
    beforeUnloadDocument: ({ document }) => document === hocuspocus.documents.get("room") || Promise.reject(),
  });
  const accept = (socket, { url, headers }) => {
    const connection = hocuspocus.handleConnection(socket, new Request(new URL(url, "http://server"), { headers }));
    socket.on("message", connection.handleMessage);
    socket.on("close", (code, reason) => connection.handleClose({ code, reason: String(reason) }));
  };
  const stored = async (doc = new Y.Doc()) => (await load(doc), doc);
  return {
    ...webSocketServer(node, accept).link,
    value: async () => (hocuspocus.documents.get("room") ?? (await stored())).getText().toString(),
  };
}

function client(node) {
  const [document, { WebSocket, link }] = [new Y.Doc(), webSocketClient(node)];
  new HocuspocusProvider({ url: "ws://server", name: "room", document, WebSocketPolyfill: WebSocket });
  return { ...link, edit: (choices) => editText(document.getText(), choices), value: () => document.getText().toString() };
}

export const hocuspocus = (node) => (node.id === 0 ? server : client)(node);
