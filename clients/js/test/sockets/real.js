// Plays each script on real sockets over loopback, and prints the logs. It needs Node's own WebSocket.

import { once } from "node:events";

import { WebSocket as WsWebSocket, WebSocketServer } from "ws";

import { PATH, SCRIPTS } from "./scripts.js";

const closed = (socket) => new Promise((resolve) => socket.addEventListener("close", resolve));

const logs = {};
for (const [name, { server, client, isWs, parts = [] }] of Object.entries(SCRIPTS)) {
  const log = (logs[name] = { server: [], client: [] });
  const listener = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(listener, "listening");
  const served = new Promise((resolve) => listener.on("connection", (socket, request) => (server(socket, (line) => log.server.push(line), request), resolve(closed(socket)))));
  const socket = new (isWs ? WsWebSocket : WebSocket)(`ws://127.0.0.1:${listener.address().port}${PATH}`, ...parts);
  client(socket, (line) => log.client.push(line));
  await Promise.all([served, closed(socket)]);
  listener.close();
}
console.log(JSON.stringify(logs));
