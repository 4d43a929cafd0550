// What the tests play on a node's globals and on the real ones. Each script gives plain data, and uses nothing from outside itself.

/** For a page. */
export const STORAGE = {
  async localStorage() {
    localStorage.setItem("a", 1);
    localStorage.b = null;
    localStorage.setItem("key", "hidden");
    const before = [localStorage.getItem("a"), localStorage.b, localStorage.length, localStorage.getItem("c"), localStorage.c, "a" in localStorage, typeof localStorage.key];
    delete localStorage.a;
    localStorage.removeItem("key");
    const between = [Object.keys(localStorage), localStorage.key(0), localStorage.key(1)];
    localStorage.clear();
    return [before, between, localStorage.length];
  },

  async channels() {
    const [sender, first, second, closed, other] = ["a", "a", "a", "a", "b"].map((name) => new BroadcastChannel(name));
    const [heard, message] = [[], { list: [1] }];
    [sender, closed, other].forEach((channel) => (channel.onmessage = () => heard.push("stray")));
    first.onmessage = ({ data }) => heard.push(["first", data.list.splice(0)]);
    const done = new Promise((resolve) => second.addEventListener("message", ({ data }) => (data === "end" ? resolve() : heard.push(["second", data.list]))));
    sender.postMessage(message);
    message.list.push(2);
    closed.close();
    heard.push("sent");
    await new Promise((resolve) => setTimeout(resolve, 100));
    first.close();
    sender.postMessage("end");
    await done;
    const thrown = (work) => (async () => work())().catch((error) => error.name);
    return [heard.map(String).sort(), await thrown(() => closed.postMessage(1)), await thrown(() => sender.postMessage(() => {}))];
  },

  async locks() {
    const [log, { locks }] = [[], navigator];
    const pause = () => new Promise((resolve) => setTimeout(resolve, 100));
    const use = (who, options) => locks.request("a", options, async (lock) => (log.push(`${who} in ${lock?.mode}`), await pause(), log.push(`${who} out`), who));
    const controller = new AbortController();
    const results = [use(1, { mode: "shared" }), use(2, { mode: "shared" }), use(3, {}), use(4, { signal: controller.signal }), use(5, { mode: "shared" })];
    const busy = locks.request("a", { ifAvailable: true }, (lock) => lock);
    setTimeout(() => controller.abort(), 15);
    const named = (promise) => promise.catch((error) => error.name);
    const ends = await Promise.all([...results, busy].map(named));
    const robbed = named(locks.request("b", () => new Promise(() => {})));
    await pause();
    const held = (await locks.query()).held.map(({ name, mode }) => [name, mode]);
    const failing = named(locks.request("c", () => null.length));
    return [log, ends, held, await locks.request("b", { steal: true }, () => "mine"), await robbed, await failing, await named(locks.request("-", () => {}))];
  },

  async indexedDB() {
    const log = [];
    const end = (target, success) => new Promise((resolve) => [success, "abort"].forEach((type) => target.addEventListener(type, () => resolve(type))));
    const opening = indexedDB.open("scripts");
    opening.onupgradeneeded = () => opening.result.createObjectStore("rows");
    await end(opening, "success");
    const [first, aborted, reading] = ["readwrite", "readwrite", "readonly"].map((mode) => opening.result.transaction("rows", mode));
    const store = first.objectStore("rows");
    store.put("a", 1).onsuccess = () => log.push("put");
    first.oncomplete = () => log.push("complete");
    aborted.objectStore("rows").put("b", 2).onsuccess = () => aborted.abort();
    const read = reading.objectStore("rows").getAll(IDBKeyRange.lowerBound(0));
    opening.result.close();
    const ends = await Promise.all([first, aborted, reading].map((transaction) => end(transaction, "complete")));
    return [log, ends, read.result, await (async () => store.put("c", 3))().catch((error) => error.name)];
  },
};

/** For the routes of `serve`, at `origin`. */
export const REQUESTS = {
  async echo(origin) {
    const send = (init) => fetch(`${origin}/echo?a=1`, init).then(async (response) => [response.status, response.ok, response.headers.get("x-seen"), await response.json()]);
    const bodies = ["text Ⓐ", new URLSearchParams({ a: "b c" }), new Uint8Array([97, 98]), new Blob(["blob"], { type: "a/b" })];
    return Promise.all([send(), send({ method: "put", headers: { "content-type": "x/y" }, body: "" }), ...bodies.map((body) => send({ method: "POST", body }))]);
  },

  async statuses(origin) {
    const ask = async (path, method) => fetch(new Request(origin + path, { method })).then(async (response) => [response.status, response.body === null, await response.text()]);
    return [await ask("/empty", "GET"), await ask("/teapot", "GET"), await ask("/teapot", "HEAD")];
  },

  async bytes(origin) {
    return [...new Uint8Array(await (await fetch(`${origin}/bytes`)).arrayBuffer())];
  },

  async stream(origin) {
    const reader = (await fetch(`${origin}/stream`)).body.pipeThrough(new TextDecoderStream()).getReader();
    return [await reader.read(), await reader.read(), await reader.read()].map(({ value }) => value);
  },

  async aborts(origin) {
    const [named, controller] = [(promise) => promise.catch((error) => error.name), new AbortController()];
    const response = await fetch(`${origin}/stream`, { signal: controller.signal });
    controller.abort();
    const early = [AbortSignal.abort(), AbortSignal.timeout(30)].map((signal) => named(fetch(`${origin}/never`, { signal })));
    return Promise.all([named(response.text()), ...early, named(fetch(`${origin}/echo`, { body: "with GET" }))]);
  },
};

/** Gives an Express app its routes. */
export function serve(app) {
  app.all("/echo", async (request, response) => {
    const chunks = [];
    for await (const chunk of request) chunks.push(chunk);
    response.status(201).set("x-seen", "yes").json([request.method, request.url, request.query, request.headers["content-type"], String(Buffer.concat(chunks))]);
  });
  app.get("/empty", (_request, response) => response.sendStatus(204));
  app.get("/teapot", (_request, response) => response.status(418).send("no"));
  app.get("/bytes", (_request, response) => response.end(Buffer.of(0, 255, 200)));
  app.get("/stream", (_request, response) => (response.write("first"), setTimeout(() => response.end("second"), 300)));
  app.get("/never", () => {});
  return app;
}
