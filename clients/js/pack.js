// `node pack.js FOLDER ENGINE` lays out the npm package in FOLDER, with this platform's engine beside any that are there.

import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const [root, engine] = process.argv.slice(2);
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const manifest = JSON.parse(readFileSync(here("package.json"), "utf8"));

/** Stock jest loads only CommonJS, so the package has each module in that form too. */
function addCommonJs() {
  const files = readdirSync(here("src"), { recursive: true });
  const modules = files.filter((file) => file.endsWith(".js")).map((file) => here(`src/${file}`));
  const ownUrl = ["--define:import.meta.url=ownUrl", '--banner:js="use strict"; const ownUrl = require("node:url").pathToFileURL(__filename).href;'];
  const options = ["--format=cjs", "--platform=node", "--log-level=warning", `--outdir=${join(root, "cjs")}`, ...ownUrl];
  execFileSync("npx", ["--yes", `esbuild@${manifest.devDependencies.esbuild}`, ...options, ...modules], { cwd: here("."), stdio: "inherit" });
  for (const file of files.filter((file) => file.endsWith(".d.ts"))) cpSync(here(`src/${file}`), join(root, "cjs", file));
  writeFileSync(join(root, "cjs/package.json"), '{ "type": "commonjs" }\n');
}

/** It names no platform, and no package for one: either would stop an install on a teammate's machine. */
function writeManifest() {
  const inCommonJs = (entry) => ({ types: entry.types.replace("src", "cjs"), default: entry.default.replace("src", "cjs") });
  const entries = Object.entries(manifest.exports);
  const contents = {
    ...manifest,
    exports: Object.fromEntries(entries.map(([path, entry]) => [path, { import: entry, require: inCommonJs(entry) }])),
    // For TypeScript's older module resolution, which ts-jest uses and which does not read `exports`.
    main: "./cjs/index.js",
    typesVersions: { "*": Object.fromEntries(entries.slice(1).map(([path, entry]) => [path.slice(2), [inCommonJs(entry).types]])) },
    files: ["src", "cjs", "engines", "LICENSE-*"],
    preferUnplugged: true,
    scripts: undefined,
    devDependencies: undefined,
  };
  writeFileSync(join(root, "package.json"), JSON.stringify(contents, null, 2));
}

cpSync(engine, join(root, `engines/${process.platform}-${process.arch}/crdtcheck-engine`));
for (const name of ["src", "README.md"]) cpSync(here(name), join(root, name), { recursive: true });
for (const name of ["LICENSE-MIT", "LICENSE-APACHE"]) cpSync(here(`../../${name}`), join(root, name));
addCommonJs();
writeManifest();
