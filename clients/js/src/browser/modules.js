// `node.import`: all that nodes import is bundled once, and each life evaluates its own copy of that bundle.

import { readFileSync } from "node:fs";
import { SourceMap, createRequire, isBuiltin } from "node:module";
import { dirname, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Script } from "node:vm";

import { excuse } from "../context.js";
import { Misuse, callerOf, mapStacksOf } from "../errors.js";
import { sometimes } from "../labels.js";
import { missing, optional } from "./optional.js";

/** @typedef {Record<string, () => Promise<unknown>>} Loaders */
/** @typedef {{ names: Set<string>, script: Promise<Script> }} Bundle */

/** The names that the bundle's code gets in place of the globals. The last gives out its loaders. */
const PARAMETERS = ["globalThis", "global", "self", "window", "require", "__shared", "__meta", "__provide"];

/** A life needs a module that its copy of the bundle lacks, so the check has to begin again with a larger one. */
export class NewModule extends Misuse {}

/** @type {Bundle | undefined} */
let latest;
let bundles = 0;

/**
 * Such a file loads native code or WebAssembly from beside itself, so all lives share the one that Node loads.
 * @param {string} path
 */
function needsItsFolder(path) {
  const text = path.endsWith(".node") ? "__dirname" : readFileSync(path, "utf8");
  return /\b__dirname\b/.test(text) && !/import\.meta|typeof __dirname/.test(text);
}

/**
 * @param {string[]} names Paths, and names of packages.
 * @param {string} folder From which packages are looked for.
 */
async function build(names, folder) {
  const [esbuild, filename] = [optional("esbuild"), `crdtcheck-modules-${++bundles}`];
  if (esbuild === undefined) throw missing("esbuild", "node.import");
  /** @param {any} bundler */
  const setup = (bundler) => {
    const shared = (/** @type {{ path: string }} */ { path }) => (isBuiltin(path) || /^crdtcheck(\/network)?$/.test(path) ? { path, namespace: "shared" } : undefined);
    bundler.onResolve({ filter: /^[^./]/ }, shared);
    const loadShared = (/** @type {{ path: string }} */ { path }) => ({ contents: `module.exports = __shared(${JSON.stringify(path)});` });
    bundler.onLoad({ filter: /./, namespace: "shared" }, loadShared);
    bundler.onLoad({ filter: /node_modules.*\.(c?js|node)$/ }, (/** @type {{ path: string }} */ file) => (needsItsFolder(file.path) ? loadShared(file) : undefined));
  };
  const contents = `__provide({ ${names.map((name) => `${JSON.stringify(name)}: () => import(${JSON.stringify(name)})`)} });`;
  const options = { bundle: true, write: false, format: "esm", platform: "node", mainFields: ["module", "main"], logLevel: "silent", sourcemap: "both" };
  const more = { stdin: { contents, resolveDir: folder }, outfile: resolve(folder, filename), define: { "import.meta": "__meta" }, plugins: [{ name: "shared", setup }] };
  const { outputFiles } = await esbuild.build({ ...options, ...more, banner: { js: `(function (${PARAMETERS}) { "use strict";` }, footer: { js: "})" } }).catch((/** @type {any} */ error) => {
    throw new Misuse(`node.import cannot bundle ${names.at(-1)}. If it is there, import it at the top of the test instead.\n${error.message}`);
  });
  const [map, code] = outputFiles.map((/** @type {{ text: string }} */ file) => file.text);
  const sources = new SourceMap(JSON.parse(map));
  mapStacksOf(filename, (line, column) => {
    const { originalSource, originalLine, originalColumn } = /** @type {any} */ (sources.findEntry(line - 1, column - 1));
    return originalSource && `${resolve(folder, originalSource)}:${originalLine + 1}:${originalColumn + 1}`;
  });
  return new Script(code, { filename });
}

/** The global object as one life's modules see it. What they set on it goes with them. */
function ownGlobal() {
  /** @type {any} */
  const own = {};
  const global = new Proxy(own, {
    get: (_own, name) => (Object.hasOwn(own, name) ? own[name] : Reflect.get(globalThis, name)),
    has: (_own, name) => name in own || name in globalThis,
    getOwnPropertyDescriptor(_own, name) {
      const isInherited = !Object.hasOwn(own, name) && name in globalThis;
      return isInherited ? { value: Reflect.get(globalThis, name), writable: true, configurable: true } : Reflect.getOwnPropertyDescriptor(own, name);
    },
  });
  return Object.assign(global, { globalThis: global, global, self: global });
}

export class Modules {
  /** @type {{ names: Set<string>, loaders: Promise<Loaders> } | undefined} */
  #copy;
  #life;
  #hasWindow;

  /**
   * @param {import("../network/life.js").Life} life
   * @param {boolean} hasWindow
   */
  constructor(life, hasWindow) {
    this.#life = life;
    this.#hasWindow = hasWindow;
  }

  /** @param {string | URL} specifier */
  async import(specifier) {
    const [text, folder] = [String(specifier), () => dirname(callerOf(new Error()) ?? resolve("test"))];
    const name = text.startsWith("file:") ? fileURLToPath(text) : text.startsWith(".") ? resolve(folder(), text) : text;
    if (!latest?.names.has(name)) {
      const [earlier, names, from] = [latest, new Set([...(latest?.names ?? []), name]), folder()];
      latest = { names, script: this.#life.outside(() => build([...names], from)) };
      // One that cannot be bundled must not spoil the bundle of later checks.
      latest.script.catch(() => (latest = earlier));
    }
    const { names, script } = /** @type {Bundle} */ (latest);
    this.#copy ??= { names, loaders: this.#life.waitFor(script).then((script) => this.#evaluate(script), (error) => Promise.reject(this.#life.failWith(error))) };
    if (this.#copy.names.has(name)) return (await this.#copy.loaders)[name]();
    throw this.#life.failWith(await this.#life.waitFor(script).then(() => new NewModule(name), (error) => error));
  }

  /**
   * @param {Script} script
   * @returns {Loaders}
   */
  #evaluate(script) {
    const [global, url] = [ownGlobal(), pathToFileURL(resolve("test")).href];
    const require = createRequire(url);
    if (this.#hasWindow) global.window = global;
    /** @type {Loaders} */
    let loaders = {};
    const shared = (/** @type {string} */ name) => (name.startsWith("crdtcheck") ? { excuse, sometimes } : this.#life.outside(() => require(name)));
    script.runInThisContext()(global, global, global, global.window, require, shared, { url, env: {} }, (/** @type {Loaders} */ given) => (loaders = given));
    return loaders;
  }
}
