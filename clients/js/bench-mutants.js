// The mutation benchmark: `node bench-mutants.js SEED COUNT`. It draws one-line mutants of the installed yjs, in a
// temporary folder, and gives `examples/yjs-suite.js` four seconds of search on each. CRDTCHECK_BIN names the engine.

import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";

import { parse } from "acorn";
import { build } from "esbuild";

import { Random } from "./src/random.js";

const SOURCE = join(dirname(createRequire(import.meta.url).resolve("yjs/package.json")), "src");
const UTILITIES = ["encoding", "DeleteSet", "StructStore", "Transaction", "updates", "UndoManager"];
const FILES = ["structs/Item", "types/YText", "types/AbstractType", ...UTILITIES.map((name) => `utils/${name}`)].map((name) => join(SOURCE, `${name}.js`));
const SWAPS = { "<": "<=", "<=": "<", "&&": "||", "||": "&&" };
const SECONDS = 4;
/** A mutant whose check is still silent after so many seconds hangs, which kills it. */
const PATIENCE = 4 * SECONDS;
const KILLED = 3;

/** Each change of one file, as the text that takes the place of a range. */
function mutantsOf(file) {
  const [text, mutants] = [readFileSync(file, "utf8"), []];
  const add = ({ start, end, loc }, replacement, what) => mutants.push({ file, start, end, replacement, name: `${basename(file)}:${loc.start.line}:${loc.start.column} ${what}` });
  (function visit(node) {
    if (node.test && node.type !== "SwitchCase") add(node.test, `!(${text.slice(node.test.start, node.test.end)})`, "negated");
    if (/^(Expression|Break|Continue)Statement$/.test(node.type)) add(node, ";", "dropped");
    if (/^(Binary|Logical)Expression$/.test(node.type) && node.operator in SWAPS) {
      const [left, right] = [node.left, node.right].map((side) => text.slice(side.start, side.end));
      add(node, `((${left}) ${SWAPS[node.operator]} (${right}))`, `with ${SWAPS[node.operator]}`);
    }
    Object.values(node).flat().filter((child) => typeof child?.type === "string").forEach(visit);
  })(parse(text, { ecmaVersion: "latest", sourceType: "module", locations: true }));
  return mutants;
}

async function bundle({ file, start, end, replacement }, outfile) {
  const text = readFileSync(file, "utf8");
  const mutate = ({ path }) => (path === file ? { contents: text.slice(0, start) + replacement + text.slice(end) } : undefined);
  const plugins = [{ name: "mutate", setup: (bundler) => bundler.onLoad({ filter: /\.js$/ }, mutate) }];
  await build({ entryPoints: [join(SOURCE, "index.js")], bundle: true, format: "esm", platform: "node", outfile, plugins, logLevel: "error" });
}

/** It stops once the first failure has been shrunk for `ignore`, and prints the CPU seconds since the libraries were loaded. */
function program(library) {
  const url = (path) => JSON.stringify(new URL(path, import.meta.url));
  return `import { check } from ${url("./src/index.js")};
    import { suite } from ${url("./examples/yjs-suite.js")};
    const [Y, before] = [await import(${JSON.stringify(library)}), process.cpuUsage()];
    function killed() {
      const { user, system } = process.cpuUsage(before);
      process.stdout.write(String((user + system) / 1e6));
      process.exit(${KILLED});
    }
    console.log = () => {};
    const ignore = () => killed();
    try {
      await check(suite(Y), { time: "${SECONDS}s", saveIn: null, ignore });
    } catch (error) {
      // A label that is never met, or a law that is never exercised, is no kill.
      if (error.name !== "CheckError" || error.counterexample) killed();
    }`;
}

async function main(seed, count, only) {
  const [all, random, times] = [FILES.flatMap(mutantsOf), new Random(seed, 0, 0), []];
  const draw = Array.from({ length: count }, () => all.splice(Math.floor(random.fraction() * all.length), 1)[0]).filter(({ name }) => only.test(name));
  const folder = mkdtempSync(join(tmpdir(), "mutants-"));
  try {
    const [library, runner] = [join(folder, "yjs.mjs"), join(folder, "run.mjs")];
    writeFileSync(runner, program(library));
    async function run(mutant) {
      await bundle(mutant, library);
      return spawnSync(process.execPath, [runner], { timeout: PATIENCE * 1000, killSignal: "SIGKILL", encoding: "utf8" });
    }
    const control = await run({ file: FILES[0], start: 0, end: 0, replacement: "" });
    if (control.status !== 0) throw new Error(`The suite fails on yjs as it is, so a kill would mean nothing.\n${control.stderr}`);
    for (const mutant of draw) {
      const { status, stdout } = await run(mutant);
      if (status === 0) console.log(`survived: ${mutant.name}: ${readFileSync(mutant.file, "utf8").slice(mutant.start, mutant.end).split("\n")[0]}`);
      else times.push(status === KILLED ? Number(stdout.split("\n").at(-1)) : Infinity);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  const [median, hangs] = [times.sort((a, b) => a - b)[times.length >> 1], times.filter((time) => time === Infinity).length];
  console.log(`Seed ${seed}: ${times.length} of ${draw.length} mutants killed, ${hangs} of them by a hang or a crash, after a median of ${median?.toFixed(2)} CPU seconds.`);
}

await main(Number(process.argv[2] ?? 1), Number(process.argv[3] ?? 100), new RegExp(process.argv[4] ?? ""));
