// Scripts for a client and a server. Each end logs what it sees, and closes in the end.

const describe = (data) => {
  if (typeof data === "string") return `text ${data}`;
  if (data instanceof Blob) return `Blob of ${data.size}`;
  return `${data.constructor.name} ${[...new Uint8Array(data)]}`;
};

/** Logs the kind of error that `work` throws. */
function attempt(log, work) {
  try {
    work();
    log("no error");
  } catch (error) {
    log(error.name);
  }
}

/** Listens as the standard has it. */
function listen(socket, log) {
  socket.addEventListener("message", ({ data }) => log(describe(data)));
  socket.addEventListener("close", ({ code, reason }) => log(`close ${code} ${reason}`));
}

/** Listens as `ws` has it. */
function hear(socket, log) {
  socket.on("message", (data, isBinary) => log(`${describe(data)} ${isBinary}`));
  for (const kind of ["ping", "pong"]) socket.on(kind, (data) => log(`${kind} ${data}`));
  socket.on("close", (code, reason) => log(`close ${code} ${reason}`));
}

const afterMessages = (socket, count, then) => socket.addEventListener("message", () => --count === 0 && then());
const echoing = (socket, log) => (hear(socket, log), socket.on("message", (data, binary) => socket.send(data, { binary })));

/** A client follows the standard, unless its script says `isWs`. */
export const SCRIPTS = {
  "an echo keeps text and bytes apart, and bytes come as a Blob": {
    server: echoing,
    client(socket, log) {
      listen(socket, log);
      log(socket.binaryType);
      socket.onopen = () => ["é", Uint8Array.of(1, 2, 3).subarray(1), Uint8Array.of(4).buffer, 5].forEach((data) => socket.send(data));
      afterMessages(socket, 4, () => socket.close(4000, "done"));
    },
  },
  "a Blob is sent whole": {
    server: echoing,
    client(socket, log) {
      listen(socket, log);
      socket.binaryType = "arraybuffer";
      socket.onopen = () => socket.send(new Blob([Uint8Array.of(7, 8)]));
      afterMessages(socket, 1, () => socket.close());
    },
  },
  "a client cannot send too early, or close with any code or reason": {
    server: hear,
    client(socket, log) {
      listen(socket, log);
      attempt(log, () => socket.send("early"));
      socket.onopen = () => [[1001], [5000], [1000, "x".repeat(124)], [1000]].forEach((parts) => attempt(log, () => socket.close(...parts)));
    },
  },
  "a server may use more codes": {
    server(socket, log) {
      hear(socket, log);
      [[1005], [999], [1011, "x".repeat(124)], [1011, "oops"]].forEach((parts) => attempt(log, () => socket.close(...parts)));
    },
    client: listen,
  },
  "listeners can be for once, have a signal, and get an event of the user's": {
    server: (socket) => ["a", "b", "c"].forEach((text) => socket.send(text)),
    client(socket, log) {
      const controller = new AbortController();
      socket.addEventListener("message", ({ data }) => log(`once ${data}`), { once: true });
      socket.addEventListener("message", ({ data }) => (log(`until ${data}`), data === "b" && controller.abort()), { signal: controller.signal });
      socket.addEventListener("own", ({ type }) => log(type));
      socket.dispatchEvent(new Event("own"));
      afterMessages(socket, 3, () => socket.close(1000));
    },
  },
  "pings and pongs have payloads and callbacks": {
    isWs: true,
    server(socket, log) {
      hear(socket, log);
      attempt(log, () => socket.ping("x".repeat(126)));
      socket.ping("there?", (error) => log(`sent ${Boolean(error)}`));
    },
    client(socket, log) {
      hear(socket, log);
      socket.on("ping", () => (socket.pong("again"), socket.close(1001)));
    },
  },
  "a server that is closing still gets what was on its way": {
    isWs: true,
    server: (socket, log) => (hear(socket, log), socket.close(1000), socket.send("late", (error) => log(`sent ${Boolean(error)}`))),
    client: (socket, log) => (hear(socket, log), socket.on("open", () => socket.send("crossing"))),
  },
  "a paused socket keeps its messages": {
    isWs: true,
    server(socket, log) {
      hear(socket, log);
      socket.pause();
      setTimeout(() => (log(`paused ${socket.isPaused}`), socket.resume()), 50);
    },
    client: (socket, log) => (hear(socket, log), socket.on("open", () => (socket.send("a"), socket.send(Buffer.from("b")), socket.close()))),
  },
  "terminate loses the connection": {
    isWs: true,
    server: (socket, log) => (hear(socket, log), socket.on("message", () => socket.terminate())),
    client: (socket, log) => (hear(socket, log), socket.on("open", () => socket.send("a"))),
  },
  "the request is that of a handshake": {
    isWs: true,
    parts: [["first", "second"], { headers: { Authorization: "key" } }],
    server(socket, log, { method, url, headers, socket: { remoteAddress } }) {
      const names = ["authorization", "connection", "upgrade", "sec-websocket-version", "sec-websocket-protocol"];
      log([method, url, socket.protocol, typeof remoteAddress, atob(headers["sec-websocket-key"]).length, ...names.map((name) => headers[name])].join(" "));
      socket.close();
    },
    client: (socket, log) => (hear(socket, log), socket.on("open", () => log(socket.protocol))),
  },
};

export const PATH = "/room?a=1";
