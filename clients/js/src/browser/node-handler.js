// A handler in the style of node:http, such as an Express app, as one from a Request to a Response.

import { IncomingMessage, ServerResponse } from "node:http";
import { PassThrough } from "node:stream";

/**
 * Whether it is an app of Express or Connect. The number of parameters would not tell, since Hono's `fetch` has several too.
 * @param {any} handler
 */
export const isNodeHandler = (handler) => typeof handler.handle === "function" && typeof handler.use === "function";

/**
 * @param {(request: IncomingMessage, response: ServerResponse) => unknown} handler
 * @param {Request} request
 * @returns {Promise<Response>}
 */
export async function callNodeHandler(handler, request) {
  const [{ host, pathname, search }, body] = [new URL(request.url), Buffer.from(await request.arrayBuffer())];
  const socket = Object.assign(new PassThrough(), { remoteAddress: "192.0.2.1", setTimeout() {}, setNoDelay() {}, setKeepAlive() {} });
  const headers = { ...Object.fromEntries(request.headers), host, ...(body.length > 0 && { "content-length": String(body.length) }) };
  const incoming = Object.assign(new IncomingMessage(/** @type {any} */ (socket)), { method: request.method, url: pathname + search, headers });
  Object.assign(incoming, { httpVersion: "1.1", httpVersionMajor: 1, httpVersionMinor: 1, complete: true });
  incoming.push(body);
  incoming.push(null);
  return new Promise((resolve) => {
    const outgoing = responseThat(incoming, resolve, request.signal);
    request.signal.addEventListener("abort", () => [incoming, outgoing].forEach((end) => end.emit("close")));
    handler(incoming, outgoing);
  });
}

/**
 * Express gives a response another prototype, so these methods are its own.
 * @param {IncomingMessage} incoming
 * @param {(response: Response) => void} resolve
 * @param {AbortSignal} signal
 */
function responseThat(incoming, resolve, signal) {
  const outgoing = new ServerResponse(incoming);
  /** @type {ReadableStreamDefaultController} */
  let stream;
  let [hasHead, isOpen] = [false, true];
  const body = new ReadableStream({ start: (controller) => void (stream = controller), cancel: () => void (isOpen = false) });
  const writeHead = (/** @type {number} */ status, /** @type {any[]} */ ...rest) => {
    Object.entries(rest.find((part) => typeof part === "object") ?? {}).forEach(([name, value]) => outgoing.setHeader(name, value));
    const headers = Object.entries(outgoing.getHeaders()).flatMap(([name, values]) => [values].flat().map((value) => /** @type {[string, string]} */ ([name, String(value)])));
    [hasHead, outgoing.statusCode] = [true, status];
    resolve(new Response(status === 204 || status === 304 ? null : body, { status, headers }));
    return outgoing;
  };
  const flushHeaders = () => void (hasHead || outgoing.writeHead(outgoing.statusCode));
  const write = (/** @type {any} */ chunk, /** @type {any[]} */ ...rest) => {
    flushHeaders();
    if (chunk && typeof chunk !== "function" && isOpen) stream.enqueue(Buffer.from(chunk, typeof rest[0] === "string" ? /** @type {BufferEncoding} */ (rest[0]) : undefined));
    [chunk, ...rest].filter((part) => typeof part === "function").forEach(queueMicrotask);
    return true;
  };
  const end = (/** @type {any} */ chunk, /** @type {any[]} */ ...rest) => {
    write(chunk, ...rest);
    if (isOpen) stream.close();
    [isOpen, outgoing.finished] = [false, true];
    if (!signal.aborted) queueMicrotask(() => ["finish", "close"].forEach((event) => outgoing.emit(event)));
    return outgoing;
  };
  Object.defineProperty(outgoing, "headersSent", { get: () => hasHead });
  return Object.assign(outgoing, { writeHead, flushHeaders, write, end });
}
