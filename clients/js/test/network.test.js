// What `checkNetwork` promises a node, and what it says when a node leaves the simulation.

import { checkNetwork, webSocketClient, webSocketServer } from "../src/network.js";

import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import { spawnSync } from "node:child_process";
import { pbkdf2, pbkdf2Sync, randomUUID } from "node:crypto";
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { readFile, rename, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { setTimeout as realSleep } from "node:timers/promises";

import { Engine } from "../src/engine.js";
import { check } from "../src/index.js";
import { letters, sleep } from "./network/letters.js";

const QUICK = { seed: 1, histories: 60, maxOps: 4, saveIn: null };
const NEVER = () => new Promise(() => {});

const failure = (vary, options) => checkNetwork(letters(vary), { ...QUICK, ...options }).then(() => assert.fail("it passes"), (error) => error);

test("a right peer passes under every fault that it survives, whichever of its methods await", async () => {
  await checkNetwork(letters(), { ...QUICK, backups: true });
  const slow = (node, peer, take) => ({
    edit: async (choices) => ((letter) => node.disk.keys().then(() => sleep(30)).then(() => (take([letter]), "add")))(choices.token()),
    receive: async (from, more) => (await sleep(500), peer.receive(from, more)),
    value: async () => (await node.disk.keys(), peer.value()),
    invariant: async () => assert.ok(Array.isArray(await node.disk.keys())),
  });
  await checkNetwork(letters(slow), { ...QUICK, crashes: true, topology: "line" });
});

test("a save has promised once it has resolved, and not before", async () => {
  const { law, counterexample } = await failure((_node, peer) => ({ save: async () => void peer.save() }), { crashes: true, histories: 600 });
  assert.equal(law, "no-lost-edit");
  assert.match(counterexample.text, /crashes, and restarts, without put "set"/);
  await checkNetwork(letters((_node, peer) => ({ save: () => (peer.save(), false) })), { ...QUICK, crashes: true, histories: 200 });
});

test("no message or disk call is pending for longer than maxDelay, unless it stalls", async () => {
  const timed = (node, peer) => {
    let longest = 0;
    const save = async (began = performance.now()) => (await node.disk.keys(), (longest = Math.max(longest, performance.now() - began)), peer.save());
    return { save, invariant: () => longest <= 200 };
  };
  await checkNetwork(letters(timed), { ...QUICK, histories: 200, maxStall: 0 });
  assert.equal((await failure(timed, { maxDelay: 5000, maxStall: 0, histories: 600 })).law, "invariant");
  assert.match((await failure(timed, { histories: 600 })).message, /has its disk stall on keys for 500 ms/);
});

test("a crashed node's timers never run, and what its dispose does goes nowhere", async () => {
  let [started, disposed, late] = [0, 0, 0];
  const vary = (node) => {
    let isOver = false;
    started++;
    setInterval(() => (late += Number(isOver)), 40);
    return { dispose: () => ((isOver = true), disposed++, node.disk.put("set", []), node.send(0, ["x"]), assert.fail("no matter")) };
  };
  await checkNetwork(letters(vary), { ...QUICK, crashes: true });
  assert.deepEqual([late, disposed], [0, started]);
});

test("time and randomness are virtual in a node, and real elsewhere, also after a failure", async () => {
  const globals = () => [Date, Date.now, setTimeout, Math.random, crypto.getRandomValues, process.emit, console.log, process.listenerCount("exit")];
  const [before, seen, years] = [globals(), new Set(), new Set()];
  const vary = (node) => {
    process.on("exit", () => {});
    if (node.id === 0) years.add(new Date().getUTCFullYear());
    if (node.id === 0) seen.add(JSON.stringify([Math.random(), randomUUID(), ...crypto.getRandomValues(new Uint8Array(4))]));
    return { receive: () => assert.fail("no room") };
  };
  assert.match((await failure(vary)).cause.message, /no room/);
  const first = new Set(seen);
  await failure(vary);
  assert.ok(first.size > 1);
  assert.deepEqual([seen, years], [first, new Set([2024])]);
  assert.deepEqual(globals(), before);
  assert.ok(Math.abs(Date.now() - performance.timeOrigin - performance.now()) < 1000 && Math.random() !== Math.random());
});

test("a rejection that nobody handles is a counterexample, and so is a throw in a timer or a microtask", async () => {
  const lose = () => assert.fail("lost");
  for (const escape of [() => void Promise.resolve().then(lose), () => setTimeout(lose, 5), () => queueMicrotask(lose), () => setImmediate(lose), () => process.nextTick(lose)]) {
    const { counterexample } = await failure((_node, peer) => ({ edit: (choices) => (escape(), peer.edit(choices)) }));
    assert.deepEqual([counterexample.kind, counterexample.ops, /lost/.test(counterexample.message)], ["panic", 1, true]);
  }
});

test("a throw or an objection among calls that go together is laid to its own node", async (context) => {
  const exchange = context.mock.method(Engine.prototype, "exchange");
  const throwing = (node, peer) => ({ receive: (from, more) => (assert.ok(node.id !== 2 || more.size === 0, "full"), peer.receive(from, more)) });
  const thrown = await failure(throwing);
  assert.match(thrown.message, /r2 .*`receive`|`receive`.* r2/s);
  assert.equal(thrown.ops, 1);
  const objected = await failure((node, peer) => ({ edit: node.id === 0 ? peer.edit : undefined, invariant: () => assert.ok(node.id !== 1 || peer.value().size === 0) }));
  assert.deepEqual([objected.law, objected.counterexample.steps.filter((step) => step.marked).map((step) => step.replica)], ["invariant", [1]]);
  assert.ok(exchange.mock.calls.some(({ result }) => result.calls?.length > 4));
});

test("the hang limit is for one call, however many go together", async () => {
  const [cell, pause] = [new Int32Array(new SharedArrayBuffer(4)), 100];
  let slowCalls = 30;
  const slow = (_node, peer) => ({ receive: (from, more) => (slowCalls-- > 0 && Atomics.wait(cell, 0, 0, pause), peer.receive(from, more)) });
  await checkNetwork(letters(slow), { ...QUICK, replicas: 6, hangLimit: `${10 * pause}ms` });
});

test("a fault that needs a handshake to be cut off halfway is found in few histories", async () => {
  // Node 0 asks for the edits after the highest that it has, so a gap stays.
  const gapped = (node) => {
    const edits = new Set();
    const after = (highest) => [...edits].filter((number) => number > highest);
    return {
      edit: node.id === 1 ? () => (node.send(0, [edits.add(edits.size + 1).size]), "add") : undefined,
      value: () => edits,
      connected: (to) => node.id === 0 && node.send(to, Math.max(0, ...edits)),
      receive: (from, message) => (node.id === 0 ? message.forEach((number) => edits.add(number)) : node.send(from, after(message))),
    };
  };
  for (const seed of [1, 2, 3]) {
    await assert.rejects(checkNetwork(gapped, { seed, histories: 250, replicas: 2, laws: ["convergence"], saveIn: null }), { law: "convergence", ops: 2 });
  }
});

test("each way out of the simulation is named", async () => {
  let kept;
  const ways = [
    [() => ({ receive: () => readFile(process.execPath) }), /used the real file system at network.test.js:\d+.*node\.disk/],
    [() => ({ save: () => realSleep(1) }), /started a real timer/],
    [() => NEVER(), /function that starts it has not finished/],
    [() => ({ save: NEVER }), /`save` has not finished/],
    [() => ({ value: NEVER }), /The value of node 0 returned a promise/],
    [() => ({ edit: async (choices) => (await null, choices.token()) }), /before the first await/],
    [() => ({ value: undefined, receive: undefined }), /a peer needs the method value or receive/],
    [() => ({ receive: undefined }), /got a message, and needs the method receive/],
    [(node) => ((kept ??= node), { save: () => kept.disk.put("a", 1) }), /used the disk of a node that has crashed, or is of an earlier history/],
    [() => ({ connected() {} }), /never sent a message/],
  ];
  for (const [vary, words] of ways) assert.match((await failure(vary)).message, words);
  assert.match((await failure(undefined, { topology: "ring" })).message, /no topology named "ring"; use one of mesh, star, line/);
});

test("a network need not be deterministic, and a failure that is left over from an earlier history is named so", async () => {
  let count = 0;
  await checkNetwork(letters((_node, _peer, take) => ({ edit: () => (take([count++]), "add") })), QUICK);
  let started = 0;
  const wearsOut = (_node, peer) => (started++, { receive: (from, more) => started < 30 && peer.receive(from, more) });
  assert.match((await failure(wearsOut)).message, /^\s*Some state outlives a history/);
  assert.doesNotMatch((await failure(() => ({ receive() {} }))).message, /outlives/);
});

function run(program) {
  const imports = `const { checkNetwork } = await import("${new URL("../src/network.js", import.meta.url)}");`;
  const options = { cwd: new URL(".", import.meta.url), encoding: "utf8" };
  return spawnSync(process.execPath, ["--input-type=module", "--eval", program.replace("IMPORT", imports)], options).stderr;
}

test("a library that was imported too early is named, and a loop after an await ends the process with a message", () => {
  assert.match(run(`const Y = await import("yjs"); IMPORT await checkNetwork(() => (new Y.Doc(), { value() {}, receive() {} }));`), /drew real random bytes.*import that first/);
  assert.match(run(`IMPORT await checkNetwork(async () => { await null; for (;;); }, { hangLimit: "200ms" });`), /CRDTCHECK_SEED[^]*Look for an endless loop/);
});

test("checks at once do not disturb each other, nor do the runner's fake timers", async (context) => {
  context.mock.timers.enable();
  const waiting = (_node, peer) => ({ receive: async (from, more) => (await sleep(50), peer.receive(from, more)) });
  const counter = () => ({ count: 0, edit() { return (this.count++, 1); }, async apply() { this.count++; }, value() { return this.count; } });
  const [, { law }] = await Promise.all([checkNetwork(letters(waiting), QUICK), failure(() => ({ receive() {} })), check(counter, { ...QUICK, exhaustive: 0 })]);
  assert.equal(law, "convergence");
  let hasFired = false;
  setTimeout(() => (hasFired = true), 1000);
  context.mock.timers.tick(1000);
  assert.ok(hasFired);
});

test("a failure is saved, replayed first, and passes once it is mended", async (context) => {
  const saveIn = mkdtempSync(join(tmpdir(), "crdtcheck-"));
  const ci = process.env.CI;
  context.after(() => (rmSync(saveIn, { recursive: true }), ci === undefined || (process.env.CI = ci)));
  delete process.env.CI;
  const silent = (node, peer) => ({ connected: (to) => node.life === 0 && peer.connected(to) });
  await failure(silent, { crashes: true, saveIn });
  assert.equal(readdirSync(saveIn).length, 1);
  assert.match((await failure(silent, { crashes: true, saveIn, histories: 1 })).message, /Replayed from/);
  await checkNetwork(letters(), { ...QUICK, crashes: true, saveIn });
});

test("a fault of a disk can strike a call that is never pending between two steps", async () => {
  const forgetful = (node, peer) => {
    setInterval(() => node.disk.keys().catch(() => peer.value().clear()), 7_777);
    return { save: undefined };
  };
  const { law, counterexample } = await failure(forgetful, { replicas: 1, histories: 4_000, laws: ["no-lost-edit"] });
  assert.equal(law, "no-lost-edit");
  assert.match(counterexample.text.replace(/[\s│]+/g, " "), /has its disk fail its next call.*the call of r0 that fails is keys/);
});

test("a first sync may take 1,500 messages, while the value keeps changing", async () => {
  const paging = (isEndless) => (node) => {
    let rows = node.id === 0 ? 1_500 : 0;
    const ask = (to) => node.id > 0 && node.send(to, rows);
    const receive = (from, next) => (node.id === 0 ? (next < rows || isEndless) && node.send(from, Math.min(next + 1, rows)) : ((rows = next), ask(from)));
    return { edit: () => "nothing", connected: ask, receive, value: () => rows };
  };
  const options = { ...QUICK, replicas: 2, histories: 2, maxOps: 1, laws: ["quiescence"] };
  await checkNetwork(paging(false), options);
  await assert.rejects(checkNetwork(paging(true), { ...options, histories: undefined, time: "1s" }), { law: "quiescence" });
});

test("timers keep the caller's context, and a cleared one stays cleared", async () => {
  const [storage, seen] = [new AsyncLocalStorage(), new Set()];
  await checkNetwork(letters(() => {
    storage.run("kept", () => setTimeout(() => seen.add(storage.getStore()), 1));
    const cleared = setTimeout(() => seen.add("revived"), 1);
    clearTimeout(cleared);
    cleared.refresh();
  }), QUICK);
  assert.deepEqual([...seen], ["kept"]);
});

test("a dispose may await its disk and its timers, and still writes nothing", async () => {
  let [started, disposed] = [0, 0];
  const vary = (node) => (started++, { dispose: async () => (await node.disk.put("set", []), await sleep(5_000), await node.disk.keys(), disposed++) });
  await checkNetwork(letters(vary), QUICK);
  assert.equal(disposed, started);
});

test("messages may be signed with crypto.subtle, and the clocks of the process are virtual", async () => {
  const key = await crypto.subtle.generateKey({ name: "HMAC", hash: "SHA-256" }, false, ["sign"]);
  const vary = (_node, peer) => ({
    receive: async (from, more) => (await crypto.subtle.sign("HMAC", key, new Uint8Array(10_000)), peer.receive(from, more)),
    invariant() {
      const [now, [seconds, rest]] = [performance.now(), process.hrtime()];
      assert.deepEqual([Number(process.hrtime.bigint()) / 1e6, seconds * 1e3 + rest / 1e6, Math.round(process.uptime() * 1e3)], [now, now, now]);
    },
  });
  await checkNetwork(letters(vary), QUICK);
});

test("a socket opens, carries text and bytes in order, and closes once at both ends", async () => {
  const logs = new Set();
  const start = (node) => {
    const log = [];
    const peer = { value: () => log.length > 0, dispose: () => logs.add(log.join(" ")) };
    if (node.id === 0) {
      const accept = (socket, { url }) => {
        log.push(url);
        socket.on("message", (data, isBinary) => (log.push(isBinary ? data[0] : String(data)), isBinary && socket.close(4000)));
        socket.on("close", (code) => log.push(code));
      };
      return { ...peer, ...webSocketServer(node, accept).link };
    }
    const { WebSocket, link } = webSocketClient(node);
    const socket = new WebSocket("ws://server/room?a=1");
    socket.onopen = () => (log.push("open"), socket.send("a"), socket.send(Uint8Array.of(7)));
    socket.onerror = () => log.push("error");
    socket.addEventListener("close", ({ code }) => log.push(code));
    return { ...peer, ...link, edit: () => "nothing" };
  };
  await checkNetwork(start, { ...QUICK, replicas: 2, histories: 400, laws: ["quiescence"] });
  const allowed = /^(|error 1006|open (4000|1006)|\/room\?a=1 (a (7 )?)?1006|\/room\?a=1 a 7 4000)$/;
  assert.deepEqual([...logs].filter((log) => !allowed.test(log)), []);
  assert.ok(logs.has("open 4000") && logs.has("open 1006") && logs.has("/room?a=1 a 7 4000"));
});

test("a heal waits for a long timer among heartbeats, and is undecided if it cannot", async () => {
  const polling = (period, heartbeat) => (node) => {
    const [set, linked] = [new Set(), new Set()];
    setInterval(() => linked.forEach((to) => node.send(to, [])), heartbeat);
    if (period) setInterval(() => linked.forEach((to) => node.send(to, set)), period);
    const receive = (_from, more) => more.forEach((letter) => set.add(letter));
    return { edit: (choices) => (set.add(choices.token()), "add"), connected: (to) => linked.add(to), disconnected: (to) => linked.delete(to), receive, value: () => set };
  };
  const outcome = (start) => checkNetwork(start, { ...QUICK, histories: 2, maxOps: 1, replicas: 2, laws: ["convergence"] }).catch((error) => error);
  assert.equal(await outcome(polling(3_000_000, 2_000)), undefined);
  assert.equal((await outcome(polling(0, 2_000))).law, "convergence");
  const undecided = await outcome(polling(200_000_000, 60_000));
  assert.equal(undecided.law, null);
  assert.match(undecided.message, /Convergence is undecided[^]*`settleTime`/);
});

test("the wall clock has gone on when a node restarts", async () => {
  const starts = [];
  const start = (node) => {
    assert.ok(node.life === 0 || Date.now() > starts[node.id]);
    starts[node.id] = Date.now();
    return letters()(node);
  };
  await checkNetwork(start, { ...QUICK, crashes: true, clockSkew: 0 });
});

test("a node's real folder is copied at a crash, before its dispose, and is gone afterwards", async () => {
  const folders = new Set();
  const onFiles = (save) => async (node) => {
    const [file, peer] = [join(node.dir, "letters"), await letters()(node)];
    folders.add(node.dir);
    peer.receive(node.id, [...(await readFile(file, "utf8").catch(() => ""))]);
    const write = () => writeFile(`${file}.new`, [...peer.value()].join(""));
    return { ...peer, save: () => save(write, () => rename(`${file}.new`, file)), dispose: () => rename(`${file}.new`, file) };
  };
  await checkNetwork(onFiles((write, commit) => write().then(commit)), { ...QUICK, diskErrors: false });
  const found = await checkNetwork(onFiles((write) => write()), { ...QUICK, diskErrors: false, histories: 300, laws: ["no-lost-edit"] }).catch((error) => error);
  assert.match(found.message.replace(/[\s│]+/g, " "), /crashes.*had changed "letters.new"/);
  assert.deepEqual([...folders].filter(existsSync), []);
});

test("a step waits for cryptography on another thread", () => {
  const secret = ["a", "b", 500, 8, "sha256"];
  return checkNetwork(letters((_node, peer) => ({ value: async () => (assert.deepEqual(await promisify(pbkdf2)(...secret), pbkdf2Sync(...secret)), peer.value()) })), { ...QUICK, histories: 20 });
});
